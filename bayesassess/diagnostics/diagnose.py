"""Run the checks that a review meeting asks for."""

from collections.abc import Collection, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..deterministic.estimate import trusted_deterministic
from ..display import Displayed
from ..errors import InputError, MethodError, choices
from ..fit import Fit
from ..life_cycle import require_population_model
from ..posterior import CHANGED_GRAPH
from .curve_fit import curve_fit
from .forecast import curves, hindcast
from .priors import priors
from .refits import Method, Refitter, executor_for
from .residuals import predictive, residuals
from .retrospective import retrospective
from .self_test import self_test
from .sensitivity import leave_one_out, mortality
from .study import NotApplicable, Study

CHECKS = {
    check.__name__: check
    for check in (
        retrospective,
        hindcast,
        leave_one_out,
        residuals,
        predictive,
        priors,
        mortality,
        curves,
        curve_fit,
        self_test,
    )
}


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Displayed):
    """The result of `diagnose`.

    Attributes
    ----------
    tables
        By name, as docs/diagnostics.md lists them. `refits` has each refit's own convergence.
    findings
        The main results in sentences.
    skipped
        The checks that do not apply to this stock, each with the reason.
    mixture
        The recruitment curves' fits, weighted by their skill. Pass it to `advise`.
    """

    fit: Fit
    tables: Mapping[str, pd.DataFrame]
    findings: tuple[str, ...]
    skipped: Mapping[str, str]
    mixture: Fit | None

    @property
    def converged(self) -> bool:
        """Whether every refit did that was made by the fit's own method."""
        refits = self.tables["refits"]
        return bool(refits.loc[refits["method"] == self.fit.method, "converged"].all())


def chosen_checks(only: Collection[str] | None) -> list[str]:
    names = [name.strip().replace("-", "_") for name in ([only] if isinstance(only, str) else only or CHECKS)]
    for name in set(names) - set(CHECKS):
        raise InputError.at("diagnose", "only", f"unknown check {name!r}", choices(name, list(CHECKS)))
    return [name for name in CHECKS if name in names]


def diagnose(
    fit: Fit,
    only: Collection[str] | None = None,
    *,
    peels: int = 5,
    self_tests: int = 10,
    m_multipliers: Collection[float] = (0.75, 1.25),
    executor: Executor | None = None,
    folder: str | Path | None = None,
    progress: bool = True,
) -> Diagnostics:
    """Check a posterior and the deterministic method beside it, or a deterministic fit alone.

    Parameters
    ----------
    only
        Some of retrospective, hindcast, leave_one_out, residuals, predictive, priors, mortality, curves,
        curve_fit, self_test.
    executor
        Where refits run: any `concurrent.futures` executor. By default, one local process a core.
    folder
        Where finished refits are kept, so that a second call resumes.
    """
    names = chosen_checks(only)
    require_population_model(fit.model)
    if fit.method not in ("bayesian", "deterministic"):
        raise InputError.at(
            "diagnose", "", f"a {fit.method} cannot be refitted", "Pass a fit that it was made from"
        )
    if min(peels, self_tests) < 1 or min(m_multipliers, default=1) <= 0:
        raise InputError.at(
            "diagnose", "", "peels, self_tests and m_multipliers must be positive", "Raise them"
        )
    method: Method = "bayesian" if fit.method == "bayesian" else "deterministic"
    fits, skipped = {method: fit}, {}
    if method == "bayesian":
        try:
            fits["deterministic"] = trusted_deterministic(fit.model)
        except MethodError as error:
            skipped["the deterministic method"] = str(error).rstrip(".")
    with nullcontext(executor) if executor else executor_for() as pool:
        refit = Refitter(pool, fit.seed or 0, fit.draft, Path(folder) if folder else None, progress)
        study = Study(fit.model, fits, refit, peels, self_tests, tuple(m_multipliers))
        if CHANGED_GRAPH in fit.notes:
            study.findings.append(
                "Refits use the model file's PyMC model, without the terms added in Python."
            )
        for name in names:
            try:
                CHECKS[name](study)
            except NotApplicable as reason:
                skipped[name] = str(reason)
    return Diagnostics(
        fit, study.tables | {"refits": refit.table()}, tuple(study.findings), skipped, study.mixture
    )
