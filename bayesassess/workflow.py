"""The steps behind each command."""

import os
import sys
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from .advice import closed_loop
from .advice.advise import advise, check_sources
from .advice.comparison import Comparison, compare
from .advice.evaluation import Evaluation
from .advice.projector import SOURCES
from .advice.result import Advice
from .advice.rules.index_rule import IndexAdvice
from .bridging.build import bridge_runs, check_pair
from .bridging.result import Bridge
from .bridging.run import Run
from .deterministic.estimate import fit_deterministic
from .diagnostics.diagnose import Diagnostics, chosen_checks, diagnose
from .diagnostics.executors import executor_for
from .diagnostics.refits import Refitter
from .digests import fingerprint
from .errors import InputError, require
from .fit import Fit
from .inputs.model import Model
from .inputs.settings.section import Keys
from .inputs.variants import variant
from .loading import load_fit, load_model
from .messages import LANGUAGES, Message, message, worded
from .posterior import sample
from .report.folder import check_writable, earlier_record, recover
from .report.results import write_folder, write_results
from .report.saved_run import other_abc_note, run_in
from .statespace.interface import parameters
from .storage import save_fit

QUICK_REPLICATES = 2000
FIT = "fit.nc"
NEW_FIT = "new_fit.nc"  # a posterior whose results are not yet written


def prepare(name: str, changes: Keys, out: Path | None, quick: bool) -> tuple[Model, Path]:
    """Return the model and its results folder, having found every fault in the input before anything slow begins."""
    model = load_model(name, **changes)
    if model.life_cycle.has_population_model:
        parameters(model)  # which refuses a prior that the model does not have
        if quick:
            model = _with_few_replicates(model)
    path = Path(name).resolve()
    stock_name = path.parent.name if path.stem == "model" else path.stem
    out = out or Path("results") / stock_name
    check_writable(out)
    return model, out


def _with_few_replicates(model: Model) -> Model:
    settings = model.settings
    return variant(
        model,
        projection={"replicates": min(settings.projection.replicates, QUICK_REPLICATES)},
        reference_points={"replicates": min(settings.reference_points.replicates, QUICK_REPLICATES)},
    )


def language(given: str | None, folder: Path) -> str:
    """Return the language that was asked for, or else that of the run whose results are in `folder`."""
    earlier = earlier_record(folder).get("lang")
    return given or (str(earlier) if earlier in LANGUAGES else "en")


def fit(
    model: Model, seed: int, deterministic: bool, quick: bool, bootstrap: int = 0, lang: str = "en"
) -> Fit:
    """Return the model's posterior, or its point estimate if that is asked for or is all that it has."""
    if deterministic or not model.life_cycle.has_population_model:
        return replace(fit_deterministic(model, bootstrap=bootstrap, seed=seed), draft=quick)
    return sample(model, seed, quick=quick, lang=lang)


def run(
    model: Model, out: Path, seed: int, deterministic: bool, quick: bool, bootstrap: int, lang: str
) -> Advice | Comparison:
    """Fit the model, and write its advice in `out`."""
    fitted = fit(model, seed, deterministic, quick, bootstrap, lang)
    if fitted.method != "bayesian":
        return deliver(advise(fitted), out, lang)
    # A posterior is saved at once, so that nothing which goes wrong before its results are written can lose it.
    saved = out / NEW_FIT
    save_fit(fitted, saved)
    try:
        result = deliver(advise(fitted), out, lang, saved)
    except BaseException as error:
        error.add_note(message("fit_is_saved", path=saved))
        raise
    saved.unlink()
    return result


def saved_fit(source: Path) -> Path:
    """Return the file of a folder's fit: fit.nc or, if a run stopped before it had one, its new fit."""
    if not source.is_dir():
        return source
    recover(source)
    only_new_fit = (source / NEW_FIT).is_file() and not (source / FIT).is_file()
    return source / (NEW_FIT if only_new_fit else FIT)


def saved_fit_and_language(source: Path, lang: str | None) -> tuple[Path, str]:
    """Return the file of a saved fit and the language to answer in, and tell of any later fit that is passed over."""
    path = saved_fit(source)
    lang = language(lang, path.parent)
    if path == source / FIT and (source / NEW_FIT).is_file():
        print(worded(message("unfinished_fit_is_there", path=source / NEW_FIT), lang), file=sys.stderr)
    return path, lang


def project(
    path: Path, out: Path, seed: int | None, without: list[str], changes: Keys, lang: str
) -> Advice | Comparison:
    """Write new advice from the fit in the file `path`, with some settings changed or uncertainty left out."""
    check_sources(without, "--without")
    saved = load_fit(path)
    check_writable(out)
    uncertainty = [name for name in SOURCES if name not in without] if without else None
    advice = advise(saved, seed=seed, uncertainty=uncertainty, **changes)
    is_folders_own = path.parent.resolve() == out.resolve() and path.name in (FIT, NEW_FIT)
    result = deliver(advice, out, lang, saved=path if is_folders_own else None)
    if is_folders_own and path.name == NEW_FIT:
        path.unlink()
    return result


def evaluate(
    path: Path,
    out: Path,
    *,
    managers: list[str],
    replicates: int,
    years: int | None,
    seed: int | None,
    changes: Keys,
    lang: str,
) -> Evaluation:
    """Try the rule of the fit in the file `path` under these managers, or all, and write the results."""
    saved = load_fit(path)
    check_writable(out)
    found = closed_loop.evaluate(
        saved, managers or None, replicates=replicates, years=years, seed=seed, **changes
    )
    write_results(found, out, lang=lang)
    return found


def check_fit(
    model: Model,
    out: Path,
    *,
    seed: int,
    deterministic: bool,
    quick: bool,
    only: list[str],
    executor: Executor,
    peels: int,
    self_tests: int,
    lang: str,
) -> tuple[Advice | Comparison, Diagnostics]:
    """Fit the model, check it, and write both. Every fit, the first included, is kept under `out` for a rerun."""
    checks = chosen_checks(only)
    folder = out / "refits"
    path = folder / f"{fingerprint(model, 'whole', seed, deterministic, quick)}.nc"
    try:
        base = replace(load_fit(path), model=model)  # whose settings for advice may have changed
        just_saved = None
    except InputError:
        base = fit(model, seed, deterministic, quick, lang=lang)
        save_fit(base, path)
        just_saved = path
    found = diagnose(
        base, checks, executor=executor, folder=folder, peels=peels, self_tests=self_tests, lang=lang
    )
    result = _compared(advise(base))
    write_folder(result, out, found, lang, just_saved)
    return result, found


Bridgeable = str | os.PathLike[str] | Fit | Advice | Comparison | IndexAdvice


def _fit_of(given: Bridgeable) -> Fit:
    require("bridge", given, Fit, Advice, Comparison, IndexAdvice, str, os.PathLike)
    if isinstance(given, str | os.PathLike):
        return load_fit(saved_fit(Path(given)))
    if isinstance(given, Comparison):
        return given.posterior.fit
    return given if isinstance(given, Fit) else given.fit


def _run_of(given: Bridgeable, fitted: Fit, notes: list[Message]) -> Run:
    """Return the fit as it was projected for the advice or the folder that was given."""
    advice = given.posterior if isinstance(given, Comparison) else given
    if isinstance(advice, Advice):
        return Run(fitted, advice.seed, advice.uncertainty)
    if not isinstance(given, str | os.PathLike) or not Path(given).is_dir():
        return Run(fitted)
    found = run_in(Path(given), fitted)
    if (note := other_abc_note(Path(given), found)) and note not in notes:
        notes.append(note)
    return found


def bridge(
    old: Bridgeable,
    new: Bridgeable,
    *,
    executor: Executor | None = None,
    folder: str | Path | None = None,
    progress: bool = True,
    lang: str = "en",
) -> Bridge:
    """Explain why one assessment's ABC is not what an earlier one projected, and check that one's predictions.

    The changes are made one at a time, with a refit by the old run's method after each: revised data, the new
    catches, each index's new values, biology, reference points, and the other settings.

    Parameters
    ----------
    old, new : path, Fit or Advice
        Two runs of one stock, the earlier first: two years, or two settings in one year. A path is a results folder
        or a fit.nc.
    executor : concurrent.futures.Executor, optional
        Where Bayesian refits run. By default, in one local process for each core.
    folder : path, optional
        Where finished refits are kept, so that a second call resumes.
    progress : bool
        Whether to print a line as each refit ends.
    lang : str
        The language of those lines: "en" or "ja".

    Returns
    -------
    Bridge
        The steps in tonnes, the changes cell by cell, and the check of the predictions. Pass it to `write_results`
        for its page, or to `plot.waterfall`.

    Examples
    --------
    >>> import bayesassess as ba
    >>> few = {"replicates": 100}
    >>> model = ba.load_model("spanish_mackerel", projection=few, reference_points=few)
    >>> old = ba.fit_deterministic(model)
    >>> new = ba.fit_deterministic(model.update(harvest_rule={"beta": 0.7}))
    >>> result = ba.bridge(old, new)
    >>> result.steps["step"].tolist()
    ['old', 'other_settings']
    >>> result.changes[["name", "old", "new"]].to_numpy().tolist()
    [['harvest_rule.beta', 0.8, 0.7]]
    """
    old_fit = _fit_of(old)
    new_fit = _fit_of(new)
    check_pair(old_fit, new_fit)
    notes: list[Message] = []
    old_run = _run_of(old, old_fit, notes)
    new_run = _run_of(new, new_fit, notes)
    with nullcontext(executor) if executor else executor_for() as pool:
        refit = Refitter(
            pool, old_fit.seed or 0, old_fit.draft, Path(folder) if folder else None, progress, lang
        )
        return bridge_runs(old_run, new_run, refit, notes)


def _compared(advice: Advice) -> Advice | Comparison:
    """Put a posterior beside the deterministic method, wherever that can run."""
    if advice.fit.method not in ("bayesian", "mixture"):
        return advice
    try:
        return compare(advice)
    except InputError as reason:
        note = message("no_deterministic_comparison", reason=reason)
        return advice.with_note(note)


def deliver(advice: Advice, out: Path, lang: str, saved: Path | None = None) -> Advice | Comparison:
    """Write the advice in `out`. `saved` is a file that holds its fit already."""
    result = _compared(advice)
    write_folder(result, out, None, lang, saved)
    return result
