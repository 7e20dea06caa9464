"""The replicate futures of a stock with ages."""

import copy
from typing import Self

import numpy as np
import xarray as xr

from ...advice.projection.future import Future, Projectable
from ...advice.projection.noise import recruitment_noise
from ...advice.reference.basis import CURVE_VARIABLES, Curves, basis_of
from ...advice.reference.cohorts import Cohorts, Pressure, by_age
from ...draws import with_m_of
from ...inputs.model import Model
from ...population.cohorts import total

KEPT_NOISE_VALUES = 30_000_000


class AgeFuture(Future):
    def __init__(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> None:
        super().__init__(model, draws, seed, noise)
        basis, pick, stock = basis_of(model, draws), self.of_draw, model.age_stock
        ages = slice(stock.oldest[-1] + 1)
        self.biology = basis.biology.map(lambda table: by_age(table[pick]) if table.ndim > 1 else table)
        self.f_current = self.f_interim = by_age(basis.f_current[pick])
        self.noise = recruitment_noise(draws, pick, self.settings, self.rng(1), noise)
        if self.settings.forecast_error:
            self.forecast_noise = recruitment_noise(draws, pick, self.settings, self.rng(3), noise)
        self.survival_sd = draws["survival_sd"].values[pick, None] * noise
        self.luck: dict[int, np.ndarray] = {}

        ssb, lag = self.past["ssb_tonnes"].values[pick], model.recruit_lag
        self.last_ssb, self.last_catch = ssb[:, -1], self.past["catch_tonnes"].values[pick, -1]
        curves = Curves(draws[list(CURVE_VARIABLES)].isel(draw=pick))
        numbers, f = (draws[name].values[:, -1, ages] for name in ("numbers", "F"))
        self.cohorts = Cohorts(by_age(numbers[pick]), list(ssb.T[-lag - 1 :]), curves, lag, stock.plus_group)
        # The last assessed year has its own M, but the next year's spawners have the future's weights.
        survival = Pressure.of(with_m_of(model.biology.map(lambda table: table[-1, ages]), draws), f).survival
        self._advance(Pressure(by_age(survival[pick]), self.biology.spawning_weight(self.f_current)))
        self.seen_recruits = "next_numbers" in draws
        if self.seen_recruits:
            self.numbers = self.cohorts.numbers = by_age(draws["next_numbers"].values[pick, ages])

    def fork(self) -> Self:
        other = super().fork()
        other.cohorts = copy.copy(self.cohorts)
        return other

    def _survival_noise(self) -> np.ndarray:
        """This year's multipliers. Every scenario meets the same ones, so they are kept while memory allows."""
        if (luck := self.luck.get(self.t)) is None:
            shock = self.rng(100 + self.t).standard_normal(self.f_current.shape)
            luck = by_age(np.exp(self.survival_sd * shock - self.survival_sd**2 / 2))
            if luck.size * len(self.years) <= KEPT_NOISE_VALUES:
                self.luck[self.t] = luck
        return luck

    def _advance(self, pressure: Pressure) -> None:
        if self.survival_sd.any():
            pressure = pressure._replace(survival=pressure.survival * self._survival_noise())
        self.cohorts.advance(pressure, self.noise[self.t])
        self.numbers = self.cohorts.numbers

    def fishable(self, f: np.ndarray) -> np.ndarray:
        return self.numbers * self.biology.yield_weight(f)

    def biomass(self) -> np.ndarray:
        return total(self.numbers, self.biology.weight)

    def rule_ssb(self) -> np.ndarray:
        if self.biology.f_before_spawning.any():
            return self.last_ssb
        return total(self.numbers, self.biology.spawning_weight(0.0))

    def fish(self, f: np.ndarray) -> np.ndarray:
        pressure = Pressure.of(self.biology, f)
        self.last_ssb, self.t = self.cohorts.spawn(pressure), self.t + 1
        if self.t < len(self.years):
            self._advance(pressure)
        return self.last_ssb

    def rescale(self, ratio: np.ndarray) -> None:
        super().rescale(ratio)
        if self.t or not self.seen_recruits:  # the forecast has its own guess at the year class
            self.numbers[:, 0] = (
                self.cohorts.curves(self.cohorts.parents * ratio) * self.forecast_noise[self.t]
            )


class AgeProjection(Projectable):
    def future(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> Future:
        return AgeFuture(model, draws, seed, noise)
