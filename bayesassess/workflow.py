"""The steps behind each command."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from .advice.advise import advise, check_sources
from .advice.comparison import Comparison, compare
from .advice.prospect import SOURCES
from .advice.result import Advice
from .deterministic.estimate import fit_deterministic
from .diagnostics.diagnose import Diagnostics, chosen_checks, diagnose
from .diagnostics.refits import executor_for
from .errors import InputError
from .fit import Fit
from .inputs.model import Model
from .inputs.settings.section import Keys
from .loading import load_fit, load_model
from .posterior import sample
from .report.folder import check_writable
from .report.words import Words
from .statespace.interface import parameters
from .storage import fingerprint, save_fit

QUICK_REPLICATES = 2000


def prepare(name: str, changes: Keys, out: Path | None, quick: bool) -> tuple[Model, Path]:
    """Find every fault in the input before anything slow begins."""
    model = load_model(name, **changes)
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


def fit(model: Model, seed: int, deterministic: bool, quick: bool, bootstrap: int = 0) -> Fit:
    if deterministic:
        return replace(fit_deterministic(model, bootstrap=bootstrap, seed=seed), draft=quick)
    return sample(model, seed, quick=quick)


def project(
    source: Path, out: Path | None, seed: int | None, without: list[str], changes: Keys
) -> tuple[Advice, Path, bool]:
    """The advice, its folder, and whether the saved fit is that folder's own fit.nc."""
    check_sources(without, "--without")
    saved, path = load_fit(source), source / "fit.nc" if source.is_dir() else source
    out = out or path.parent
    check_writable(out)
    uncertainty = [name for name in SOURCES if name not in without] if without else None
    return (
        advise(saved, seed=seed, uncertainty=uncertainty, **changes),
        out,
        (out / "fit.nc").resolve() == path.resolve(),
    )


def check_fit(
    model: Model,
    out: Path,
    seed: int,
    deterministic: bool,
    quick: bool,
    only: list[str],
    scheduler: str | None,
    peels: int,
    self_tests: int,
) -> Diagnostics:
    """Every fit, the first included, is kept under `out` until it is asked for again."""
    checks, folder, base = chosen_checks(only), out / "refits", None
    saved = folder / f"{fingerprint(model, 'whole', seed, deterministic, quick)}.nc"
    with executor_for(scheduler) as executor:
        with suppress(InputError):
            base = load_fit(saved)
        if base is None:
            save_fit(base := fit(model, seed, deterministic, quick), saved)
        return diagnose(base, checks, executor=executor, folder=folder, peels=peels, self_tests=self_tests)


def deliver(
    advice: Advice, out: Path, lang: str, diagnostics: Diagnostics | None, keep_fit: bool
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
    write_folder(result, out, diagnostics, Words(lang), keep_fit)
    return result
