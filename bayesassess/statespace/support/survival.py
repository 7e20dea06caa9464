"""Noise in survival, in a form that the sampler moves through easily.

Surveys see how fast cohorts thin out, and not how that loss divides into F, M and noise. So the sampler moves the
total loss itself, and the noise is what F and M leave unexplained. This changes no part of the posterior.
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from .variables import Tensor, dimension, shocks, state
from .walks import persistent_waves


def _loss_around(
    name: str, mean: Tensor, sd: float, waves: np.ndarray, wave_sd: Tensor, start: np.ndarray
) -> Tensor:
    """Return `mean` by year and age, plus Normal(0, sd) in each cell, plus `waves` by year that all ages share.

    The waves' amplitudes are normal with the sds `wave_sd`, and are integrated out.
    """
    n_years, n_ages = start.shape
    sd_of_mean = np.float64(sd / np.sqrt(n_ages))

    def logp(loss: Tensor, mean: Tensor, wave_sd: Tensor) -> Tensor:
        residual = loss - mean
        amplitude = _amplitudes(residual, waves)
        as_independent = pm.logp(pm.Normal.dist(0, np.float64(sd)), residual).sum()
        with_waves = pm.logp(pm.Normal.dist(0, pt.sqrt(sd_of_mean**2 + wave_sd**2)), amplitude).sum()
        without_waves = pm.logp(pm.Normal.dist(0, sd_of_mean), amplitude).sum()
        return as_independent + with_waves - without_waves

    def random(
        mean: np.ndarray, wave_sd: np.ndarray, rng: np.random.Generator, size: object = None
    ) -> np.ndarray:
        return rng.normal(mean, sd) + (waves @ rng.normal(0, wave_sd))[:, None]

    made = pm.CustomDist(
        name,
        mean,
        wave_sd,
        logp=logp,
        random=random,
        support_point=lambda *_: pt.as_tensor(start),
        signature="(y,a),(w)->(y,a)",
        dims=("year", "age"),
    )
    return state(made, start)


def _amplitudes(cells: Tensor, waves: np.ndarray) -> Tensor:
    """Return the amplitude of each wave in the yearly means of a table by year and age."""
    return (cells.mean(axis=1)[None, :] @ waves)[0]


def less_noise(expected: Tensor, sd: float, seen: np.ndarray, start: np.ndarray) -> Tensor:
    """Return `expected` by year and age, less Normal(0, sd) in each cell.

    `seen` marks the cells whose loss the data inform, and `start` is a rough value of `expected`.
    """
    loss = state(pm.Normal("cohort_loss", expected * seen, sd, dims=("year", "age")), start * seen)
    return loss + expected * (1 - seen)


def less_noise_and_effect(
    expected: Tensor, sd: float, effect_sd: Tensor, rho: float, seen: np.ndarray, start: np.ndarray
) -> Tensor:
    """Return `expected` by year and age, less Normal(0, sd) in each cell, less a stationary AR(1) by year.

    The AR(1) has the long-run sd `effect_sd`, and is recorded as `survival_effect`. The rest is as in `less_noise`.
    """
    n_years, n_ages = start.shape
    waves, unit_sd = persistent_waves(n_years, rho)
    wave_sd = effect_sd * unit_sd
    standard = shocks("survival_effect_wave", dimension("survival_effect_number", range(n_years)))
    seen_part = expected * seen
    loss = _loss_around("cohort_loss", seen_part, sd, waves, wave_sd, start * seen)
    noise = seen_part - loss

    # The effect is drawn from what the noise implies of it.
    variance_of_mean = sd**2 / n_ages
    share = wave_sd**2 / (wave_sd**2 + variance_of_mean)
    amplitude = share * _amplitudes(noise, waves) + pt.sqrt(share * variance_of_mean) * standard
    pm.Deterministic("survival_effect", (pt.as_tensor(waves) @ amplitude[:, None])[:, 0], dims="year")
    return expected - noise
