"""Lognormal observations."""

from typing import NamedTuple, Self

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..population.arrays import Array
from .priors import SD_FLOOR
from .variables import Tensor, dimension

# A zero is below detection, not missing: it counts as half the least positive value, with this extra error.
ZERO_SD = 1.0


class Observed(NamedTuple):
    labels: list[str]
    log_value: np.ndarray
    extra_variance: np.ndarray

    @classmethod
    def of(cls, labels: list[str], values: np.ndarray, series: np.ndarray) -> Self:
        """`series` groups the values that share a detection limit."""
        zero, positive = values == 0, values > 0
        least = np.full(series.max() + 1, np.inf)
        np.minimum.at(least, series[positive], values[positive])
        limit = np.where(np.isfinite(least), least, least.min())[series] / 2
        return cls(labels, np.log(np.where(zero, limit, values)), np.where(zero, ZERO_SD**2, 0) + SD_FLOOR**2)

    def total_sd(self, sd: Array) -> Array:
        return pt.sqrt(sd**2 + self.extra_variance)


def observe(name: str, observed: Observed, log_expected: Tensor, sd: Tensor) -> None:
    dims = dimension(f"{name}_point", observed.labels)
    pm.Normal(name, log_expected, observed.total_sd(sd), observed=observed.log_value, dims=dims)


def observe_landings(tonnes: np.ndarray, expected: Tensor, sd: float, dims: str) -> None:
    """ln L = ln(expected) + Normal(0, landings_sd)"""
    pm.Normal("log_landings", pt.log(expected), np.float64(sd), observed=np.log(tonnes), dims=dims)
