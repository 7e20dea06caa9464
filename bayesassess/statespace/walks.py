"""Random walks over the years, in forms that the sampler moves through easily."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..population.curves import stationary_variance
from ..population.errors import chained
from .variables import Tensor, dimension, partly_centred, state

MAX_WAVES = 50
# Affects only how fast the sampler mixes, not the posterior.
RESOLVED_AMPLITUDE = 0.3


def smooth_contrasts(
    name: str, first_sd: Tensor, other_sd: Tensor, n_years: int, labels: np.ndarray
) -> Tensor:
    """By year and label: random walks, x[y] = x[y-1] + Normal(0, sd), less their means over years and labels.

    Nothing in the data could inform the mean over labels, which would be a long ridge for the sampler. So the walks
    are made of contrasts, each label against those after it, and of cosine waves, whose amplitudes are nearly
    independent in the posterior. Waves shorter than four years are left out: they look like observation error.
    """
    later = np.arange(len(labels) - 1, 0, -1)[:, None]
    contrasts = (
        np.eye(len(later), len(labels)) * later - np.triu(np.ones((len(later), len(labels))), 1)
    ) / np.sqrt(later * (later + 1))
    first = pt.sqrt((later[0, 0] * first_sd**2 + other_sd**2) / len(labels))
    step_sd = pt.where(np.arange(len(later)) == 0, first, other_sd)

    wave = np.arange(1, min(n_years // 2, MAX_WAVES) + 1)
    frequency = np.pi * wave / n_years
    cosines = np.sqrt(2 / n_years) * np.cos(np.outer(np.arange(n_years) + 0.5, frequency))
    amplitude_sd = 0.5 / np.sin(frequency / 2)[:, None] * step_sd
    dims = (dimension("wave", wave), dimension("contrast", labels[:-1]))
    return pt.as_tensor(cosines) @ (partly_centred(name, amplitude_sd, RESOLVED_AMPLITUDE, dims) @ contrasts)


def autoregression(name: str, sd: Tensor, rho: Tensor, start: np.ndarray) -> Tensor:
    """A stationary AR(1) by year: x[y] = rho x[y-1] + Normal(0, sd)."""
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
