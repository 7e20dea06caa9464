"""The replicate futures of a stock with ages."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np
import xarray as xr

from ...advice.projection.future import Future
from ...advice.projection.noise import RecruitNoise
from ...advice.reference.basis import CURVE_VARIABLES, Curves, basis_of
from ...advice.reference.cohorts import Cohorts, Pressure, by_age
from ...draws import biology_of, later_biology_of
from ...inputs.index_design import index_design
from ...inputs.model import Model
from ...inputs.units import THOUSANDS
from ...life_cycle import LifeCycle
from ...population.cohorts import total
from ...population.per_recruit import Biology

KEPT_NOISE_VALUES = 30_000_000


def _yearly_biology(usual: Biology, draws: xr.Dataset) -> list[Biology]:
    """The first projected years have whatever the data give for them. The last entry serves the rest."""
    later = later_biology_of(draws)
    n_ages = usual.weight.shape[-1]
    found = []
    for t in range(draws.sizes.get("later_year", 0)):
        given = {name: values[..., t, :n_ages] for name, values in later.items()}
        own = {
            name: np.where(np.isnan(values), getattr(usual, name), values) for name, values in given.items()
        }
        found.append(replace(usual, plus_group=usual.plus_group, equation=usual.equation, **own))
    return [*found, usual]


class AgeFuture(Future):
    def __init__(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> None:
        super().__init__(model, draws, seed, noise)
        basis, pick, stock = basis_of(model, draws), self.of_draw, model.age_stock
        ages, unit = slice(stock.oldest[-1] + 1), THOUSANDS[model.settings.data.catch_unit]
        self.biologies = [
            biology.map(lambda table: by_age(table[pick]) if table.ndim > 1 else table)
            for biology in _yearly_biology(basis.biology, draws)
        ]
        self.spawns_after_fishing = bool(basis.biology.f_before_spawning.any())
        self.f_current = self.f_interim = by_age(basis.f_current[pick])
        self.noise = RecruitNoise(draws, pick, self.settings, self.rng(1), noise)
        self.multipliers: RecruitNoise | Mapping[int, np.ndarray] = self.noise
        if self.settings.forecast_error:
            self.forecast_noise = RecruitNoise(draws, pick, self.settings, self.rng(3), noise)
        self.survival_sd = draws["survival_sd"].values[pick, None] * (1.0 if noise else 0.0)
        self.survival_noise: dict[int, np.ndarray] = {}
        self.known_recruits = {year: number * unit for year, number in self.settings.recruits.items()}
        self.hatchery = self._hatchery(noise) * unit
        self.next_numbers = (
            by_age(draws["next_numbers"].values[pick, ages]) if "next_numbers" in draws else None
        )
        self.first_year_assessed = self.spawns_after_fishing and self.next_numbers is not None

        ssb, lag = self.past["ssb_tonnes"].values[pick], model.recruit_lag
        self.last_ssb, self.last_catch = ssb[:, -1], self.past["catch_tonnes"].values[pick, -1]
        curves = Curves(draws[list(CURVE_VARIABLES)].isel(draw=pick))
        numbers, f = (draws[name].values[:, -1, ages] for name in ("numbers", "F"))
        self.cohorts = Cohorts(by_age(numbers[pick]), list(ssb.T[-lag - 1 :]), curves, lag, stock.plus_group)
        # The last assessed year has its own M, but the next year's spawners have the future's weights.
        survival = Pressure.of(biology_of(model, draws).map(lambda table: table[..., -1, ages]), f).survival
        self._advance(Pressure(by_age(survival[pick]), self.biology.spawning_weight(self.f_current)))

    @property
    def biology(self) -> Biology:
        return self.biologies[min(self.t, len(self.biologies) - 1)]

    def _hatchery(self, noise: bool) -> np.ndarray:
        """By year and replicate: releases, times an efficiency that is drawn anew each year."""
        releases, efficiency = self.settings.releases, self.settings.release_efficiency
        by_year = np.array(
            [
                releases.get(year, 0.0) if isinstance(releases, dict) else releases
                for year in self.years.tolist()
            ]
        )[:, None]
        return by_year * (
            self.rng(6).choice(efficiency, self.shape) if noise and by_year.any() else np.mean(efficiency)
        )

    def fork(self) -> Self:
        other = super().fork()
        other.cohorts = copy.copy(self.cohorts)
        return other

    def _survival_noise(self) -> np.ndarray:
        """This year's multipliers. Every scenario meets the same ones, so they are kept while memory allows."""
        if (noise := self.survival_noise.get(self.t)) is None:
            shock = self.rng(100 + self.t).standard_normal(self.f_current.shape)
            noise = by_age(np.exp(self.survival_sd * shock - self.survival_sd**2 / 2))
            if noise.size * len(self.years) <= KEPT_NOISE_VALUES:
                self.survival_noise[self.t] = noise
        return noise

    def _advance(self, pressure: Pressure) -> None:
        self.before = copy.copy(self.cohorts), pressure
        if self.survival_sd.any():
            pressure = pressure._replace(survival=pressure.survival * self._survival_noise())
        self.cohorts.advance(pressure, self.multipliers[self.t])
        if not self.t and self.next_numbers is not None:
            self.cohorts.numbers = self.next_numbers.copy(order="K")
        else:
            self.cohorts.numbers[:, 0] += self.hatchery[self.t]
        self.numbers = self.cohorts.numbers
        if self.year in self.known_recruits:
            self.numbers[:, 0] = self.known_recruits[self.year]

    def fishable(self, f: np.ndarray) -> np.ndarray:
        return self.numbers * self.biology.yield_weight(f)

    def biomass(self) -> np.ndarray:
        return total(self.numbers, self.biology.weight)

    def rule_ssb(self) -> np.ndarray:
        return (
            self.last_ssb
            if self.spawns_after_fishing
            else total(self.numbers, self.biology.spawning_weight(0.0))
        )

    def ssb_at(self, f: np.ndarray) -> np.ndarray:
        return total(self.numbers, self.biology.spawning_weight(f))

    def fish(self, f: np.ndarray) -> np.ndarray:
        biology, pressure = self.biology, Pressure.of(self.biology, f)
        self.last_ssb, self.t = self.cohorts.spawn(pressure), self.t + 1
        if self.t < len(self.years):
            self._advance(
                pressure
                if self.biology is biology
                else Pressure(pressure.survival, self.biology.spawning_weight(f))
            )
        return self.last_ssb

    def rescale(self, ratio: np.ndarray) -> None:
        super().rescale(ratio)
        if (self.t or self.next_numbers is None) and self.year not in self.known_recruits:
            # The forecast has its own guess at the year class.
            wild = self.cohorts.curves(self.cohorts.parents * ratio) * self.forecast_noise[self.t]
            self.numbers[:, 0] = wild + self.hatchery[self.t].mean()

    def resumed(
        self,
        t: int,
        numbers: np.ndarray,
        ssb: list[np.ndarray],
        pressure: Pressure,
        deviation: np.ndarray | None = None,
    ) -> Self:
        """At the start of year `t` with no noise, from the numbers, SSB so far and recruit deviation of the year
        before.
        """
        seen = self.fork()
        seen.t, seen.survival_sd, seen.last_ssb = t, np.zeros(1), ssb[-1]
        seen.hatchery = self.hatchery.mean(axis=1, keepdims=True)
        seen.multipliers = self.noise.expected(t, self.settings.interim_years + 2, deviation)
        seen.cohorts.numbers, seen.cohorts.ssb = numbers, ssb
        seen._advance(pressure)
        return seen

    def foreseen(self, error: np.ndarray | float = 1.0) -> Self:
        (cohorts, pressure), by_age_error, source = self.before, np.reshape(error, (-1, 1)), self.fork()
        if self.next_numbers is not None and not self.t:
            source.next_numbers = self.next_numbers * by_age_error
        return source.resumed(
            self.t, cohorts.numbers * by_age_error, [ssb * error for ssb in cohorts.ssb], pressure
        )

    def unseen(self, model: Model) -> np.ndarray:
        terms, age = index_design(model).terms, np.arange(self.numbers.shape[1])
        row, seen_age = np.divmod(terms.cell[terms.weight > 0], terms.n_ages)
        born = len(model.stock.years) + self.t - age
        stated = [year - model.stock.years[0] for year in self.known_recruits]
        return ~np.isin(born, [*(row - seen_age), *stated])


class AgeProjection(LifeCycle):
    def future(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> Future:
        return AgeFuture(model, draws, seed, noise)
