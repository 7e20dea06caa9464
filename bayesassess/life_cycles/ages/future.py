"""The replicate futures of a stock with ages."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from ...advice.projection.catch import Fishable
from ...advice.projection.future import Future, errors_by_group
from ...advice.projection.noise import RecruitNoise, SurvivalEffect
from ...advice.projection.pre_recruits import surveyed_recruits
from ...advice.projection.regimes import recruitment_by_year
from ...advice.reference.basis import CURVE_VARIABLES, Curves, basis_of
from ...advice.reference.cohorts import Cohorts, Pressure, by_age
from ...draws import biology_of, later_biology_of
from ...inputs.hatchery import planned_releases, release_efficiencies
from ...inputs.index_design import index_design
from ...inputs.model import Model
from ...inputs.units import THOUSANDS
from ...life_cycle import LifeCycle
from ...population.cohorts import total
from ...population.per_recruit import Biology

KEPT_NOISE_VALUES = 30_000_000
UNLIMITED_F = 1e9
# The streams of random numbers. Survival takes one for each year.
RECRUITS = 1
FORECAST_RECRUITS = 3
RELEASE_EFFICIENCY = 6
SURVIVAL_EFFECT = 11
SURVEYED_RECRUITS = 23
SURVIVAL = 100


class _YearBiology(NamedTuple):
    """A projected year's biology, with the figures per fish that do not depend on F, which are worked out once."""

    tables: Biology
    spawning_weight_unfished: np.ndarray
    weight_if_all_caught: np.ndarray
    survival_unfished: np.ndarray

    @classmethod
    def of(cls, tables: Biology) -> Self:
        return cls(tables, tables.spawning_weight(0.0), tables.yield_weight(UNLIMITED_F), np.exp(-tables.m))

    def spawning_weight(self, f: np.ndarray | float) -> np.ndarray:
        if self.tables.f_before_spawning.any():
            return self.tables.spawning_weight(f)
        return self.spawning_weight_unfished


def _yearly_biology(usual: Biology, draws: xr.Dataset) -> list[Biology]:
    """Return the biology of the first projected years, where the data give any. The last entry serves the rest."""
    later = later_biology_of(draws)
    n_ages = usual.weight.shape[-1]
    biologies = []
    for t in range(draws.sizes.get("later_year", 0)):
        tables = {}
        for name, values in later.items():
            given = values[..., t, :n_ages]
            tables[name] = np.where(np.isnan(given), getattr(usual, name), given)
        biologies.append(replace(usual, plus_group=usual.plus_group, equation=usual.equation, **tables))
    return [*biologies, usual]


def _seen_year_classes(model: Model, with_hatchery_fish: bool = False) -> np.ndarray:
    """Return the years of recruitment, counted from the first, of the year classes that some index has measured.

    `with_hatchery_fish` leaves out the indices of wild fish alone.
    """
    design = index_design(model)
    terms = design.terms
    counted = terms.weight > 0
    if with_hatchery_fish:
        wild_only = [index.name for index in model.settings.index if index.wild_only]
        is_wild = design.series["name"].isin(wild_only).to_numpy()[design.observations["series"]]
        counted &= ~is_wild[terms.observation]
    year, age = np.divmod(terms.cell[counted], terms.n_ages)
    return np.unique(year - age)


class AgeFuture(Future):
    """Cohorts that are fished, die, grow older, and are joined by wild and hatchery recruits."""

    def __init__(self, model: Model, draws: xr.Dataset, past: xr.Dataset, seed: int, noise: bool) -> None:
        super().__init__(model, draws, past, seed, noise)
        pick = self.of_draw
        basis = basis_of(model, draws)
        self.biologies = [
            _YearBiology.of(biology.map(lambda table: by_age(table[pick]) if table.ndim > 1 else table))
            for biology in _yearly_biology(basis.biology, draws)
        ]
        self.spawns_after_fishing = bool(basis.biology.f_before_spawning.any())
        self.f_current = by_age(basis.f_current[pick])
        self.f_interim = self.f_current
        self.survival_sd = draws["survival_sd"].values[pick, None] * (1.0 if noise else 0.0)
        self.survival_noise: dict[int, np.ndarray] = {}
        self.survival_effect: SurvivalEffect | Mapping[int, np.ndarray] | None = None
        if "survival_effect" in draws:
            rng = self.rng(SURVIVAL_EFFECT)
            self.survival_effect = SurvivalEffect(draws, pick, len(self.years), rng, noise)
        self._set_recruitment(model, draws, noise)
        self._start(model, draws)

    def _set_recruitment(self, model: Model, draws: xr.Dataset, noise: bool) -> None:
        """Set each year's curve, the noise around it, and the recruits that are stated or released."""
        pick = self.of_draw
        by_year = recruitment_by_year(model, draws, self.years.tolist())
        self.curves: list[Curves] = []
        for t, own in enumerate(by_year):
            is_new = t == 0 or own is not by_year[t - 1]
            self.curves.append(
                Curves(own[list(CURVE_VARIABLES)].isel(draw=pick)) if is_new else self.curves[-1]
            )

        sd = np.array([own["recruit_sd"].values[pick] for own in by_year])
        self.noise = RecruitNoise(draws, pick, sd, self.settings, self.rng(RECRUITS), noise)
        self.multipliers: RecruitNoise | Mapping[int, np.ndarray] = self.noise
        if self.settings.forecast_error:
            self.forecast_noise = RecruitNoise(
                draws, pick, sd, self.settings, self.rng(FORECAST_RECRUITS), noise
            )

        self.recruit_sd = sd
        self.surveyed = surveyed_recruits(model, draws, pick)
        self.survey_shocks = None
        if noise and self.surveyed:
            self.survey_shocks = self.rng(SURVEYED_RECRUITS).standard_normal(self.shape)

        unit = THOUSANDS[model.settings.data.catch_unit]
        self.known_recruits = {year: number * unit for year, number in self.settings.recruits.items()}

        releases = planned_releases(model, self.years)[:, None]
        efficiencies = release_efficiencies(model)
        if noise and releases.any():
            self.hatchery = releases * self.rng(RELEASE_EFFICIENCY).choice(efficiencies, self.shape)
        else:
            self.hatchery = releases * efficiencies.mean()

    def _start(self, model: Model, draws: xr.Dataset) -> None:
        """Step from the last assessed year to the start of the first projected one."""
        pick = self.of_draw
        lag = model.recruit_lag
        ages = slice(model.age_stock.oldest[-1] + 1)
        ssb = self.past["ssb_tonnes"].values[pick, -lag - 1 :]
        self.last_ssb = ssb[:, -1]
        self.last_catch = self.past["catch_tonnes"].values[pick, -1]

        numbers = by_age(draws["numbers"].values[pick, -1, ages])
        self.next_numbers = self._year_ahead(model, draws, ages)
        self.first_year_assessed = self.spawns_after_fishing and self.next_numbers is not None
        self.cohorts = Cohorts(numbers, list(ssb.T), self.curves[0], lag, model.age_stock.plus_group)

        # The last assessed year has its own M, but the next year's spawners have the future's weights.
        last_biology = biology_of(model, draws).map(lambda table: table[..., -1, ages])
        survival = Pressure.of(last_biology, draws["F"].values[:, -1, ages]).survival
        self._advance(Pressure(by_age(survival[pick]), self.biology.spawning_weight(self.f_current)))

    def _year_ahead(self, model: Model, draws: xr.Dataset, ages: slice) -> np.ndarray | None:
        """Return the first projected year's numbers, where an index ran a year past the catch.

        An index of all that year's recruits has counted the hatchery fish among them. Otherwise those are this
        projection's releases, in place of any that the fit assumed.
        """
        if "next_numbers" not in draws:
            return None
        numbers = by_age(draws["next_numbers"].values[self.of_draw, ages])
        assumed = (
            draws["next_hatchery_recruits"].values[self.of_draw] if "next_hatchery_recruits" in draws else 0
        )
        change = self.hatchery[0] - assumed
        if change.any() and len(model.stock.years) not in _seen_year_classes(model, with_hatchery_fish=True):
            numbers[:, 0] += change
        return numbers

    @property
    def _this_year(self) -> _YearBiology:
        return self.biologies[min(self.t, len(self.biologies) - 1)]

    @property
    def biology(self) -> Biology:
        """This year's weights, maturity and M."""
        return self._this_year.tables

    def fork(self) -> Self:
        other = super().fork()
        other.cohorts = copy.copy(self.cohorts)
        return other

    def with_catch_weights_times(self, ratio: np.ndarray) -> Self:
        """Return a copy whose catch weights at age are `ratio` times these from the ABC year on."""
        first = self.settings.interim_years
        padded = self.biologies + self.biologies[-1:] * (first + 1 - len(self.biologies))
        other = self.fork()
        other.biologies = padded[:first] + [
            _YearBiology.of(replace(year.tables, catch_weight=year.tables.catch_weight * ratio))
            for year in padded[first:]
        ]
        return other

    # A year

    def open_to_fishing(self) -> Fishable:
        biology = self.biology
        if biology.equation == "pope":  # one pulse, on the fish that are left at the middle of the year
            return Fishable(self.numbers * self._this_year.weight_if_all_caught)
        return Fishable(self.numbers * biology.catch_weight, biology.m, biology.equation)

    def biomass(self) -> np.ndarray:
        return total(self.numbers, self.biology.weight)

    def ssb_at(self, f: np.ndarray | float) -> np.ndarray:
        return total(self.numbers, self._this_year.spawning_weight(f))

    def rule_ssb(self) -> np.ndarray:
        return self.last_ssb if self.spawns_after_fishing else self.ssb_at(0.0)

    def fish(self, f: np.ndarray) -> np.ndarray:
        return self._end_year(f, np.exp(-f))

    def harvest(self, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.biology.equation != "pope":
            return super().harvest(f)
        escaping = np.exp(-f)  # the slowest step of a projection, so the catch and the survivors share it
        catch = self.open_to_fishing().tonnes * (1 - escaping)
        return catch, self._end_year(f, escaping)

    def _end_year(self, f: np.ndarray, escaping: np.ndarray) -> np.ndarray:
        """Spawn, move on to the next year, and return the SSB. `escaping` is the share that `f` alone would leave."""
        ending = self._this_year
        pressure = Pressure(escaping * ending.survival_unfished, ending.spawning_weight(f))
        self.last_ssb = self.cohorts.spawn(pressure)
        self.t += 1
        if self.t < len(self.years):
            if self._this_year is not ending:  # the new year's spawners have its own weights
                pressure = pressure._replace(spawning_weight=self._this_year.spawning_weight(f))
            self._advance(pressure)
        return self.last_ssb

    def _survival_noise(self) -> np.ndarray:
        """Return this year's multipliers. Every scenario meets the same ones, so they are kept while memory allows."""
        if (noise := self.survival_noise.get(self.t)) is None:
            shock = self.rng(SURVIVAL + self.t).standard_normal(self.f_current.shape)
            noise = by_age(np.exp(self.survival_sd * shock - self.survival_sd**2 / 2))
            if noise.size * len(self.years) <= KEPT_NOISE_VALUES:
                self.survival_noise[self.t] = noise
        return noise

    def _advance(self, pressure: Pressure) -> None:
        """Let last year's fish survive and grow older, and add the recruits of year `t`."""
        self.year_before = (copy.copy(self.cohorts), pressure)
        if self.survival_sd.any():
            pressure = pressure._replace(survival=pressure.survival * self._survival_noise())
        if self.survival_effect is not None:
            pressure = pressure._replace(survival=pressure.survival * self.survival_effect[self.t][:, None])
        self.cohorts.curves = self.curves[self.t]
        self.cohorts.advance(pressure, self.multipliers[self.t])
        if self.t == 0 and self.next_numbers is not None:
            self.cohorts.numbers = self.next_numbers.copy(order="K")
        else:
            self.cohorts.numbers[:, 0] += self.hatchery[self.t]
        self.numbers = self.cohorts.numbers
        if surveyed := self.surveyed.get(self.year):
            shocks = 0.0 if self.survey_shocks is None else self.survey_shocks[self.t]
            self.numbers[:, 0] = surveyed.update(self.numbers[:, 0], self.recruit_sd[self.t], shocks)
        if self.year in self.known_recruits:
            self.numbers[:, 0] = self.known_recruits[self.year]

    # The stock as a manager sees it

    def rescale(self, ratio: np.ndarray) -> None:
        super().rescale(ratio)
        is_estimated = self.t == 0 and self.next_numbers is not None
        if not is_estimated and self.year not in {*self.known_recruits, *self.surveyed}:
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
        """Return the stock at the start of year `t`, with no noise from then on.

        The arguments are estimates for the year before: its numbers, the SSBs up to it, its mortality and its
        recruit deviation.
        """
        seen = self.fork()
        seen.t = t
        seen.last_ssb = ssb[-1]
        seen.survival_sd = np.zeros(1)
        seen.survey_shocks = None
        seen.hatchery = self.hatchery.mean(axis=1, keepdims=True)
        years_ahead = self.settings.interim_years + 2
        seen.multipliers = self.noise.expected(t, years_ahead, deviation)
        if isinstance(self.survival_effect, SurvivalEffect):
            seen.survival_effect = self.survival_effect.expected(t, years_ahead)
        seen.cohorts.numbers = numbers
        seen.cohorts.ssb = ssb
        seen._advance(pressure)
        return seen

    def foreseen(self, error: np.ndarray | float = 1.0, ssb_error: np.ndarray | None = None) -> Self:
        error, ssb_error = errors_by_group(error, ssb_error)
        cohorts, pressure = self.year_before
        source = self.fork()
        if self.t == 0 and self.next_numbers is not None:
            source.next_numbers = self.next_numbers * error
        past_ssb = [ssb * ssb_error for ssb in cohorts.ssb]
        return source.resumed(self.t, cohorts.numbers * error, past_ssb, pressure)

    def unassessed(self) -> np.ndarray:
        n_year_classes = self.t + (self.next_numbers is None)
        return np.arange(self.numbers.shape[1]) < n_year_classes

    def unseen(self, model: Model) -> np.ndarray:
        recruited = len(model.stock.years) + self.t - np.arange(self.numbers.shape[1])
        stated = [year - model.stock.years[0] for year in (*self.known_recruits, *self.surveyed)]
        return ~np.isin(recruited, [*_seen_year_classes(model), *stated])


class AgeProjection(LifeCycle):
    def future(self, model: Model, draws: xr.Dataset, past: xr.Dataset, seed: int, noise: bool) -> Future:
        return AgeFuture(model, draws, past, seed, noise)
