"""Step an age-structured stock forward a year at a time."""

from typing import NamedTuple

import numpy as np

from ...population.cohorts import grow_older, total
from ...population.per_recruit import Biology
from .basis import Curves


def by_age(values: np.ndarray) -> np.ndarray:
    """Return the same array with each age contiguous in memory, which makes NumPy several times faster here."""
    return np.moveaxis(np.ascontiguousarray(np.moveaxis(values, -1, 0)), 0, -1)


class Pressure(NamedTuple):
    """The survival and the SSB that a year's F leaves, per fish alive at its start."""

    survival: np.ndarray
    spawning_weight: np.ndarray

    @classmethod
    def of(cls, biology: Biology, f: np.ndarray) -> "Pressure":
        return cls(np.exp(-f - biology.m), biology.spawning_weight(f))


class Cohorts:
    """The numbers at age, and the SSB of as many recent years as the lag of recruitment needs."""

    def __init__(
        self, numbers: np.ndarray, past_ssb: list[np.ndarray], curves: Curves, lag: int, plus_group: bool
    ) -> None:
        self.numbers = numbers
        self.ssb = list(past_ssb)
        self.curves = curves
        self.lag = lag
        self.plus_group = plus_group

    def advance(self, pressure: Pressure, noise: np.ndarray) -> None:
        """Survive the year, grow older and recruit. The year's SSB must already end `self.ssb`."""
        self.numbers = grow_older(self.numbers, pressure.survival, self.plus_group)
        self.parents = self.ssb[-self.lag] if self.lag else total(self.numbers, pressure.spawning_weight)
        self.numbers[..., 0] = self.curves(self.parents) * noise

    def spawn(self, pressure: Pressure) -> np.ndarray:
        """Record and return this year's SSB."""
        self.ssb = [*self.ssb[-self.lag - 1 :], total(self.numbers, pressure.spawning_weight)]
        return self.ssb[-1]
