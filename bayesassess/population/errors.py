"""The errors of observations, and the noise in survival."""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from .arrays import Array

# The autocorrelation of the yearly effect on survival. It halves in three years.
SURVIVAL_EFFECT_RHO = 0.8


def standard_errors(
    rng: np.random.Generator, shape: tuple[int, ...], tail: np.ndarray | float = 0.0
) -> np.ndarray:
    """Return errors with an sd of 1, from Student's t with 1 / `tail` degrees of freedom, or normal if that is 0."""
    errors = rng.standard_normal(shape)
    if not np.any(tail):
        return errors
    nu = 1 / np.maximum(tail, 1e-9)
    return errors * np.sqrt((nu - 2) / rng.chisquare(nu, shape))


def chained(shocks: np.ndarray, neighbour: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Return standard normal errors, each with correlation `rho` to an earlier neighbour on the last axis."""
    errors = shocks.copy()
    rho = np.broadcast_to(rho, shocks.shape)
    for i in np.flatnonzero(neighbour != np.arange(len(neighbour))):
        errors[..., i] = (
            rho[..., i] * errors[..., neighbour[i]] + np.sqrt(1 - rho[..., i] ** 2) * shocks[..., i]
        )
    return errors


class KnownVariance(NamedTuple):
    """An observation's variance is `scale` times its series' own, plus `added`."""

    scale: np.ndarray
    added: np.ndarray

    def sd(self, own: Array, xp: ModuleType = np) -> Array:
        return (
            own
            if (self.scale == 1).all() and not self.added.any()
            else xp.sqrt(self.scale * own**2 + self.added)
        )
