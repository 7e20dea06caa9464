"""Coordinates in which the posterior is nearly round, from its curvature."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from ..parallel import THREADS, threaded

# Only the least and most curved directions are straightened, so a gradient's cost stays in step with its size.
# A large model has about a hundred that matter. With as many in a small one, paths end before the sds have moved.
DIRECTIONS_IF_SMALL = 48
DIRECTIONS_IF_LARGE = 128
LARGE_DIMENSIONS = 500
# Beyond this, finding them would take longer than it saves.
MOST_DIMENSIONS = 3000
# The Hessian is averaged over this many draws. Each costs one gradient for every dimension.
HESSIANS = 12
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


def _mean_hessian(gradients: Callable[[np.ndarray], np.ndarray], draws: np.ndarray) -> np.ndarray:
    """Return the Hessian of the negative log density, averaged over some draws.

    At the draws' mean it would mislead: the states are far smoother there than in any draw.
    """
    size = draws.shape[1]
    points = draws[np.linspace(0, len(draws) - 1, HESSIANS).astype(int)]

    def summed(own_points: np.ndarray) -> np.ndarray:
        differences = np.zeros((size, size))
        for point in own_points:
            near = gradients(point + _STEP * np.eye(size + 1, size, -1))
            differences += near[0] - near[1:]
        return differences

    total = np.sum(threaded(summed, np.array_split(points, THREADS)), axis=0)
    return (total + total.T) / (2 * _STEP * len(points))


def curvature_metric(gradients: Callable[[np.ndarray], np.ndarray], draws: np.ndarray) -> Metric | None:
    """Return the metric of some draws by row, or None if they do not give a usable curvature.

    The directions are eigenvectors of the Hessian. Its small eigenvalues are noisy, so each direction's curvature is
    taken from the variance of the gradient along it, which is the Hessian's expectation.
    """
    from scipy.linalg import eigh

    hessian = _mean_hessian(gradients, draws)
    slopes = gradients(draws[:: max(len(draws) // 400, 1)])
    spread = slopes.var(axis=0)
    if not (np.isfinite(hessian).all() and np.isfinite(spread).all() and spread.all()):
        return None
    # A few draws can miss most of an sd's curvature.
    np.fill_diagonal(hessian, np.where(spread > 2 * hessian.diagonal(), spread, hessian.diagonal()))
    scale = hessian.diagonal() ** -0.5
    values, vectors = eigh((scale * hessian * scale[:, None]).astype(np.float32), driver="evd")
    count = DIRECTIONS_IF_LARGE if len(scale) >= LARGE_DIMENSIONS else DIRECTIONS_IF_SMALL
    directions = vectors.T[np.argsort(-np.abs(np.log(values.clip(1e-6))))[:count]].astype(float)
    curvature = ((slopes * scale) @ directions.T).var(axis=0).clip(1e-6)
    return Metric(draws.mean(axis=0), scale, directions, curvature**-0.5 - 1)
