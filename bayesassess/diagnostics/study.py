"""What every check is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..draws import history
from ..fit import Fit
from ..inputs.model import Model
from ..messages import Message, message, sentences
from ..summaries import interval
from .refits import Method, Refit, Refitter

QUANTITIES = ("ssb_tonnes", "biomass_tonnes", "recruits_thousands", "mean_F")
_METHOD_NAMES = {"bayesian": "check_of_posterior", "deterministic": "check_of_deterministic"}


class NotApplicable(Exception):
    """The check means nothing for this stock. Its one argument is a message that says why."""


@dataclass
class Study:
    """The fits that are being checked, and the tables and findings that the checks have added so far."""

    model: Model
    fits: dict[Method, Fit]
    refit: Refitter
    peels: int
    self_tests: int
    m_multipliers: tuple[float, ...]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)
    mixture: Fit | None = None

    @property
    def posterior(self) -> Fit:
        """The Bayesian fit. A check that asks for it does not apply where there is none."""
        if "bayesian" not in self.fits:
            raise NotApplicable(message("check_needs_posterior"))
        return self.fits["bayesian"]

    def report(self, finding: Message, converged: Sequence[bool] | np.ndarray = ()) -> None:
        """Add a finding, and say how many of the refits behind it did not converge."""
        failed = int((~np.asarray(converged, bool)).sum())
        if failed:
            caveat = message("refits_unconverged", failed=failed, total=len(converged))
            finding = sentences([finding, caveat])
        self.findings.append(finding)


def method_name(method: str) -> Message:
    """Return the name of an estimator as a finding words it."""
    return message(_METHOD_NAMES[method])


def last_year(refit: Refit) -> dict[str, dict[str, np.ndarray]]:
    """Return each quantity's estimate and 90% limits in the last year. They are NaN if the refit failed."""
    if not isinstance(refit, Fit):
        return {name: interval(np.array([np.nan])) for name in QUANTITIES}
    past = history(refit.model, refit.draws)
    return {name: interval(past[name].values[:, -1]) for name in QUANTITIES}


def against_base(base: Fit, refits: Mapping[str, Refit], label: str) -> list[dict[str, object]]:
    """Return rows that give each refit's last year as a percentage of the base fit's. `label` names their column."""
    base_estimates = last_year(base)
    rows = []
    for case, refit in refits.items():
        for name, found in last_year(refit).items():
            base_estimate = base_estimates[name]["estimate"] or np.nan
            rows.append(
                {
                    "method": base.method,
                    label: case,
                    "year": base.model.stock.years[-1],
                    "quantity": name,
                    **found,
                    "percent_of_base": 100 * found["estimate"] / base_estimate,
                    "converged": refit.converged,
                }
            )
    return rows
