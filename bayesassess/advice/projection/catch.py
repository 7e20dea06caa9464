"""Take a catch that is set in tonnes."""

from collections.abc import Callable

import numpy as np

# A catch can take at most this share of what unlimited fishing would.
MAX_TAKE = 0.99
TOLERANCE = 1e-8
MOST_STEPS = 60


def f_for_catch(
    catch_at: Callable[[np.ndarray], np.ndarray], selectivity: np.ndarray, quota: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """Return, by replicate, the multiple of `selectivity` that takes `quota`, and whether the quota had to be cut.

    The search is on the depletion, -log(1 - catch / the most that can be caught). That is concave and nearly
    straight in F, so secants from below climb to the answer in a few steps.
    """
    most = np.maximum(catch_at(1e9 * selectivity), 1e-300)
    goal = -np.log1p(-np.minimum(quota / most, MAX_TAKE))

    def depletion_at(multiple: np.ndarray) -> np.ndarray:
        return -np.log1p(-np.minimum(catch_at(scaled(multiple, selectivity)) / most, 1 - 1e-12))

    last_multiple = np.zeros_like(goal)
    last_depletion = np.zeros_like(goal)
    multiple = goal / np.maximum(selectivity.max(axis=-1), 1e-300)
    for _ in range(MOST_STEPS):
        depletion = depletion_at(multiple)
        shortfall = goal - depletion
        rise = depletion - last_depletion
        step = np.zeros_like(goal)
        np.divide(shortfall * (multiple - last_multiple), rise, out=step, where=np.abs(rise) > 1e-12 * goal)
        # A secant's error is at most about the product of the last two, so the last step needs no check.
        is_close = np.abs(shortfall * (goal - last_depletion)) <= TOLERANCE * goal**2
        last_multiple = multiple
        last_depletion = depletion
        multiple = (multiple + step).clip(0)
        if (is_close | (step == 0)).all():
            break
    return scaled(multiple, selectivity), quota > MAX_TAKE * most


def scaled(multiple: np.ndarray, selectivity: np.ndarray) -> np.ndarray:
    """Return F by replicate and age, with each age contiguous in memory as the stock's numbers are."""
    return np.multiply(multiple[:, None], selectivity, order="F")
