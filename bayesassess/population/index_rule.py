"""FRA's Type 2 rule: a catch from one abundance index and recent catches, with no population model."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

Level = Literal["normal", "smoothed_last", "smoothed_series", "empirical", "range"]
SMOOTHED_YEARS = 3


def _mean(values: np.ndarray) -> np.ndarray:
    """Over the last axis, skipping gaps; NaN where there is nothing else."""
    count = (~np.isnan(values)).sum(axis=-1)
    return np.nansum(values, axis=-1) / np.where(count, count, np.nan)


def last_present(values: np.ndarray) -> np.ndarray:
    position = np.where(np.isnan(values), 0, np.arange(values.shape[-1])).max(axis=-1, keepdims=True)
    return np.take_along_axis(values, position, axis=-1)[..., 0]


def variability(index: np.ndarray) -> np.ndarray:
    """The mean relative change between neighbouring years (AAV). A gap is not bridged."""
    middle = (index[..., 1:] + index[..., :-1]) / 2
    return _mean(np.abs(np.diff(index)) / np.where(middle == 0, 1, middle))


class IndexCatch(NamedTuple):
    """The rule's catch, and each step on the way to it."""

    level: np.ndarray
    variability: np.ndarray
    multiplier: np.ndarray
    mean_catch: np.ndarray
    abc: np.ndarray


@dataclass(frozen=True)
class Type2:
    """The rule's tuning. Series end in the year axis, with NaN for gaps; other axes are replicates."""

    target: float = 0.8
    limit: float = 0.56
    ban: float = 0.0
    delta: tuple[float, float, float] = (0.5, 0.4, 0.4)
    beta: float = 1.0
    catch_years: int = 5
    level: Level = "normal"
    reference_years: int | None = None  # how many of the first years set the levels; all by default
    max_change: float | None = None

    def _series(self, index: np.ndarray) -> np.ndarray:
        if self.level != "smoothed_series":
            return index
        means = _mean(np.lib.stride_tricks.sliding_window_view(index, SMOOTHED_YEARS, axis=-1))
        return np.concatenate([np.full_like(index[..., : SMOOTHED_YEARS - 1], np.nan), means], axis=-1)

    def _yardstick(self, index: np.ndarray) -> np.ndarray:
        return self._series(index)[..., : self.reference_years]

    def level_of(self, index: np.ndarray) -> np.ndarray:
        """Where the latest index stands in its own history, from 0 to 1."""
        from scipy.special import ndtr

        past, now = self._yardstick(index), last_present(self._series(index))
        if self.level == "smoothed_last":
            now = _mean(index[..., -SMOOTHED_YEARS:])
        if self.level == "empirical":
            return _mean(np.where(np.isnan(past), np.nan, past <= now[..., None]))
        if self.level == "range":
            low, high = np.nanmin(past, axis=-1), np.nanmax(past, axis=-1)
            return np.clip((now - low) / (high - low), 0, 1)
        return ndtr((now - _mean(past)) / np.nanstd(past, axis=-1, ddof=1))

    def index_at(self, level: np.ndarray, index: np.ndarray) -> np.ndarray:
        """Levels in the units of one index."""
        from scipy.special import ndtri

        past = self._yardstick(index)
        if self.level == "empirical":
            return np.nanquantile(past, level, method="inverted_cdf")
        if self.level == "range":
            return np.nanmin(past) + level * (np.nanmax(past) - np.nanmin(past))
        return _mean(past) + np.nanstd(past, ddof=1) * ndtri(level)

    def multiplier(self, level: np.ndarray, aav: np.ndarray | float) -> np.ndarray:
        """Of the recent mean catch. Below the limit it falls faster, and more so for a noisy index."""
        usual, below_limit, noise = self.delta
        depth = np.maximum(self.limit - level, 0) / np.maximum(level - self.ban, 1e-100)
        slope = usual + below_limit * (1 + aav**2) ** noise * depth
        return np.where(level <= self.ban, 0.0, self.beta * np.exp(slope * (level - self.target)))

    def __call__(self, index: np.ndarray, catch: np.ndarray) -> IndexCatch:
        level, aav = self.level_of(index), variability(index)
        multiplier, recent = self.multiplier(level, aav), _mean(catch[..., -self.catch_years :])
        abc = multiplier * recent
        if self.max_change is not None:
            last = last_present(catch)
            abc = np.clip(abc, last * (1 - self.max_change), last * (1 + self.max_change))
        return IndexCatch(level, aav, multiplier, recent, abc)
