"""The future of recruits that were fitted as a random walk, with no curve."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

HIGHEST_RHO = 0.95


def from_last_value(
    flat: Mapping[str, ArrayLike], next_wild: np.ndarray | None = None
) -> dict[str, ArrayLike]:
    """Return the draws' variables for recruits that go on from their last value, and drift back to their mean.

    A walk with no bound would soon reach recruitments that no stock has had. So the deviations from the geometric
    mean, which `flat_recruitment` gives, go on as an AR(1) with the autocorrelation and the variance of their record.
    `next_wild` is, by draw, the wild recruits of a year that an index has seen beyond the last catch.
    """
    deviation = np.asarray(flat["recruit_deviation"])
    sum_of_squares = np.nansum(deviation**2, axis=1).clip(1e-300)
    rho = (np.nansum(deviation[:, 1:] * deviation[:, :-1], axis=1) / sum_of_squares).clip(0, HIGHEST_RHO)
    variance = np.square(flat["recruit_sd"])
    # A projected deviation is measured from the median, which is half the variance below the mean on the log scale.
    variables = {
        **flat,
        "recruit_rho": rho,
        "recruit_sd": np.sqrt(variance * (1 - rho**2)),
        "recruit_deviation": deviation + variance[:, None] / 2,
    }
    if next_wild is not None:
        mean = np.multiply(flat["curve_a"], flat["curve_b"])
        variables["next_recruit_deviation"] = np.log(next_wild / mean) + variance / 2
    return variables
