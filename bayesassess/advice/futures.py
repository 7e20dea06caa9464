"""Replicate futures of a stock. Each takes one joint draw, and every scenario meets the same random numbers."""

import copy
from typing import Self

import numpy as np
import xarray as xr

from ..deterministic.moulting import current_f
from ..draws import cycle_of, history, with_m_of
from ..fit import evenly
from ..inputs.model import Model
from ..population.catch import caught_share
from ..population.stages import UNFISHED, next_survey
from .basis import CURVE_VARIABLES, Curves, basis_of
from .cohorts import Cohorts, Pressure, by_age, total
from .noise import recruitment_noise

KEPT_NOISE_VALUES = 30_000_000


class Future:
    """A stock at the start of a projected year. Arrays are by replicate, then by age, stage or category."""

    years: np.ndarray
    numbers: np.ndarray
    f_current: np.ndarray
    f_interim: np.ndarray
    last_catch: np.ndarray
    last_ssb: np.ndarray

    def __init__(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> None:
        self.settings = settings = model.settings.projection
        single = draws.sizes["draw"] == 1 and not noise and not settings.forecast_error
        self.of_draw = evenly(draws.sizes["draw"], 1 if single else settings.replicates)
        self.past = history(model, draws)
        self.present_ssb = self.past["ssb_tonnes"].values[self.of_draw, -1]
        self.shape, self.seed, self.t = (settings.years, len(self.of_draw)), seed, 0
        if settings.forecast_error:
            self.forecast_shocks = self.rng(2).standard_normal(self.shape)

    def rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    def fork(self) -> Self:
        return copy.copy(self)

    def fishable(self, f: np.ndarray) -> np.ndarray:
        """Tonnes caught from each age or category."""
        raise NotImplementedError

    def catch(self, f: np.ndarray) -> np.ndarray:
        return self.fishable(f).sum(axis=-1)

    def biomass(self) -> np.ndarray:
        raise NotImplementedError

    def rule_ssb(self) -> np.ndarray:
        """The SSB that a rule reads: last year's, since this year's is not known until the fishery has acted."""
        return self.last_ssb

    def fish(self, f: np.ndarray) -> np.ndarray:
        """Fish the year and move on to the next. Returns the year's SSB."""
        raise NotImplementedError

    def forecast(self) -> Self:
        """The stock as an erring forecast has it."""
        error, true = self.settings.forecast_error, self.rule_ssb()
        assert error
        told = error.slope * true + error.sd_tonnes * self.forecast_shocks[self.t]
        seen = self.fork()
        seen.rescale(np.where(told > 0, told, error.floor_tonnes) / np.maximum(true, 1e-300))
        return seen

    def rescale(self, ratio: np.ndarray) -> None:
        self.numbers, self.last_ssb = self.numbers * ratio[:, None], self.last_ssb * ratio


class AgeFuture(Future):
    def __init__(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> None:
        super().__init__(model, draws, seed, noise)
        basis, pick, stock = basis_of(model, draws), self.of_draw, model.age_stock
        ages = slice(stock.oldest[-1] + 1)
        self.years = stock.years[-1] + 1 + np.arange(self.settings.years)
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


class StageFuture(Future):
    """The first projected year is that of the last survey, whose fishery is still to come."""

    def __init__(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> None:
        super().__init__(model, draws, seed, noise)
        pick, f = self.of_draw, draws["F"].values
        self.cycle, self.years = (
            cycle_of(model, draws),
            model.stock.years[-1] + np.arange(self.settings.years),
        )
        self.numbers = by_age(draws["numbers"].values[pick, -1])
        self.f_current, self.f_interim = current_f(model, f)[pick], f[pick, -1]
        self.last_ssb, self.last_catch = (
            self.past[k].values[pick, -2] for k in ("ssb_tonnes", "catch_tonnes")
        )
        self.rate, self.share = (by_age(draws[k].values[pick]) for k in ("transition_rate", "terminal_share"))
        self.feels_f = (np.array(self.cycle.fished_as) != UNFISHED).astype(float)
        self.feels_f[[step.source for step in self.cycle.steps]] *= draws["responds_to_f"].values[0]

        lead = np.arange(self.settings.years).clip(max=draws.sizes["lead"] - 1)
        mean, cv = (draws[k].values[:, lead][pick].swapaxes(0, 1) for k in ("recruit_mean", "recruit_cv"))
        shocks, cv = self.rng(1).standard_normal(mean.shape), cv * noise
        if draws["shared_year_class"].values[0]:
            variance = np.log1p(cv**2)
            self.recruits = mean * np.exp(np.sqrt(variance) * shocks[..., :1] - variance / 2)
        else:  # FRA's normal errors, independent between the sexes
            self.recruits = mean * (1 + cv * shocks).clip(0)

    def fishable(self, f: np.ndarray) -> np.ndarray:
        return self.cycle.biomass(self.numbers) * caught_share(f, 0.0, "pope") * self.cycle.catch_factor

    def biomass(self) -> np.ndarray:
        return self.cycle.biomass(self.numbers).sum(axis=-1)

    def fish(self, f: np.ndarray) -> np.ndarray:
        self.last_ssb = self.cycle.ssb(self.cycle.biomass(self.numbers), f)
        by_stage = f[:, self.cycle.fished_as] * self.feels_f
        self.numbers = next_survey(self.cycle, self.numbers, by_stage, self.rate, self.share)
        self.numbers[:, self.cycle.recruits] = self.recruits[self.t]
        self.t += 1
        return self.last_ssb


def future_of(model: Model, draws: xr.Dataset, seed: int, noise: bool = True) -> Future:
    return (StageFuture if model.is_moulting else AgeFuture)(model, draws, seed, noise)
