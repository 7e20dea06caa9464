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
from .catch import Fishable


class Future(ABC):
    """A stock at the start of a projected year. Arrays are by replicate, then by age, stage or category.

    Numbers are in thousands and weights in tonnes. `t` is the year's position among `years`, and `of_draw` is the
    draw that each replicate starts from.
    """

    numbers: np.ndarray
    f_current: np.ndarray
    f_interim: np.ndarray  # the F of the first projected year, if the rule starts later
    last_catch: np.ndarray
    last_ssb: np.ndarray
    spawns_after_fishing: bool  # whether a year's catch affects that year's SSB
    sexes: tuple[str, ...] = ()  # the sexes whose catches are given apart
    first_year_assessed = False  # whether the first year's SSB, once fished, is the present one

    def __init__(self, model: Model, draws: xr.Dataset, past: xr.Dataset, seed: int, noise: bool) -> None:
        self.settings = model.settings.projection
        self.years = model.stock.first_projected_year + np.arange(self.settings.years)
        self.t = 0
        self.seed = seed
        n_draws = draws.sizes["draw"]
        nothing_varies = n_draws == 1 and not noise and not self.settings.forecast_error
        self.of_draw = evenly(n_draws, 1 if nothing_varies else self.settings.replicates)
        self.shape = (len(self.years), len(self.of_draw))
        self.past = past
        self.present_ssb = self.past["ssb_tonnes"].values[self.of_draw, -1]

    @property
    def year(self) -> int:
        return int(self.years[0]) + self.t

    @property
    def interim_f(self) -> np.ndarray:
        """The F of a year before the rule starts."""
        return self.f_current if self.t else self.f_interim

    def rng(self, stream: int) -> np.random.Generator:
        """Return the random numbers of one process. Each has its own stream, so that none disturbs another."""
        return np.random.default_rng([self.seed, stream])

    def fork(self) -> Self:
        """Return a copy that can be fished without changing this one."""
        return copy.copy(self)

    # This year's stock

    @abstractmethod
    def open_to_fishing(self) -> Fishable:
        """Return the tonnes of each age or category that this year's F acts on."""

    def fishable(self, f: np.ndarray) -> np.ndarray:
        """Return the tonnes that `f` would catch from each age or category."""
        return self.open_to_fishing().by_group(f)

    def catch(self, f: np.ndarray) -> np.ndarray:
        """Return the tonnes that `f` would catch in all."""
        return self.open_to_fishing()(f)

    @abstractmethod
    def biomass(self) -> np.ndarray:
        """Return the total biomass at the start of the year."""

    @abstractmethod
    def ssb_at(self, f: np.ndarray) -> np.ndarray:
        """Return this year's SSB, if the year is fished at `f`."""

    def rule_ssb(self) -> np.ndarray:
        """Return the SSB that FRA's rule reads: last year's, where this year's depends on the catch being set."""
        return self.last_ssb

    @abstractmethod
    def fish(self, f: np.ndarray) -> np.ndarray:
        """Fish the year, move on to the next, and return the fished year's SSB."""

    def harvest(self, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fish the year as `fish` does, and return its catch by group as well as its SSB."""
        catch = self.fishable(f)
        return catch, self.fish(f)

    # The stock as a manager sees it

    @abstractmethod
    def foreseen(self, error: np.ndarray | float = 1.0, ssb_error: np.ndarray | None = None) -> Self:
        """Return this stock as the latest data would foretell it, with a future that is free of noise.

        Its numbers are `error` times the truth, by replicate or by replicate and group. Its past SSBs are
        `ssb_error` times the truth, by replicate, which by default is the mean of `error` over the groups.
        """

    def rescale(self, ratio: np.ndarray) -> None:
        """Multiply the numbers and last year's SSB by a ratio for each replicate."""
        self.numbers = self.numbers * ratio[:, None]
        self.last_ssb = self.last_ssb * ratio

    def unassessed(self) -> np.ndarray:
        """Return which of the groups that are fished now recruited after the last assessed year."""
        return np.zeros(self.f_current.shape[1], bool)

    def unseen(self, model: Model) -> np.ndarray:
        """Return which of the groups that are fished now belong to year classes that no index has seen."""
        return np.zeros(self.f_current.shape[1], bool)

    # Columns of the tables

    def overall_f(self, f: np.ndarray, catch: Number, biomass: Number) -> np.ndarray:
        """Return one F for all the groups, which together take `catch` from `biomass`."""
        return f.mean(axis=-1)

    def f_columns(self, f: np.ndarray) -> dict[str, float]:
        """Return the ABC table's columns of F, from this year's mean F by group."""
        return {"mean_F": float(f.mean())}

    def catch_parts(self, tonnes: np.ndarray) -> dict[str, float]:
        """Return the parts that an ABC is also given in, from the tonnes of each age or category."""
        return {}

    def by_sex(self, tonnes: np.ndarray) -> np.ndarray:
        """Return the sums over the last axis for each of `sexes`."""
        return tonnes[..., :0]


def errors_by_group(error: np.ndarray | float, ssb_error: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the arguments of `foreseen` as arrays: by replicate and group, and by replicate."""
    by_group = np.reshape(error, (np.size(error), 1)) if np.ndim(error) < 2 else np.asarray(error)
    return by_group, by_group.mean(axis=1) if ssb_error is None else ssb_error


def future_of(
    model: Model, draws: xr.Dataset, seed: int, noise: bool = True, past: xr.Dataset | None = None
) -> Future:
    """Return the replicates of the stock at the start of the first projected year.

    `past` is the `history` of these draws, where that is already known.
    """
    return model.life_cycle.future(model, draws, history(model, draws) if past is None else past, seed, noise)
