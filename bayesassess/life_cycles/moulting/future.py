"""The replicate futures of a moulting stock."""

from typing import Self

import numpy as np
import xarray as xr

from ...advice.projection.catch import Fishable
from ...advice.projection.future import Future, errors_by_group
from ...advice.reference.cohorts import by_age
from ...inputs.model import Model
from ...life_cycle import LifeCycle
from ...population.arrays import Number
from ...population.catch import pulse_f
from ...population.curves import lognormal_noise
from ...population.stages import UNFISHED, next_survey
from .direct import current_f
from .draws import cycle_of
from .stock import stages_of

# The streams of random numbers
RECRUITS = 1
SURVIVAL = 5


class StageFuture(Future):
    """Stages that are fished and then moult. The first year is that of the last survey, whose fishery is to come."""

    spawns_after_fishing = True

    def __init__(self, model: Model, draws: xr.Dataset, past: xr.Dataset, seed: int, noise: bool) -> None:
        super().__init__(model, draws, past, seed, noise)
        pick = self.of_draw
        self.cycle = cycle_of(model, draws)
        self.categories = stages_of(model.settings).category
        self.sexes = tuple(dict.fromkeys(category.sex for category in self.categories))

        self.numbers = by_age(draws["numbers"].values[pick, -1])
        self.f_current = current_f(model, draws["F"].values)[pick]
        self.f_interim = draws["F"].values[pick, -1]
        self.last_ssb = self.past["ssb_tonnes"].values[pick, -2]
        self.last_catch = self.past["catch_tonnes"].values[pick, -2]

        self.transition_rate = by_age(draws["transition_rate"].values[pick])
        self.terminal_share = by_age(draws["terminal_share"].values[pick])
        self.feels_f = (np.array(self.cycle.fished_as) != UNFISHED).astype(float)
        self.feels_f[[step.source for step in self.cycle.steps]] *= draws["responds_to_f"].values[0]

        zero = np.zeros(len(pick))
        survival_sd = self._year_effect(draws, "survival_sd") if noise else zero
        self.survival = lognormal_noise(
            zero, survival_sd, zero, self.rng(SURVIVAL).standard_normal(self.shape)
        )
        self.mean_recruits = self._by_year(draws["recruit_mean"])
        self.recruits = self.mean_recruits * self._recruit_noise(draws, noise)

    def _year_effect(self, draws: xr.Dataset, name: str) -> np.ndarray:
        """Return a parameter of the year effects by replicate, or zero for a fit that has none."""
        return draws[name].values[self.of_draw] if name in draws else np.zeros(len(self.of_draw))

    def _by_year(self, by_lead: xr.DataArray) -> np.ndarray:
        """Return values by year, replicate and sex. Those of the longest lead serve all later years."""
        lead = np.arange(len(self.years)).clip(max=by_lead.sizes["lead"] - 1)
        return by_lead.values[:, lead][self.of_draw].swapaxes(0, 1)

    def _recruit_noise(self, draws: xr.Dataset, noise: bool) -> np.ndarray:
        """Return multipliers of the mean recruits, by year, replicate and sex."""
        cv = self._by_year(draws["recruit_cv"]) * noise
        shocks = self.rng(RECRUITS).standard_normal(cv.shape)
        if not draws["shared_year_class"].values[0]:  # FRA's normal errors, independent between the sexes
            return (1 + cv * shocks).clip(0)
        rho = self._year_effect(draws, "recruit_rho")[:, None]
        last = self._year_effect(draws, "last_recruit_deviation")[:, None]
        innovation_sd = np.sqrt(np.log1p(cv[0] ** 2) * (1 - rho**2))
        return lognormal_noise(last, innovation_sd, rho, shocks[..., :1])

    def open_to_fishing(self) -> Fishable:
        return Fishable(self.cycle.biomass(self.numbers) * self.cycle.catch_factor)

    def biomass(self) -> np.ndarray:
        return self.cycle.biomass(self.numbers).sum(axis=-1)

    def ssb_at(self, f: np.ndarray) -> np.ndarray:
        return self.cycle.ssb(self.cycle.biomass(self.numbers), f)

    def fish(self, f: np.ndarray) -> np.ndarray:
        self.last_ssb = self.ssb_at(f)
        f_by_stage = f[:, self.cycle.fished_as] * self.feels_f
        self.numbers = next_survey(
            self.cycle, self.numbers, f_by_stage, self.transition_rate, self.terminal_share
        )
        self.numbers *= self.survival[self.t, :, None]
        self.numbers[:, self.cycle.recruits] = self.recruits[self.t]
        self.t += 1
        return self.last_ssb

    def foreseen(self, error: np.ndarray | float = 1.0, ssb_error: np.ndarray | None = None) -> Self:
        # The year's own survey comes before its fishery, so only later years are unknown.
        error, ssb_error = errors_by_group(error, ssb_error)
        seen = self.fork()
        seen.numbers = self.numbers * error
        seen.last_ssb = self.last_ssb * ssb_error
        seen.recruits = self.mean_recruits
        seen.survival = np.broadcast_to(1.0, self.shape)
        return seen

    def overall_f(self, f: np.ndarray, catch: Number, biomass: Number) -> np.ndarray:
        """Return the F of one pulse that would take the same catch from all the categories together."""
        return pulse_f(catch, biomass)

    def f_columns(self, f: np.ndarray) -> dict[str, float]:
        catch = self.catch_parts(self.fishable(f).mean(axis=0))
        biomass = self.catch_parts(self.cycle.biomass(self.numbers).mean(axis=0))
        columns = {"mean_F": float(self.overall_f(f, self.catch(f).mean(), self.biomass().mean()))}
        for name in catch:
            columns[f"F_{name}"] = float(self.overall_f(f, catch[name], biomass[name]))
            columns[f"exploitation_{name}_percent"] = 100 * catch[name] / biomass[name]
        for category, own_f in zip(self.categories, f, strict=True):
            columns[f"F_{category.name}"] = own_f
        return columns

    def by_sex(self, tonnes: np.ndarray) -> np.ndarray:
        is_of_sex = np.array([[category.sex == sex for sex in self.sexes] for category in self.categories])
        return tonnes @ is_of_sex

    def catch_parts(self, tonnes: np.ndarray) -> dict[str, float]:
        names = (*self.sexes, *(category.name for category in self.categories))
        return dict(zip(names, (*self.by_sex(tonnes), *tonnes), strict=True))


class MoultingProjection(LifeCycle):
    def future(self, model: Model, draws: xr.Dataset, past: xr.Dataset, seed: int, noise: bool) -> Future:
        return StageFuture(model, draws, past, seed, noise)
