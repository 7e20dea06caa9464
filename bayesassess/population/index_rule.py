"""FRA's Type 2 rule: a catch from one abundance index and recent catches, with no population model."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

Level = Literal["normal", "smoothed_last", "smoothed_series", "empirical", "range"]
SMOOTHED_YEARS = 3


def _mean(values: np.ndarray) -> np.ndarray:
    """Return the mean over the last axis, skipping gaps. It is NaN where there is nothing else."""
    count = (~np.isnan(values)).sum(axis=-1)
    return np.nansum(values, axis=-1) / np.where(count, count, np.nan)


def _years_with_values(series: np.ndarray) -> np.ndarray:
    """Return the positions of the years that have a value. Replicates of a series share its gaps."""
    return np.flatnonzero(~np.isnan(series).reshape(-1, series.shape[-1]).all(axis=0))


def _to_last_value(series: np.ndarray) -> np.ndarray:
    """Return a series without the empty years at its end, which are there only because another runs on."""
    present = _years_with_values(series)
    return series[..., : present[-1] + 1] if present.size else series


def mostly_gaps(index: np.ndarray) -> bool:
    """Return whether most of an index's values do not follow a value of the year before, as in a biennial survey."""
    steps = np.diff(_years_with_values(index))
    return bool((steps > 1).sum() > (steps == 1).sum())


def variability(index: np.ndarray) -> np.ndarray:
    """Return the mean relative change between neighbouring years (AAV).

    As FRA does, it leaves out a change across a gap, unless most of the changes are across gaps.
    """
    if mostly_gaps(index):
        index = index[..., _years_with_values(index)]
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
        """Return the series whose last value is judged: the index, or its running mean."""
        index = _to_last_value(index)
        if self.level != "smoothed_series":
            return index
        means = _mean(np.lib.stride_tricks.sliding_window_view(index, SMOOTHED_YEARS, axis=-1))
        return np.concatenate([np.full_like(index[..., : SMOOTHED_YEARS - 1], np.nan), means], axis=-1)

    def _reference_series(self, index: np.ndarray) -> np.ndarray:
        return self._series(index)[..., : self.reference_years]

    def level_of(self, index: np.ndarray) -> np.ndarray:
        """Return where the latest index stands in its own history, from 0 to 1. It is NaN if that never varies."""
        from scipy.special import ndtr

        past = self._reference_series(index)
        series = self._series(index)
        now = _mean(series[..., -SMOOTHED_YEARS:]) if self.level == "smoothed_last" else series[..., -1]
        if self.level == "empirical":
            return _mean(np.where(np.isnan(past), np.nan, past <= now[..., None]))
        low = np.nanmin(past, axis=-1)
        high = np.nanmax(past, axis=-1)
        varies = np.where(high > low, 1, np.nan)
        if self.level == "range":
            return np.clip((now - low) / (varies * (high - low)), 0, 1)
        return ndtr((now - _mean(past)) / (varies * np.nanstd(past, axis=-1, ddof=1)))

    def index_at(self, level: np.ndarray, index: np.ndarray) -> np.ndarray:
        """Return these levels in the units of one index."""
        from scipy.special import ndtri

        past = self._reference_series(index)
        if self.level == "empirical":
            return np.nanquantile(past, level, method="inverted_cdf")
        if self.level == "range":
            return np.nanmin(past) + level * (np.nanmax(past) - np.nanmin(past))
        return _mean(past) + np.nanstd(past, ddof=1) * ndtri(level)

    def multiplier(self, level: np.ndarray, aav: np.ndarray | float) -> np.ndarray:
        """Return the ABC over the recent mean catch. Below the limit it falls faster, the more so for a noisy index."""
        usual_slope, slope_below_limit, noise_power = self.delta
        depth = np.maximum(self.limit - level, 0) / np.maximum(level - self.ban, 1e-100)
        slope = usual_slope + slope_below_limit * (1 + aav**2) ** noise_power * depth
        return np.where(level <= self.ban, 0.0, self.beta * np.exp(slope * (level - self.target)))

    def __call__(self, index: np.ndarray, catch: np.ndarray) -> IndexCatch:
        """Return the ABC from the latest index and the latest catches, which need not end in the same year."""
        catch = _to_last_value(catch)
        level = self.level_of(index)
        aav = variability(index)
        multiplier = self.multiplier(level, aav)
        mean_catch = _mean(catch[..., -self.catch_years :])
        abc = multiplier * mean_catch
        if self.max_change is not None:
            last_catch = catch[..., -1]
            capped = np.clip(abc, last_catch * (1 - self.max_change), last_catch * (1 + self.max_change))
            # A share of nothing is nothing, so the cap would keep a closed fishery closed for ever.
            abc = np.where(last_catch > 0, capped, abc)
        return IndexCatch(level, aav, multiplier, mean_catch, abc)
