"""Take a catch that is set in tonnes."""

from collections.abc import Callable

import numpy as np

# A catch can take at most this share of what unlimited fishing would.
MAX_TAKE = 0.99


def f_for_catch(
    catch_at: Callable[[np.ndarray], np.ndarray], shape: np.ndarray, quota: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The multiple of `shape` that takes `quota`, and where the quota had to be cut."""
    most = np.maximum(catch_at(1e9 * shape), 1e-300)
    goal = -np.log1p(-np.minimum(quota / most, MAX_TAKE))

    def depletion(multiple: np.ndarray) -> np.ndarray:
        return -np.log1p(-np.minimum(catch_at(multiple[:, None] * shape) / most, 1 - 1e-12))

    # Depletion is concave and nearly straight, so Newton's method climbs to the answer in a few steps.
    multiple = np.zeros(len(most))
    for _ in range(60):
        here, step = depletion(multiple), 1e-6 * (1 + multiple)
        slope = (depletion(multiple + step) - here) / step
        change = np.divide(goal - here, slope, out=np.zeros_like(slope), where=slope > 0)
        multiple = (multiple + change).clip(0)
        if (np.abs(change) <= 1e-7 * multiple).all():
            break
    return multiple, quota > MAX_TAKE * most
