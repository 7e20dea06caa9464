"""The steps behind each command."""

import sys
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from .advice.advise import advise, check_sources
from .advice.comparison import Comparison, compare
from .advice.prospect import SOURCES
from .advice.result import Advice
from .deterministic.estimate import fit_deterministic
from .diagnostics.diagnose import Diagnostics, chosen_checks, diagnose
from .errors import InputError
from .fit import Fit
from .inputs.model import Model
from .inputs.settings.section import Keys
from .loading import load_fit, load_model
from .messages import LANGUAGES
from .posterior import sample
from .report.folder import check_writable, earlier_record, recover
from .report.results import write_folder
from .statespace.interface import parameters
from .storage import fingerprint, save_fit

QUICK_REPLICATES = 2000
NEW_FIT = "new_fit.nc"  # a posterior whose results are not yet written


def prepare(name: str, changes: Keys, out: Path | None, quick: bool) -> tuple[Model, Path]:
    """Find every fault in the input before anything slow begins."""
    model = load_model(name, **changes)
    if model.life_cycle.has_population_model:
        parameters(model)
        if quick:
            sections = {key: getattr(model.settings, key) for key in ("projection", "reference_points")}
            model = model.update(
                **{key: {"replicates": min(s.replicates, QUICK_REPLICATES)} for key, s in sections.items()}
            )
    path = Path(name).resolve()
    out = out or Path("results") / (path.parent.name if path.stem == "model" else path.stem)
    check_writable(out)
    return model, out


def language(given: str | None, folder: Path) -> str:
    """That of the run whose results are in `folder`, unless another is asked for."""
    earlier = earlier_record(folder).get("lang")
    return given or (str(earlier) if earlier in LANGUAGES else "en")


def fit(model: Model, seed: int, deterministic: bool, quick: bool, bootstrap: int = 0) -> Fit:
    if deterministic or not model.life_cycle.has_population_model:
        return replace(fit_deterministic(model, bootstrap=bootstrap, seed=seed), draft=quick)
    return sample(model, seed, quick=quick)


def _run_posterior(model: Model, out: Path, seed: int, quick: bool, lang: str) -> Advice | Comparison:
    posterior = sample(model, seed, quick=quick)
    # It is saved at once, so that nothing which goes wrong before its results are written can lose it.
    saved = out / NEW_FIT
    save_fit(posterior, saved)
    try:
        result = deliver(advise(posterior), out, lang, saved)
    except BaseException as error:
        error.add_note(f'The fit is saved. To go on without sampling again: bayesassess project "{saved}"')
        raise
    saved.unlink()
    return result


def run(
    model: Model, out: Path, seed: int, deterministic: bool, quick: bool, bootstrap: int, lang: str
) -> Advice | Comparison:
    if not deterministic and model.life_cycle.has_population_model:
        return _run_posterior(model, out, seed, quick, lang)
    return deliver(advise(fit(model, seed, True, quick, bootstrap)), out, lang)


def saved_fit(source: Path) -> Path:
    """A folder's fit.nc or, if a run stopped before it had one, its new fit."""
    if not source.is_dir():
        return source
    recover(source)
    if (source / NEW_FIT).is_file() and (source / "fit.nc").is_file():
        print(
            f"{source / NEW_FIT} is from a later run that did not finish. Name that file to use it.",
            file=sys.stderr,
        )
    return source / (
        NEW_FIT if (source / NEW_FIT).is_file() and not (source / "fit.nc").is_file() else "fit.nc"
    )


def project(path: Path, out: Path, seed: int | None, without: list[str], changes: Keys) -> Advice:
    check_sources(without, "--without")
    saved = load_fit(path)
    check_writable(out)
    return advise(
        saved,
        seed=seed,
        uncertainty=[name for name in SOURCES if name not in without] if without else None,
        **changes,
    )


def check_fit(
    model: Model,
    out: Path,
    seed: int,
    deterministic: bool,
    quick: bool,
    only: list[str],
    executor: Executor,
    peels: int,
    self_tests: int,
    lang: str,
) -> tuple[Advice | Comparison, Diagnostics]:
    """Every fit, the first included, is kept under `out` until it is asked for again."""
    checks, folder = chosen_checks(only), out / "refits"
    path = folder / f"{fingerprint(model, 'whole', seed, deterministic, quick)}.nc"
    try:
        base, fresh = replace(load_fit(path), model=model), None  # whose settings for advice may have changed
    except InputError:
        base, fresh = fit(model, seed, deterministic, quick), path
    if fresh:
        save_fit(base, fresh)
    found = diagnose(base, checks, executor=executor, folder=folder, peels=peels, self_tests=self_tests)
    result = _compared(advise(base))
    write_folder(result, out, found, lang, fresh)
    return result, found


def _compared(advice: Advice) -> Advice | Comparison:
    """Put a posterior beside the deterministic method, wherever that can run."""
    if advice.fit.method not in ("bayesian", "mixture"):
        return advice
    try:
        return compare(advice)
    except InputError as reason:
        note = f"There is no comparison with the deterministic method. {reason}"
        return replace(advice, notes=(*advice.notes, note))


def deliver(advice: Advice, out: Path, lang: str, saved: Path | None = None) -> Advice | Comparison:
    result = _compared(advice)
    write_folder(result, out, None, lang, saved)
    return result
