"""The steps behind each command."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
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
from .posterior import sample
from .report.folder import check_writable, earlier_record, recover
from .report.words import LANGUAGES
from .statespace.interface import Modelled, parameters
from .storage import fingerprint, save_fit

QUICK_REPLICATES = 2000
NEW_FIT = "new_fit.nc"  # a posterior whose results are not yet written


def prepare(name: str, changes: Keys, out: Path | None, quick: bool) -> tuple[Model, Path]:
    """Find every fault in the input before anything slow begins."""
    model = load_model(name, **changes)
    if isinstance(model.life_cycle, Modelled):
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
    if deterministic or not isinstance(model.life_cycle, Modelled):
        return replace(fit_deterministic(model, bootstrap=bootstrap, seed=seed), draft=quick)
    return sample(model, seed, quick=quick)


@contextmanager
def safeguarded(fit: Fit, out: Path) -> Iterator[Path | None]:
    """Save a posterior at once, so that nothing which goes wrong before its results are written can lose it."""
    if fit.method != "bayesian":
        yield None
        return
    save_fit(fit, saved := out / NEW_FIT)
    try:
        yield saved
    except BaseException as error:
        error.add_note(f'The fit is saved. To go on without sampling again: bayesassess project "{saved}"')
        raise
    saved.unlink()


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
) -> Diagnostics:
    """Every fit, the first included, is kept under `out` until it is asked for again."""
    checks, folder = chosen_checks(only), out / "refits"
    saved = folder / f"{fingerprint(model, 'whole', seed, deterministic, quick)}.nc"
    try:
        base = replace(load_fit(saved), model=model)  # whose settings for advice may have changed
    except InputError:
        save_fit(base := fit(model, seed, deterministic, quick), saved)
    return diagnose(base, checks, executor=executor, folder=folder, peels=peels, self_tests=self_tests)


def deliver(
    advice: Advice, out: Path, lang: str, diagnostics: Diagnostics | None, saved: Path | None
) -> Advice | Comparison:
    """Compare a posterior with the deterministic method wherever that can run, and write the results."""
    from .report.results import write_folder

    result: Advice | Comparison = advice
    if advice.fit.method in ("bayesian", "mixture"):
        try:
            result = compare(advice)
        except InputError as reason:
            result = replace(
                advice,
                notes=(*advice.notes, f"There is no comparison with the deterministic method. {reason}"),
            )
    write_folder(result, out, diagnostics, lang, saved)
    return result
