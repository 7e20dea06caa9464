"""Series over the years, in forms that the sampler moves through easily.

Several are written as sums of waves, whose amplitudes are independent in the prior and nearly so in the posterior.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ...population.arrays import Array
from ...population.curves import stationary_variance
from ...population.errors import chained
from ..priors import Parameter
from .variables import Tensor, dimension, log_normal_of, partly_centred, state

MAX_WAVES = 50
# The amplitudes that data can usually just see. They affect how fast the sampler mixes, and not the posterior.
RESOLVED_SELECTIVITY = 0.3
RESOLVED_DRIFT = 0.3
RESOLVED_SURVIVAL = 0.3


def random_walk(
    name: str, first: Parameter, step: Tensor, start: np.ndarray, by: str | None = None
) -> Tensor:
    """Return x[y] = x[y-1] + a draw from `step`, where exp(x) has the prior `first` in the first year."""
    first_year = log_normal_of(first)
    dims = (by, "year") if by else ("year",)
    walk = pm.RandomWalk(name, innovation_dist=step, init_dist=first_year, dims=dims)
    walk.tag.priors = {first.name: pm.logp(first_year, walk[..., 0])}
    return state(walk, start)


def _waves(n_years: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the cosines, by year and wave, that make up a random walk less its mean, and each one's sd per step sd.

    Waves shorter than four years are left out, since they look like observation error.
    """
    frequency = np.pi * np.arange(1, min(n_years // 2, MAX_WAVES) + 1) / n_years
    cosines = np.sqrt(2 / n_years) * np.cos(np.outer(np.arange(n_years) + 0.5, frequency))
    return cosines, 0.5 / np.sin(frequency / 2)


def age_walks(name: str, youngest_sd: Tensor, older_sd: Tensor, n_years: int, ages: np.ndarray) -> Tensor:
    """Return a random walk for each age, by year and age, less their means over years and over ages.

    Nothing in the data could inform the mean over ages, which would be a long ridge for the sampler. So the walks
    are made of contrasts: each age against those after it.
    """
    n_later = np.arange(len(ages) - 1, 0, -1)[:, None]
    shape = (len(n_later), len(ages))
    contrasts = (np.eye(*shape) * n_later - np.triu(np.ones(shape), 1)) / np.sqrt(n_later * (n_later + 1))
    first_sd = pt.sqrt((n_later[0, 0] * youngest_sd**2 + older_sd**2) / len(ages))
    step_sd = pt.where(np.arange(len(contrasts)) == 0, first_sd, older_sd)

    cosines, wave_sd = _waves(n_years)
    dims = (dimension("wave", range(1, len(wave_sd) + 1)), dimension("contrast", ages[:-1]))
    amplitude = partly_centred(name, wave_sd[:, None] * step_sd, RESOLVED_SELECTIVITY, dims)
    return pt.as_tensor(cosines) @ (amplitude @ contrasts)


def drift(name: str, step_sd: Tensor, seen: np.ndarray, dims: str) -> Tensor:
    """Return a random walk for each column of `seen`, less its mean, over the years from its first value to its last.

    Outside those years it stays where it ended.
    """
    cosines = []
    wave_sds = []
    for column in seen.T:
        first, last = np.flatnonzero(column)[[0, -1]]
        own_cosines, own_sd = _waves(last - first + 1)
        cosines.append(own_cosines[np.arange(len(column)).clip(first, last) - first])
        wave_sds.append(own_sd)
    column_of_wave = np.repeat(np.arange(len(cosines)), list(map(len, wave_sds)))
    waves = dimension(f"{name}_number", range(len(column_of_wave)))
    sd = np.concatenate(wave_sds) * step_sd[column_of_wave]
    amplitude = partly_centred(f"{name}_wave", sd, RESOLVED_DRIFT, waves)
    walks = []
    for k, own_cosines in enumerate(cosines):
        own_amplitude = amplitude[np.flatnonzero(column_of_wave == k)]
        walks.append(pt.as_tensor(own_cosines) @ own_amplitude[:, None])
    return pm.Deterministic(name, pt.concatenate(walks, axis=1), dims=("year", dims))


def persistent_waves(n_years: int, rho: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the waves that make up a stationary AR(1), longest first, and each one's sd per long-run sd."""
    year = np.arange(n_years)
    variances, waves = np.linalg.eigh(rho ** np.abs(year - year[:, None]))
    waves = waves * np.sign(waves[0])  # so that every processor gives the same signs
    return waves[:, ::-1], np.sqrt(variances[::-1])


def persistent_effect(name: str, sd: Tensor, rho: float, n_years: int) -> Tensor:
    """Return a stationary AR(1) by year, with this long-run sd and a known autocorrelation."""
    waves, unit_sd = persistent_waves(n_years, rho)
    dims = dimension(f"{name}_number", range(n_years))
    amplitude = partly_centred(f"{name}_wave", sd * unit_sd, RESOLVED_SURVIVAL, dims)
    return pm.Deterministic(name, (pt.as_tensor(waves) @ amplitude[:, None])[:, 0], dims="year")


def autoregression(name: str, sd: Tensor, rho: Tensor, start: np.ndarray) -> Tensor:
    """Return a stationary AR(1) by year: x[y] = rho x[y-1] + Normal(0, sd)."""
    year = np.arange(len(start))

    def logp(x: Tensor, step_sd: Tensor, rho: Tensor) -> Tensor:
        return pm.logp(pm.Normal.dist(pt.concatenate([pt.zeros(1), rho * x[:-1]]), step_sd), x).sum()

    def random(
        step_sd: np.ndarray, rho: np.ndarray, rng: np.random.Generator, size: object = None
    ) -> np.ndarray:
        return step_sd[0] * chained(rng.standard_normal(len(year)), (year - 1).clip(0), rho)

    made = pm.CustomDist(
        name,
        pt.where(year > 0, sd, pt.sqrt(stationary_variance(sd, rho))),
        rho,
        logp=logp,
        random=random,
        support_point=lambda *_: pt.as_tensor(start),
        signature="(y),()->(y)",
        dims="year",
    )
    return state(made, start)


def year_by_year(
    name: str, conditional: Callable[..., tuple[Array, Array]], inputs: Sequence[Tensor], start: np.ndarray
) -> Tensor:
    """Return a series whose every value is normal, given those before it.

    `conditional(xp, series, *inputs)` gives every year's mean and sd at once, so the density needs no loop. Only
    drawing from the prior goes year by year.
    """

    def logp(series: Tensor, *given: Tensor) -> Tensor:
        return pm.logp(pm.Normal.dist(*conditional(pt, series, *given)), series).sum()

    def random(*given: np.ndarray, rng: np.random.Generator, size: object = None) -> np.ndarray:
        series = start.copy()
        with np.errstate(all="ignore"):  # the prior reaches stocks that die out
            for year in range(len(series)):
                mean, sd = conditional(np, series, *given)
                series[year] = np.fmax(mean[year] + sd[year] * rng.standard_normal(), -200)
        return series

    # PyMC must be told each input's axes. Those that start with the year give the series its length.
    axes = {0: "()", 1: "(n{})", 2: "(y,a)"}
    signature = ",".join(axes[given.ndim].format(i) for i, given in enumerate(inputs))
    made = pm.CustomDist(
        name,
        *inputs,
        logp=logp,
        random=random,
        support_point=lambda *_: pt.as_tensor(start),
        signature=f"{signature}->(y)",
        dims="year",
    )
    return state(made, start)
