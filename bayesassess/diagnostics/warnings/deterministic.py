"""A posterior that is far from the deterministic method's estimate."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...advice.differences import opposite_moves, paired_scenarios
from ...advice.result import Advice
from ...deterministic.estimate import fit_deterministic
from ...draws import history
from ...errors import InputError
from ...messages import Message, message, sentences

# The two must differ by this many standard errors, and by these factors.
LEAST_Z = 2.58
SSB_FACTOR = 1.5
ABC_FACTOR = 2.0
BOOTSTRAP = 100


class Gap(NamedTuple):
    """The difference between the two methods in the log of one quantity."""

    size: float
    posterior_sd: float
    least_factor: float

    def is_far(self, bootstrap_sd: float = 0.0) -> bool:
        """Return whether it is large, and more than the two methods' errors explain."""
        # The deterministic method knows no more than the posterior, whatever its bootstrap says.
        deterministic_sd = max(self.posterior_sd, bootstrap_sd)
        explained = LEAST_Z * np.hypot(self.posterior_sd, deterministic_sd)
        return abs(self.size) > max(explained, np.log(self.least_factor))


def _log_sd(values: np.ndarray) -> float:
    """Return the sd of the logs, from the quartiles, so that a few collapsed fits do not hide a real difference."""
    quartiles = np.quantile(values, [0.25, 0.75]).clip(1e-300)
    return float(np.ptp(np.log(quartiles)) / 1.349)


def _far_in_size(advice: Advice, deterministic: Advice) -> Message | None:
    """Warn where the last SSB or the ABC differs between the methods by more than their uncertainties explain."""
    projector = advice.projector
    ssb = projector.past["ssb_tonnes"].values[:, -1]
    deterministic_ssb = deterministic.status["ssb_tonnes"]
    deterministic_abc = deterministic.projector.abc
    small_catch = 0.05 * np.nanmean(advice.model.stock.landings)  # two ABCs that are both near nothing agree
    abc_ratio = (projector.abc + small_catch) / (deterministic_abc + small_catch)
    catch_sd = _log_sd(projector.abc_year_stock.catch(projector.future.f_current))
    gaps = [
        Gap(np.log(np.median(ssb) / deterministic_ssb), _log_sd(ssb), SSB_FACTOR),
        Gap(np.log(abc_ratio), catch_sd, ABC_FACTOR),
    ]
    if not any(gap.is_far() for gap in gaps):
        return None
    with suppress(InputError):  # only a tuned VPA has a bootstrap
        bootstrap = fit_deterministic(advice.model, bootstrap=BOOTSTRAP)
        bootstrap_sd = _log_sd(history(bootstrap.model, bootstrap.draws)["ssb_tonnes"].values[:, -1])
        if not any(gap.is_far(bootstrap_sd) for gap in gaps):
            return None
    return message(
        "warning_far_from_deterministic",
        year=advice.status["year"],
        ssb=np.median(ssb),
        deterministic_ssb=deterministic_ssb,
        abc=projector.abc,
        deterministic_abc=deterministic_abc,
    )


def far_from_deterministic(advice: Advice, deterministic: Advice | None) -> Message | None:
    """Warn where the methods are far apart in size, and of each scenario whose F they move in opposite ways."""
    if deterministic is None:
        return None
    pairs = paired_scenarios(advice.projector, deterministic.projector)
    found = [text for text in (_far_in_size(advice, deterministic), *opposite_moves(pairs)) if text]
    return sentences(found) if found else None
