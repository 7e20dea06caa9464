"""Lognormal observations."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..population.errors import chained
from .priors import SD_FLOOR, Parameter
from .variables import Tensor, dimension, scored_by_year, variable

# A zero is below detection, not missing: it counts as half the least positive value, with this extra error.
ZERO_SD = 1.0


class Observed(NamedTuple):
    labels: list[str]
    year: np.ndarray
    log_value: np.ndarray
    extra_variance: np.ndarray  # of the zeros

    @classmethod
    def of(cls, names: Iterable[object], year: np.ndarray, values: np.ndarray, series: np.ndarray) -> Self:
        """`series` groups the values that share a detection limit."""
        zero, positive = values == 0, values > 0
        least = np.full(series.max() + 1, np.inf)
        np.minimum.at(least, series[positive], values[positive])
        limit = np.where(np.isfinite(least), least, least.min())[series] / 2
        labels = [f"{name} {y}" for name, y in zip(names, year, strict=True)]
        return cls(labels, year, np.log(np.where(zero, limit, values)), np.where(zero, ZERO_SD**2, 0))

    def total_sd(self, sd: Tensor) -> Tensor:
        return pt.sqrt(sd**2 + self.extra_variance) if self.extra_variance.any() else sd


def error_sd(parameter: Parameter, dims: str) -> Tensor:
    return pt.sqrt(variable(parameter, dims) ** 2 + SD_FLOOR**2)


def observe(kind: str, observed: Observed, log_expected: Tensor, sd: Tensor) -> None:
    dims = dimension(f"log_{kind}_point", observed.labels)
    made = pm.Normal(
        f"log_{kind}", log_expected, observed.total_sd(sd), observed=observed.log_value, dims=dims
    )
    scored_by_year(made, observed.year, f"{kind}_year")


def observe_correlated(
    kind: str, observed: Observed, log_expected: Tensor, sd: Tensor, neighbour: np.ndarray, rho: Tensor
) -> None:
    """Each standardised error is z = rho z[neighbour] + Normal(0, sqrt(1 - rho²))."""

    def logp(value: Tensor, mean: Tensor, sd: Tensor, rho: Tensor) -> Tensor:
        return pm.logp(
            pm.Normal.dist(mean + sd * rho * ((value - mean) / sd)[neighbour], sd * pt.sqrt(1 - rho**2)),
            value,
        )

    def random(
        mean: np.ndarray, sd: np.ndarray, rho: np.ndarray, rng: np.random.Generator, size: object = None
    ) -> np.ndarray:
        return mean + sd * chained(rng.standard_normal(np.broadcast(mean, sd, rho).shape), neighbour, rho)

    dims = dimension(f"log_{kind}_point", observed.labels)
    made = pm.CustomDist(
        f"log_{kind}",
        log_expected,
        observed.total_sd(sd),
        rho,
        logp=logp,
        random=random,
        observed=observed.log_value,
        dims=dims,
    )
    scored_by_year(made, observed.year, f"{kind}_year")


def observe_landings(tonnes: np.ndarray, expected: Tensor, sd: float, dims: str) -> None:
    """ln L = ln(expected) + Normal(0, landings_sd)"""
    pm.Normal("log_landings", pt.log(expected), np.float64(sd), observed=np.log(tonnes), dims=dims)
