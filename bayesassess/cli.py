"""The command line: arguments and messages only. Each command imports what it needs, so `--help` is quick."""

import functools
import io
import sys
import textwrap
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from .errors import InputError
from .inputs.settings.section import Keys
from .parallel import tune_process

if TYPE_CHECKING:
    from .advice.comparison import Comparison
    from .advice.result import Advice
    from .diagnostics.diagnose import Diagnostics
    from .fit import Fit

BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 2, 3, 130

app = typer.Typer(
    help="Bayesian fish stock assessment and catch advice.\n\nExit status: 0 done, 2 bad input, 3 not converged.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

ModelName = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or a bundled stock's name.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Folder for the results. Default: results/MODEL.")
]
Seed = Annotated[
    int, typer.Option(min=0, max=2**32 - 1, metavar="N", help="The same seed gives the same results.")
]
Deterministic = Annotated[bool, typer.Option("--deterministic", help="FRA's point estimate, without PyMC.")]
Quick = Annotated[bool, typer.Option("--quick", help="Short chains and few replicates, marked as a draft.")]
Lang = Annotated[
    Literal["en", "ja"], typer.Option(help="Language of the report, the workbook and the summary.")
]
KeptLang = Annotated[
    Literal["en", "ja"] | None, typer.Option("--lang", help="Default: the language of the run.")
]
SavedFit = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder, or its fit.nc.")]
FitSeed = Annotated[int | None, typer.Option(min=0, metavar="N", help="Default: the fit's.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a model-file key: harvest_rule.beta=0.7"),
]


def command(function: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(function)
    def guarded(*args: object, **kwargs: object) -> None:
        try:
            function(*args, **kwargs)
        except InputError as error:
            _stop(f"Error: {error}", BAD_INPUT, error)
        except BrokenPipeError:  # as into `head`; typer ends quietly
            raise
        except OSError as error:
            _stop(
                f"Error: {error.filename}: {error.strerror}. Check the path and its permissions.",
                BAD_INPUT,
                error,
            )
        except KeyboardInterrupt as error:
            _stop(
                "Interrupted. No results were written, and earlier ones are as they were.", INTERRUPTED, error
            )

    return app.command()(guarded)


def _stop(message: str, status: int, cause: BaseException | None = None) -> None:
    print(message, *getattr(cause, "__notes__", ()), sep="\n", file=sys.stderr)
    raise typer.Exit(status)


def _show(text: object) -> None:
    """English sentences are wrapped. Tables, whose cells are set apart by several spaces, are not."""
    print(
        "\n".join(
            line if "  " in line or line.count(" ") < len(line) / 12 else textwrap.fill(line, 100)
            for line in str(text).split("\n")
        )
        + "\n"
    )


def _parse(changes: list[str] | None) -> Keys:
    from .inputs.settings.model_file import merge

    merged: Keys = {}
    for change in changes or []:
        key, _, value = change.partition("=")
        # A shell strips quotes, so a bare word is taken as text.
        for text in (change, f"{key}='{value}'"):
            try:
                merged = merge(merged, tomllib.loads(text))
                break
            except tomllib.TOMLDecodeError:
                continue
        else:
            raise InputError.at("--set", change, "not KEY=VALUE", "Write it as harvest_rule.beta=0.7")
    return merged


def _announce(
    result: "Advice | Comparison", out: Path, lang: str, diagnostics: "Diagnostics | None" = None
) -> None:
    from .advice.comparison import Comparison
    from .report import terminal
    from .report.text import fit_in
    from .report.words import Words

    _show(terminal.advice_text(result, lang))
    if isinstance(result, Comparison):
        _show(terminal.comparison_text(result, lang))
    if diagnostics:
        _show(terminal.diagnostics_text(diagnostics, lang))
    print(Words(lang)("results_are_in", folder=out, page=out / "report.html"))
    _exit_status(fit_in(result), diagnostics)


def _exit_status(fit: "Fit", diagnostics: "Diagnostics | None" = None) -> None:
    if not fit.converged:
        _stop(f"{fit.convergence}. The results are written and marked. See docs/model.md.", NOT_CONVERGED)
    if diagnostics and not diagnostics.converged:
        _stop("Some refits have NOT CONVERGED; refits.csv says which.", NOT_CONVERGED)


@command
def run(
    model: ModelName,
    out: Out = None,
    seed: Seed = 1,
    deterministic: Deterministic = False,
    quick: Quick = False,
    bootstrap: Annotated[
        int, typer.Option(min=0, metavar="N", help="Bootstrap the VPA N times. Implies --deterministic.")
    ] = 0,
    lang: Lang = "en",
    changes: Changes = None,
) -> None:
    """Assess a stock and write its advice."""
    from . import workflow

    loaded, out = workflow.prepare(model, _parse(changes), out, quick)
    result = workflow.run(loaded, out, seed, deterministic or bool(bootstrap), quick, bootstrap, lang)
    _announce(result, out, lang)


@command
def project(
    folder: SavedFit,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: replace the advice beside the fit.")
    ] = None,
    seed: FitSeed = None,
    beta: Annotated[float | None, typer.Option(help="The beta of the ABC.")] = None,
    years: Annotated[int | None, typer.Option(metavar="N", help="How many years to project.")] = None,
    replicates: Annotated[int | None, typer.Option(metavar="N")] = None,
    without: Annotated[str, typer.Option(help="Uncertainty to leave out: noise,state,curve.")] = "",
    lang: KeptLang = None,
    changes: Changes = None,
) -> None:
    """New advice from a saved fit, with no sampling."""
    from . import workflow

    flags = {"harvest_rule.beta": beta, "projection.years": years, "projection.replicates": replicates}
    keys = _parse(
        [*(changes or []), *(f"{key}={value}" for key, value in flags.items() if value is not None)]
    )
    path = workflow.saved_fit(folder)
    out = out or path.parent
    advice = workflow.project(path, out, seed, [name for name in without.split(",") if name], keys)
    own = path.parent.resolve() == out.resolve() and path.name in ("fit.nc", workflow.NEW_FIT)
    result = workflow.deliver(
        advice, out, language := workflow.language(lang, path.parent), saved=path if own else None
    )
    if own and path.name == workflow.NEW_FIT:
        path.unlink()
    _announce(result, out, language)


@command
def evaluate(
    folder: SavedFit,
    manager: Annotated[
        str, typer.Option(help="Some of perfect,lag,shortcut,vpa,index_rule. Default: all that can work.")
    ] = "",
    replicates: Annotated[int, typer.Option(min=1, metavar="N")] = 1000,
    years: Annotated[int | None, typer.Option(min=2, metavar="N", help="Default: the projection's.")] = None,
    seed: FitSeed = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: beside the fit.")] = None,
    lang: KeptLang = None,
    changes: Changes = None,
) -> None:
    """Try the rule in a closed loop, under managers who do not know the stock."""
    from . import workflow
    from .advice import closed_loop
    from .report.results import write_results
    from .report.terminal import evaluation_text
    from .report.words import Words

    path = workflow.saved_fit(folder)
    fit, out, language = workflow.load_fit(path), out or path.parent, workflow.language(lang, path.parent)
    workflow.check_writable(out)
    managers = [name.strip() for name in manager.split(",") if name.strip()] or None
    found = closed_loop.evaluate(
        fit, managers, replicates=replicates, years=years, seed=seed, **_parse(changes)
    )
    write_results(found, out, lang=language)
    _show(evaluation_text(found, language))
    print(Words(language)("results_are_in", folder=out, page=out / "evaluation.html"))
    _exit_status(fit)


@command
def diagnose(
    model: ModelName,
    out: Out = None,
    seed: Seed = 1,
    only: Annotated[str, typer.Option(help="Some checks, as in retrospective,hindcast. Default: all.")] = "",
    peels: Annotated[int, typer.Option(min=1, metavar="N")] = 5,
    self_tests: Annotated[int, typer.Option(min=1, metavar="N")] = 10,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run refits on this Dask cluster.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=256, metavar="N", help="Local processes for refits. Default: one a core."),
    ] = None,
    deterministic: Deterministic = False,
    quick: Quick = False,
    lang: KeptLang = None,
    changes: Changes = None,
) -> None:
    """Assess a stock and check the fit. Run it again to resume.

    The checks are retrospective, hindcast, leave_one_out, residuals, predictive, priors, mortality, curves,
    curve_fit and self_test.
    """
    from . import workflow
    from .diagnostics.refits import executor_for

    loaded, out = workflow.prepare(model, _parse(changes), out, quick)
    checks = [name for name in only.split(",") if name]
    language = workflow.language(lang, out)
    with executor_for(scheduler, workers) as executor:
        result, found = workflow.check_fit(
            loaded, out, seed, deterministic, quick, checks, executor, peels, self_tests, language
        )
    _announce(result, out, language, found)


@command
def check(model: ModelName, changes: Changes = None) -> None:
    """Read and validate a model, and print what was understood."""
    from .loading import load_model
    from .statespace.interface import prior_table

    loaded = load_model(model, **_parse(changes))
    if not loaded.life_cycle.has_population_model:
        print(loaded)
        return
    priors = prior_table(loaded)
    print(f"{loaded}\n\nPriors:")
    for name, prior, meaning, _ in priors.itertuples():
        print(f"  {name:<18} {prior:<38} {meaning}")


@command
def init(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder of your data, a workbook, or a new folder.")
    ],
    stock: Annotated[
        str | None, typer.Option("--from", metavar="STOCK", help="Copy this bundled stock.")
    ] = None,
    lang: Lang = "en",
) -> None:
    """Write a model file to start from: for the data in DIR, or with a copy of a bundled stock."""
    from .inputs.starter import start
    from .report.words import Words

    t = Words(lang)
    path, copied = start(folder, stock, t)
    if copied:
        print(t("init_copied", stock=copied, folder=folder))
    print(t("init_wrote", path=path))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page may lack a character
    tune_process()
    app(prog_name="bayesassess")
