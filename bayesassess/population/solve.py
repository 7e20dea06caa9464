"""Searches, run on many problems at once."""

from collections.abc import Callable

import numpy as np

Function = Callable[[np.ndarray], np.ndarray]
MOST_STEPS = 200


def _on_whole_batch(function: Function, start: np.ndarray) -> tuple[Callable, tuple[np.ndarray]]:
    """SciPy passes only the unsolved problems, while our functions hold arrays for all of them."""
    state = np.array(start, dtype=float)

    def call(x: np.ndarray, which: np.ndarray) -> np.ndarray:
        state.reshape(-1)[which] = x
        return function(state).reshape(-1)[which]

    return call, (np.arange(state.size).reshape(state.shape),)


def root(function: Function, low: np.ndarray, high: np.ndarray, tolerance: float = 1e-9) -> np.ndarray:
    """Return where each element of `function` crosses zero, or the nearer end where it does not."""
    from scipy.optimize.elementwise import find_root

    low, high = np.broadcast_arrays(low, high)
    call, args = _on_whole_batch(function, low)
    found = find_root(call, (low, high), args=args, tolerances={"xatol": tolerance, "xrtol": tolerance})
    nearer = np.where(np.abs(found.f_bracket[0]) <= np.abs(found.f_bracket[1]), *found.bracket)
    return np.where(found.success, found.x, nearer)


def minimum(function: Function, grid: np.ndarray, tolerance: float = 1e-7) -> np.ndarray:
    """Return where each element of `function` is least, within the span of `grid` (point, problem)."""
    from scipy.optimize.elementwise import find_minimum

    values = np.nan_to_num([function(x) for x in grid], nan=np.inf)
    best = values.argmin(axis=0)[None]
    middle = best.clip(1, len(grid) - 2)
    bracket = [np.take_along_axis(grid, middle + step, axis=0)[0] for step in (-1, 0, 1)]
    call, args = _on_whole_batch(function, bracket[1])
    found = find_minimum(call, bracket, args=args, tolerances={"xatol": tolerance, "xrtol": 0})
    return np.where(found.success, found.x, np.take_along_axis(grid, best, axis=0)[0])


def least_squares(
    residuals: Callable[[np.ndarray, np.ndarray], np.ndarray], start: np.ndarray, lowest: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Run Levenberg and Marquardt's search on many problems at once. Return the answers, and which settled.

    `residuals(x, which)` takes parameters by trial and problem, for the problems `which`. Its first trial is the
    present point.
    """
    x = start.copy()
    moving = np.arange(len(start))
    damping = np.full(len(start), 1e-3)
    unit = np.eye(x.shape[1])
    for _ in range(MOST_STEPS):
        here, *near = residuals(x[moving] + 1e-6 * np.vstack([0 * unit[0], unit])[:, None], moving)
        slopes = np.moveaxis((near - here) / 1e-6, 0, 1)
        gradient = (slopes @ here[..., None])[..., 0]
        free = (x[moving] > lowest) | (gradient < 0)
        curvature = slopes @ slopes.swapaxes(1, 2) * (free[:, None] & free[..., None])
        step = np.linalg.solve(curvature + damping[moving, None, None] * unit, -(gradient * free)[..., None])[
            ..., 0
        ]
        trial = np.maximum(x[moving] + step, lowest)
        before, after = (residuals(np.stack([x[moving], trial]), moving) ** 2).sum(axis=-1)
        x[moving[after < before]] = trial[after < before]
        damping[moving] *= np.where(after < before, 0.1, 30)
        if not (moving := moving[~(np.abs(after / before - 1) < 1e-5)]).size:
            break
    return x, ~np.isin(np.arange(len(x)), moving)
