"""Replicate futures of a stock. Each takes one joint draw, and every scenario meets the same random numbers."""

import copy
from abc import ABC, abstractmethod
from typing import Self

import numpy as np
import xarray as xr

from ...draws import history
from ...fit import evenly
from ...inputs.model import Model
from ...population.arrays import Number


class Future(ABC):
    """A stock at the start of a projected year. Arrays are by replicate, then by age, stage or category."""

    numbers: np.ndarray
    f_current: np.ndarray
    f_interim: np.ndarray
    last_catch: np.ndarray
    last_ssb: np.ndarray
    spawns_after_fishing: bool  # so that a year's catch affects that year's SSB
    sexes: tuple[str, ...] = ()  # whose catches are given apart
    first_year_assessed = False  # so that its SSB, once fished, is the present one

    def __init__(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> None:
        self.settings = settings = model.settings.projection
        self.years = model.stock.first_projected_year + np.arange(settings.years)
        single = draws.sizes["draw"] == 1 and not noise and not settings.forecast_error
        self.of_draw = evenly(draws.sizes["draw"], 1 if single else settings.replicates)
        self.past = history(model, draws)
        self.present_ssb = self.past["ssb_tonnes"].values[self.of_draw, -1]
        self.shape, self.seed, self.t = (settings.years, len(self.of_draw)), seed, 0

    @property
    def year(self) -> int:
        return int(self.years[0]) + self.t

    @property
    def interim_f(self) -> np.ndarray:
        """The F of a year before the rule starts."""
        return self.f_current if self.t else self.f_interim

    def rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    def fork(self) -> Self:
        return copy.copy(self)

    @abstractmethod
    def fishable(self, f: np.ndarray) -> np.ndarray:
        """Tonnes caught from each age or category."""

    def catch(self, f: np.ndarray) -> np.ndarray:
        return self.fishable(f).sum(axis=-1)

    @abstractmethod
    def biomass(self) -> np.ndarray: ...

    def rule_ssb(self) -> np.ndarray:
        """The SSB that a rule reads: last year's, since this year's is not known until the fishery has acted."""
        return self.last_ssb

    @abstractmethod
    def ssb_at(self, f: np.ndarray) -> np.ndarray:
        """Return this year's SSB, in tonnes, if the year is fished at `f`."""

    @abstractmethod
    def fish(self, f: np.ndarray) -> np.ndarray:
        """Fish the year and move on to the next. Returns the year's SSB."""

    @abstractmethod
    def foreseen(self, error: np.ndarray | float = 1.0) -> Self:
        """This stock as the latest data would foretell it, `error` times too large, with a future free of noise."""

    def unseen(self, model: Model) -> np.ndarray:
        """Which of the groups that are fished now belong to year classes that no index has seen."""
        return np.zeros(self.f_current.shape[1], bool)

    def overall_f(self, f: np.ndarray, catch: Number, biomass: Number) -> np.ndarray:
        """One F for all the groups, which take `catch` from `biomass` in total."""
        return f.mean(axis=-1)

    def f_columns(self, f: np.ndarray) -> dict[str, float]:
        """What the ABC table says of this year's mean F by group."""
        return {"mean_F": float(f.mean())}

    def catch_parts(self, tonnes: np.ndarray) -> dict[str, float]:
        """The parts that an ABC is also given in, from the tonnes of each age or category."""
        return {}

    def by_sex(self, tonnes: np.ndarray) -> np.ndarray:
        """Sums over the last axis, for each of `sexes`."""
        return tonnes[..., :0]

    def rescale(self, ratio: np.ndarray) -> None:
        self.numbers, self.last_ssb = self.numbers * ratio[:, None], self.last_ssb * ratio


def future_of(model: Model, draws: xr.Dataset, seed: int, noise: bool = True) -> Future:
    return model.life_cycle.future(model, draws, seed, noise)
