"""Run the checks that a review meeting asks for."""

from collections.abc import Collection, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..deterministic.estimate import trusted_deterministic
from ..display import Displayed
from ..errors import InputError, MethodError, choices, require
from ..fit import Fit
from ..life_cycle import require_population_model
from ..messages import Message, message
from ..posterior import CHANGED_GRAPH
from .curve_fit import curve_fit
from .curves import curves
from .executors import executor_for
from .forecast import hindcast
from .priors import priors
from .refits import Method, Refitter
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
    """The result of `diagnose`. Printing it gives the findings.

    Attributes
    ----------
    fit : Fit
        The fit that was checked.
    tables : dict of DataFrame
        The results by name, as docs/diagnostics.md lists them. `refits` has each refit's own convergence.
    findings : tuple of str
        The main results in sentences.
    skipped : dict of str
        The checks that do not apply to this stock, each with the reason.
    mixture : Fit or None
        The recruitment curves' fits, weighted by their skill. Pass it to `advise`.
    """

    fit: Fit
    tables: Mapping[str, pd.DataFrame]
    findings: tuple[str, ...]
    skipped: Mapping[str, str]
    mixture: Fit | None

    @property
    def converged(self) -> bool:
        """Whether every refit that was made by the fit's own method has converged."""
        refits = self.tables["refits"]
        return bool(refits.loc[refits["method"] == self.fit.method, "converged"].all())


def chosen_checks(only: Collection[str] | None) -> list[str]:
    """Return the names of the checks to run, in their usual order. With no names, that is all of them."""
    given = [only] if isinstance(only, str) else only or CHECKS
    names = [name.strip().replace("-", "_") for name in given]
    for name in names:
        if name not in CHECKS:
            problem = message("unknown_check", name=repr(name))
            raise InputError.at("diagnose", "only", problem, choices(name, list(CHECKS)))
    return [name for name in CHECKS if name in names]


def _as_clause(sentence: str) -> str:
    """Return a sentence without the full stop of its English, to stand inside another."""
    clause = sentence.rstrip(".")
    return Message(clause, sentence.code, sentence.values) if isinstance(sentence, Message) else clause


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
    lang: str = "en",
) -> Diagnostics:
    """Check a posterior and the deterministic method beside it, or a deterministic fit alone.

    Parameters
    ----------
    fit : Fit
        The result of `sample`, `fit_deterministic` or `load_fit`.
    only : list of str, optional
        Some of retrospective, hindcast, leave_one_out, residuals, predictive, priors, mortality, curves,
        curve_fit and self_test. By default every check runs.
    peels : int
        The most years to leave out, for the retrospective analysis, the hindcasts and the curves.
    self_tests : int
        How many data sets to simulate from the posterior and refit.
    m_multipliers : list of float
        The multiples of natural mortality to refit with, unless the model file has `m_sensitivity`.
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
    Diagnostics
        The tables and findings of each check that applies.

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("pointhead_flounder"))
    >>> checks = ba.diagnose(fit, ["retrospective"], peels=3)
    >>> checks.tables["mohns_rho"]["quantity"].tolist()
    ['ssb_tonnes', 'biomass_tonnes', 'recruits_thousands', 'mean_F']
    """
    require("diagnose", fit, Fit)
    names = chosen_checks(only)
    require_population_model(fit.model)
    if fit.method not in ("bayesian", "deterministic"):
        raise InputError.at("diagnose", "", message("cannot_be_refitted", method=fit.method))
    if min(peels, self_tests) < 1 or min(m_multipliers, default=1) <= 0:
        raise InputError.at("diagnose", "", message("check_sizes_not_positive"))
    method: Method = "bayesian" if fit.method == "bayesian" else "deterministic"
    fits = {method: fit}
    skipped = {}
    if method == "bayesian":
        try:
            fits["deterministic"] = trusted_deterministic(fit.model)
        except MethodError as error:
            skipped["the deterministic method"] = _as_clause(error.message)
    with nullcontext(executor) if executor else executor_for() as pool:
        refit = Refitter(pool, fit.seed or 0, fit.draft, Path(folder) if folder else None, progress, lang)
        study = Study(fit.model, fits, refit, peels, self_tests, tuple(m_multipliers))
        if CHANGED_GRAPH in fit.notes:
            study.report(message("refits_lack_python_terms"))
        for name in names:
            try:
                CHECKS[name](study)
            except NotApplicable as reason:
                skipped[name] = reason.args[0]
    tables = study.tables | {"refits": refit.table()}
    return Diagnostics(fit, tables, tuple(study.findings), skipped, study.mixture)
