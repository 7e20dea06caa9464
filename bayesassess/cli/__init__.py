"""The command line: arguments and messages only. Each command imports what it needs, so `--help` is quick."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..messages import message, worded
from ..parallel import tune_process
from . import console
from .options import (
    Changes,
    Deterministic,
    FitSeed,
    KeptLang,
    Lang,
    ModelName,
    Out,
    Quick,
    SavedFit,
    Scheduler,
    Seed,
    Verbose,
    Workers,
)

if TYPE_CHECKING:
    from ..inputs.settings.section import Keys

app = typer.Typer(
    help="Bayesian fish stock assessment and catch advice.\n\nExit status: 0 done, 2 bad input, 3 not converged.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Register a function as a command whose failures are printed as messages."""
    return app.command()(console.guarded(function))


def _keys(changes: list[str] | None) -> "Keys":
    from ..inputs.settings.changes import parse_changes

    return parse_changes(changes or [])


def _names(listed: str) -> list[str]:
    return [name.strip() for name in listed.split(",") if name.strip()]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"bayesassess {version('bayesassess')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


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
    verbose: Verbose = False,
    changes: Changes = None,
) -> None:
    """Assess a stock and write its advice."""
    from .. import workflow
    from .announce import announce

    loaded, out = workflow.prepare(model, _keys(changes), out, quick)
    result = workflow.run(loaded, out, seed, deterministic or bool(bootstrap), quick, bootstrap, lang)
    announce(result, out, lang, verbose)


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
    verbose: Verbose = False,
    changes: Changes = None,
) -> None:
    """Give new advice from a saved fit, with no sampling."""
    from .. import workflow
    from .announce import announce

    flags = {"harvest_rule.beta": beta, "projection.years": years, "projection.replicates": replicates}
    flag_changes = [f"{key}={value}" for key, value in flags.items() if value is not None]
    keys = _keys([*(changes or []), *flag_changes])
    path, language = workflow.saved_fit_and_language(folder, lang)
    out = out or path.parent
    result = workflow.project(path, out, seed, _names(without), keys, language)
    announce(result, out, language, verbose)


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
    from .. import workflow
    from ..report.terminal import evaluation_text
    from .announce import say_where, stop_unless_converged

    path, language = workflow.saved_fit_and_language(folder, lang)
    out = out or path.parent
    found = workflow.evaluate(
        path,
        out,
        managers=_names(manager),
        replicates=replicates,
        years=years,
        seed=seed,
        changes=_keys(changes),
        lang=language,
    )
    console.show(evaluation_text(found, language))
    say_where(out, "evaluation.html", language)
    stop_unless_converged(found.fit, language)


@command
def diagnose(
    model: ModelName,
    out: Out = None,
    seed: Seed = 1,
    only: Annotated[str, typer.Option(help="Some checks, as in retrospective,hindcast. Default: all.")] = "",
    peels: Annotated[int, typer.Option(min=1, metavar="N")] = 5,
    self_tests: Annotated[int, typer.Option(min=1, metavar="N")] = 10,
    scheduler: Scheduler = None,
    workers: Workers = None,
    deterministic: Deterministic = False,
    quick: Quick = False,
    lang: KeptLang = None,
    verbose: Verbose = False,
    changes: Changes = None,
) -> None:
    """Assess a stock and check the fit. Run it again to resume.

    The checks are retrospective, hindcast, leave_one_out, residuals, predictive, priors, mortality, curves,
    curve_fit and self_test.
    """
    from .. import workflow
    from ..diagnostics.executors import executor_for
    from .announce import announce

    loaded, out = workflow.prepare(model, _keys(changes), out, quick)
    language = workflow.language(lang, out)
    with executor_for(scheduler, workers) as executor:
        result, found = workflow.check_fit(
            loaded,
            out,
            seed=seed,
            deterministic=deterministic,
            quick=quick,
            only=_names(only),
            executor=executor,
            peels=peels,
            self_tests=self_tests,
            lang=language,
        )
    announce(result, out, language, verbose, found)


@command
def bridge(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier results folder, or its fit.nc.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later one.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: NEW/bridge.")] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    lang: KeptLang = None,
) -> None:
    """Explain the change in the ABC between two runs, step by step. Run it again to resume."""
    from .. import workflow
    from ..diagnostics.executors import executor_for
    from ..report.bridge import bridge_text, write_bridge
    from .announce import say_where

    path, language = workflow.saved_fit_and_language(new, lang)
    out = out or path.parent / "bridge"
    workflow.check_writable(out)
    with executor_for(scheduler, workers) as executor:
        found = workflow.bridge(old, new, executor=executor, folder=out / "refits", lang=language)
    write_bridge(found, out, language)
    print(bridge_text(found, language), end="\n\n")
    say_where(out, "bridge.html", language)
    if not found.converged:
        problem = message("command_refits_not_converged", file="bridge.csv")
        console.stop(problem, console.NOT_CONVERGED, language)


@command
def check(model: ModelName, lang: Lang = "en", changes: Changes = None) -> None:
    """Read and validate a model, and print what was understood."""
    from ..loading import load_model
    from ..report.words import Words
    from ..statespace.interface import prior_table

    loaded = load_model(model, **_keys(changes))
    priors = prior_table(loaded) if loaded.life_cycle.has_population_model else None
    words = Words(lang, loaded)
    for line in loaded.describe():
        print(words.note(line))
    if priors is not None:
        print(f"\n{worded(message('check_priors_heading'), lang)}")
        for name, prior, meaning, _ in priors.itertuples():
            print(f"  {name:<18} {prior:<38} {words.note(meaning)}")


@command
def init(
    folder: Annotated[
        Path, typer.Argument(metavar="PATH", help="A file or folder of your data, or a new folder.")
    ],
    stock: Annotated[
        str | None, typer.Option("--from", metavar="STOCK", help="Copy this bundled stock.")
    ] = None,
    lang: Lang = "en",
) -> None:
    """Write a model file to start from: for the data at PATH, or with a copy of a bundled stock."""
    from ..inputs.starter import write_model_file
    from ..report.words import Words

    words = Words(lang)
    started = write_model_file(folder, stock, lang)
    if started.copied:
        print(words("init_copied", stock=started.copied, folder=folder))
    for note in started.notes:
        print(worded(note, lang))
    print(words("init_wrote", path=started.path))


def main() -> None:
    """Run the command line."""
    console.set_up()
    tune_process()
    app(prog_name="bayesassess")
