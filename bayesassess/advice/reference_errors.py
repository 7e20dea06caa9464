"""How far the estimated reference points would move if the run were repeated with another seed."""

from typing import NamedTuple

import numpy as np

from ..fit import Fit
from ..inputs.variants import variant
from .reference.msy import VALUES_PER_DRAW
from .reference.points import THRESHOLD_QUANTITIES, Reference, Thresholds
from .rules.choice import rule_of

REPEATS = 10  # of a point estimate's simulation


class ReferenceErrors(NamedTuple):
    """Standard errors, each as a share of its value. An adopted value has none."""

    thresholds: Thresholds
    f_msy: float


def _median_se(values: np.ndarray) -> float:
    """Return the standard error of the median of independent draws.

    The share of n draws that fall below the true median has a standard error of 0.5 / sqrt(n).
    """
    share_se = 0.5 / np.sqrt(len(values))
    low, high = np.quantile(values, [0.5 - share_se, 0.5 + share_se])
    return float(high - low) / 2


def _simulation_errors(fit: Fit, seed: int) -> dict[str, float]:
    """Return the standard errors of a point estimate's reference points, from smaller repeats of their simulation."""
    replicates = fit.model.settings.reference_points.replicates
    each = min(replicates, VALUES_PER_DRAW)
    model = variant(fit.model, reference_points={"replicates": REPEATS * each, "pooled": False})
    copies = fit.draws.isel(draw=[0] * REPEATS).assign_coords(draw=np.arange(REPEATS))
    repeats = rule_of(model).reference(copies, seed).estimates()
    return {name: values.std(ddof=1) * np.sqrt(each / replicates) for name, values in repeats.items()}


def reference_errors(fit: Fit, reference: Reference, seed: int) -> ReferenceErrors:
    """Return the errors that come of using only some draws or, with one draw, of simulating only some futures."""
    estimates = reference.estimates()
    if estimates and fit.n_draws == 1:
        errors = _simulation_errors(fit, seed)
    else:
        errors = {name: _median_se(values) for name, values in estimates.items()}

    def relative(name: str) -> float:
        value = np.median(estimates.get(name, 0.0))
        return float(errors[name] / value) if value > 0 else 0.0

    return ReferenceErrors(Thresholds(*map(relative, THRESHOLD_QUANTITIES)), relative("f_msy"))
