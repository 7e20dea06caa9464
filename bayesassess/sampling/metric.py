"""Coordinates in which the posterior is nearly round, from its curvature."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

# Only the least and most curved directions are straightened, so a gradient's cost stays in step with its size.
MOST_DIRECTIONS = 48
# Beyond this, finding them would take longer than it saves.
MOST_DIMENSIONS = 3000
_STEP = 1e-4


class Metric(NamedTuple):
    """x = centre + scale (z + the sum over directions u of gain u u'z). The directions are orthonormal rows."""

    centre: np.ndarray
    scale: np.ndarray
    directions: np.ndarray
    gains: np.ndarray

    @classmethod
    def plain(cls, size: int) -> Self:
        return cls(np.zeros(size), np.ones(size), np.zeros((0, size)), np.zeros(0))

    def coordinates(self, x: np.ndarray) -> np.ndarray:
        y = (x - self.centre) / self.scale
        return y - np.einsum(
            "k,kn->n",
            np.einsum("kn,n->k", self.directions, y) * self.gains / (1 + self.gains),
            self.directions,
        )


def curvature_metric(gradients: Callable[[np.ndarray], np.ndarray], draws: np.ndarray) -> Metric | None:
    """Return the metric of some draws by row, or None if they do not give a usable curvature.

    The directions are eigenvectors of the Hessian at the draws' mean. Its eigenvalues can be negative there, so each
    direction's curvature is taken from the variance of the gradient along it, which is the Hessian's expectation.
    """
    from scipy.linalg import eigh

    size = draws.shape[1]
    centre = draws.mean(axis=0)
    near = gradients(centre + _STEP * np.eye(size + 1, size, -1))
    hessian = (near[0] - near[1:]) / _STEP
    slopes = gradients(draws[:: max(len(draws) // 400, 1)])
    spread = slopes.var(axis=0)
    if not (np.isfinite(hessian).all() and np.isfinite(spread).all() and spread.all()):
        return None
    # At the mean of the states, an sd's curvature is far less than it is among them.
    np.fill_diagonal(hessian, np.where(spread > 2 * hessian.diagonal(), spread, hessian.diagonal()))
    scale = hessian.diagonal() ** -0.5
    values, vectors = eigh(
        (scale * (hessian + hessian.T) / 2 * scale[:, None]).astype(np.float32), driver="evd"
    )
    directions = vectors.T[np.argsort(-np.abs(np.log(values.clip(1e-6))))[:MOST_DIRECTIONS]].astype(float)
    curvature = ((slopes * scale) @ directions.T).var(axis=0).clip(1e-6)
    return Metric(centre, scale, directions, curvature**-0.5 - 1)
