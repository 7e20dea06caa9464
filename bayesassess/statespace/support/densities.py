"""The densities of observations on the log scale, each with a way to simulate from it."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from ...population.errors import chained, standard_errors
from .variables import Tensor, dimension, scored_by_year, sum_by

# A zero is below detection, not missing: it counts as half the least positive value, with this extra error.
ZERO_SD = 1.0


class Observed(NamedTuple):
    """Observations of one kind, in a row."""

    labels: list[str]
    year: np.ndarray
    log_value: np.ndarray
    extra_variance: np.ndarray  # of the zeros

    @classmethod
    def of(cls, names: Iterable[object], year: np.ndarray, values: np.ndarray, series: np.ndarray) -> Self:
        """Take the logs of `values`. Those of one `series` share a detection limit."""
        zero = values == 0
        least = np.full(series.max() + 1, np.inf)
        np.minimum.at(least, series[values > 0], values[values > 0])
        limit = np.where(np.isfinite(least), least, least.min())[series] / 2
        labels = [f"{name} {y}" for name, y in zip(names, year, strict=True)]
        return cls(labels, year, np.log(np.where(zero, limit, values)), np.where(zero, ZERO_SD**2, 0))

    def total_sd(self, sd: Tensor) -> Tensor:
        return pt.sqrt(sd**2 + self.extra_variance) if self.extra_variance.any() else sd


class Correlation(NamedTuple):
    """Each observation's error has the correlation `rho` with that of its `neighbour`, which comes before it."""

    neighbour: np.ndarray
    rho: Tensor


def observe_logs(
    kind: str,
    observed: Observed,
    log_expected: Tensor,
    sd: Tensor,
    correlation: Correlation | None = None,
    tail: Tensor | None = None,
) -> None:
    """Observe logs whose standardised errors are z = rho z[neighbour] + sqrt(1 - rho²) e.

    Each e has an sd of 1. It is normal or, with `tail`, Student's t with 1 / tail degrees of freedom.
    """
    neighbour, rho = correlation or (np.arange(len(observed.year)), pt.zeros(len(observed.year)))

    def logp(value: Tensor, mean: Tensor, sd: Tensor, rho: Tensor, *tail: Tensor) -> Tensor:
        given_neighbour = mean + sd * rho * ((value - mean) / sd)[neighbour]
        own_sd = sd * pt.sqrt(1 - rho**2)
        if not tail:
            return pm.logp(pm.Normal.dist(given_neighbour, own_sd), value)
        return _student_logp(value - given_neighbour, own_sd, tail[0])

    def random(
        mean: np.ndarray,
        sd: np.ndarray,
        rho: np.ndarray,
        *tail: np.ndarray,
        rng: np.random.Generator,
        size: object = None,
    ) -> np.ndarray:
        errors = standard_errors(rng, np.broadcast(mean, sd, rho).shape, *tail)
        return mean + sd * chained(errors, neighbour, rho)

    name = f"log_{kind}"
    arguments = [log_expected, observed.total_sd(sd)]
    data = {"observed": observed.log_value, "dims": dimension(f"{name}_point", observed.labels)}
    if tail is not None:
        made = pm.CustomDist(name, *arguments, rho, tail, logp=logp, random=random, **data)
    elif correlation is not None:
        made = pm.CustomDist(name, *arguments, rho, logp=logp, random=random, **data)
    else:
        made = pm.Normal(name, *arguments, **data)
    scored_by_year(made, observed.year, f"{kind}_year")


def _student_logp(residual: Tensor, sd: Tensor, tail: Tensor) -> Tensor:
    """Return the log density of Student's t with 1 / tail degrees of freedom, scaled to have this sd."""
    nu = 1 / tail
    constant = pt.gammaln((nu + 1) / 2) - pt.gammaln(nu / 2) - pt.log(np.pi * (nu - 2)) / 2
    return constant - pt.log(sd) - (nu + 1) / 2 * pt.log(1 + (residual / sd) ** 2 * (1 / (nu - 2)))


def log_shares(log_values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return each value's log share of its group's total. Groups are consecutive on the last axis."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    return log_values - np.logaddexp.reduceat(log_values, starts, axis=-1)[..., group]


def observe_shares(kind: str, observed: Observed, log_expected: Tensor, sd: Tensor) -> None:
    """Observe each year's shares as logistic-normal: normal errors on the logs, which are then rescaled."""
    year = pd.factorize(observed.year)[0]

    def logp(log_share: Tensor, log_expected: Tensor, sd: Tensor) -> Tensor:
        """Each year's unknown level is integrated out, and that term is shared among its cells."""
        residual = log_share - log_expected
        weight = 1 / sd**2
        precision = sum_by(year, weight)
        level = sum_by(year, weight * residual) / precision
        shared = pt.log(precision / (2 * np.pi)) / (2 * np.bincount(year))
        return pm.logp(pm.Normal.dist(level[year], sd), residual) - shared[year]

    def random(
        log_expected: np.ndarray, sd: np.ndarray, rng: np.random.Generator, size: object = None
    ) -> np.ndarray:
        with np.errstate(
            invalid="ignore"
        ):  # the prior reaches stocks that die out, whose catch has no shares
            return log_shares(rng.normal(log_expected, sd), year)

    made = pm.CustomDist(
        f"log_{kind}",
        log_expected,
        observed.total_sd(sd),
        logp=logp,
        random=random,
        observed=log_shares(observed.log_value, year),
        dims=dimension(f"log_{kind}_point", observed.labels),
    )
    scored_by_year(made, observed.year, f"{kind}_year")
