"""One-dimensional searches, run on many problems at once."""

from collections.abc import Callable

import numpy as np

Function = Callable[[np.ndarray], np.ndarray]


def _on_whole_batch(function: Function, start: np.ndarray) -> tuple[Callable, tuple[np.ndarray]]:
    """SciPy passes only the unsolved problems, while our functions hold arrays for all of them."""
    state = np.array(start, dtype=float)

    def call(x: np.ndarray, which: np.ndarray) -> np.ndarray:
        state.reshape(-1)[which] = x
        return function(state).reshape(-1)[which]

    return call, (np.arange(state.size).reshape(state.shape),)


def root(function: Function, low: np.ndarray, high: np.ndarray, tolerance: float = 1e-9) -> np.ndarray:
    """Where each element of `function` crosses zero; the nearer end where it does not."""
    from scipy.optimize.elementwise import find_root

    low, high = np.broadcast_arrays(low, high)
    call, args = _on_whole_batch(function, low)
    found = find_root(call, (low, high), args=args, tolerances={"xatol": tolerance, "xrtol": tolerance})
    nearer = np.where(np.abs(found.f_bracket[0]) <= np.abs(found.f_bracket[1]), *found.bracket)
    return np.where(found.success, found.x, nearer)


def minimum(function: Function, grid: np.ndarray, tolerance: float = 1e-7) -> np.ndarray:
    """Where each element of `function` is least. `grid` (point, problem) must bracket it; else its end."""
    from scipy.optimize.elementwise import find_minimum

    values = np.nan_to_num([function(x) for x in grid], nan=np.inf)
    best = values.argmin(axis=0)[None]
    middle = best.clip(1, len(grid) - 2)
    bracket = [np.take_along_axis(grid, middle + step, axis=0)[0] for step in (-1, 0, 1)]
    call, args = _on_whole_batch(function, bracket[1])
    found = find_minimum(call, bracket, args=args, tolerances={"xatol": tolerance, "xrtol": 0})
    return np.where(found.success, found.x, np.take_along_axis(grid, best, axis=0)[0])
