"""A posterior that is far from the deterministic method's estimate."""

from contextlib import suppress

import numpy as np

from ...advice.advise import advise
from ...advice.result import Advice
from ...deterministic.estimate import fit_deterministic, trusted_deterministic
from ...draws import history
from ...errors import InputError
from ...fit import Fit

# The two must differ by this many standard errors, and by these factors.
LEAST_Z, SSB_FACTOR, ABC_FACTOR = 2.58, 1.5, 2.0
BOOTSTRAP = 100


def _log_sd(values: np.ndarray) -> float:
    """From the quartiles, so that a few collapsed fits do not hide a real difference."""
    return float(np.ptp(np.log(np.quantile(values, [0.25, 0.75]).clip(1e-300))) / 1.349)


def _last_ssb(fit: Fit) -> np.ndarray:
    return history(fit.model, fit.draws)["ssb_tonnes"].values[:, -1]


def far_from_deterministic(advice: Advice, other: Advice | None = None) -> str | None:
    if advice.fit.method not in ("bayesian", "mixture"):
        return None
    try:
        other = other or advise(trusted_deterministic(advice.model), seed=advice.seed)
    except InputError:
        return None
    ssb, ours, theirs = advice._prospect.past["ssb_tonnes"].values[:, -1], advice._prospect, other._prospect
    small = 0.05 * np.nanmean(advice.model.stock.landings)  # two ABCs that are both near nothing agree
    catch_sd = _log_sd(ours.choice.stock.catch(ours.future.f_current))
    gaps = [
        (abs(np.log(np.median(ssb) / other.status["ssb_tonnes"])), _log_sd(ssb), SSB_FACTOR),
        (abs(np.log((ours.abc + small) / (theirs.abc + small))), catch_sd, ABC_FACTOR),
    ]

    def is_far(their_sd: float) -> bool:
        """The deterministic method knows no more than the posterior, whatever its bootstrap says."""
        return any(
            gap > max(LEAST_Z * np.hypot(sd, max(sd, their_sd)), np.log(factor)) for gap, sd, factor in gaps
        )

    if not is_far(0):
        return None
    with suppress(InputError):  # only a tuned VPA has a bootstrap
        if not is_far(_log_sd(_last_ssb(fit_deterministic(advice.model, bootstrap=BOOTSTRAP)))):
            return None
    return (
        f"The posterior and the deterministic method differ by more than their uncertainties explain: the SSB of "
        f"{advice.status['year']} is {np.median(ssb):,.0f} t against {other.status['ssb_tonnes']:,.0f} t, and the ABC "
        f"{ours.abc:,.0f} t against {theirs.abc:,.0f} t. One of them is wrong. "
        "Run diagnose, and compare their residuals "
        "and retrospectives."
    )
