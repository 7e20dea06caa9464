"""What every check is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..draws import history
from ..fit import Fit
from ..inputs.model import Model
from ..summaries import interval
from .refits import Method, Refit, Refitter

QUANTITIES = ("ssb_tonnes", "biomass_tonnes", "recruits_thousands", "mean_F")


class NotApplicable(Exception):
    """The check means nothing for this stock. The message says why."""


@dataclass
class Study:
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
        if "bayesian" not in self.fits:
            raise NotApplicable("it needs a posterior")
        return self.fits["bayesian"]


def last_year(refit: Refit) -> dict[str, dict[str, np.ndarray]]:
    """Each quantity's estimate and limits in the last year; NaN if the refit failed."""
    if not isinstance(refit, Fit):
        return {name: interval(np.array([np.nan])) for name in QUANTITIES}
    past = history(refit.model, refit.draws)
    return {name: interval(past[name].values[:, -1]) for name in QUANTITIES}


def against_base(base: Fit, refits: Mapping[str, Refit], label: str) -> list[dict[str, object]]:
    usual = last_year(base)
    return [
        {"method": base.method, label: case, "year": base.model.stock.years[-1], "quantity": name, **found}
        | {
            "percent_of_base": 100 * found["estimate"] / (usual[name]["estimate"] or np.nan),
            "converged": refit.converged,
        }
        for case, refit in refits.items()
        for name, found in last_year(refit).items()
    ]


def unconverged(flags: Sequence[bool] | np.ndarray) -> str:
    failed = int((~np.asarray(flags, bool)).sum())
    return (
        f" {failed} of {len(flags)} refits did not converge; those with a result are counted."
        if failed
        else ""
    )
