"""Take a catch that is set in tonnes."""

from collections.abc import Callable

import numpy as np

# A catch can take at most this share of what unlimited fishing would.
MAX_TAKE = 0.99
TOLERANCE = 1e-8


def f_for_catch(
    catch_at: Callable[[np.ndarray], np.ndarray], shape: np.ndarray, quota: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """The F on `shape` that takes `quota`, and where the quota had to be cut."""
    most = np.maximum(catch_at(1e9 * shape), 1e-300)
    goal = -np.log1p(-np.minimum(quota / most, MAX_TAKE))

    def depletion(multiple: np.ndarray) -> np.ndarray:
        return -np.log1p(-np.minimum(catch_at(scaled(multiple, shape)) / most, 1 - 1e-12))

    # Depletion is concave and nearly straight, so secants from below climb to the answer in a few steps.
    before, reached, multiple = 0 * goal, 0 * goal, goal / np.maximum(shape.max(axis=-1), 1e-300)
    for _ in range(60):
        here = depletion(multiple)
        left = goal - here
        change = np.divide(
            left * (multiple - before),
            here - reached,
            out=0 * goal,
            where=np.abs(here - reached) > 1e-12 * goal,
        )
        # A secant's error is at most about the product of the last two, so the last step needs no check.
        close = np.abs(left * (goal - reached)) <= TOLERANCE * goal**2
        before, reached, multiple = multiple, here, (multiple + change).clip(0)
        if (close | (change == 0)).all():
            break
    return scaled(multiple, shape), quota > MAX_TAKE * most


def scaled(multiple: np.ndarray, shape: np.ndarray) -> np.ndarray:
    return np.multiply(multiple[:, None], shape, order="F")
