"""Remember the trials of a search, so that the next search on the same function can start from them."""

from collections.abc import Callable, Sequence

import numpy as np


class Trials:
    """A costly function with several results, on a batch of problems. No problem is tried twice at one point.

    The function takes each problem's point, and a mask of the problems whose results are wanted.
    """

    def __init__(self, function: Callable[[np.ndarray, np.ndarray], Sequence[np.ndarray]]) -> None:
        self.function = function
        self.points: list[np.ndarray] = []  # NaN where a problem was left out of a trial
        self.results: list[Sequence[np.ndarray]] = []

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """Return the results at `x`, by result and problem."""
        is_new = ~(np.reshape(self.points, (-1, len(x))) == x).any(axis=0)
        if is_new.any():
            self.points.append(np.where(is_new, x, np.nan))
            self.results.append(self.function(x, is_new))
        trial = (np.array(self.points) == x).argmax(axis=0)
        return np.array(self.results)[trial, :, np.arange(len(x))].T

    def falling_through(
        self, result: int, level: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the nearest trials on either side of where a result first falls below `level`, between two points."""
        points = np.array(self.points)
        is_below = np.array(self.results)[:, result] < level
        high = np.where(is_below & (points > low), points, high).min(axis=0)
        low = np.where(~is_below & (points > low) & (points < high), points, low).max(axis=0)
        return low, high
