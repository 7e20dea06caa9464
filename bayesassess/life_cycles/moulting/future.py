"""The replicate futures of a moulting stock."""

from typing import Self

import numpy as np
import xarray as xr

from ...advice.projection.future import Future
from ...advice.reference.cohorts import by_age
from ...inputs.model import Model
from ...life_cycle import LifeCycle
from ...population.arrays import Number
from ...population.catch import caught_share, pulse_f
from ...population.curves import lognormal_noise
from ...population.stages import UNFISHED, next_survey
from .direct import current_f
from .draws import cycle_of
from .stock import stages_of


class StageFuture(Future):
    """The first projected year is that of the last survey, whose fishery is still to come."""

    spawns_after_fishing = True

    def __init__(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> None:
        super().__init__(model, draws, seed, noise)
        pick, f = self.of_draw, draws["F"].values
        self.cycle, self.categories = cycle_of(model, draws), stages_of(model.settings).category
        self.sexes = tuple(dict.fromkeys(category.sex for category in self.categories))
        self.numbers = by_age(draws["numbers"].values[pick, -1])
        self.f_current, self.f_interim = current_f(model, f)[pick], f[pick, -1]
        self.last_ssb, self.last_catch = (
            self.past[k].values[pick, -2] for k in ("ssb_tonnes", "catch_tonnes")
        )
        self.rate, self.share = (by_age(draws[k].values[pick]) for k in ("transition_rate", "terminal_share"))
        self.feels_f = (np.array(self.cycle.fished_as) != UNFISHED).astype(float)
        self.feels_f[[step.source for step in self.cycle.steps]] *= draws["responds_to_f"].values[0]

        def own(name: str) -> np.ndarray:
            """Zero for a fit that has no year effects."""
            return draws[name].values[pick] if name in draws else np.zeros(len(pick))

        sd = own("survival_sd") if noise else np.zeros(len(pick))
        self.survival = lognormal_noise(0 * sd, sd, 0 * sd, self.rng(5).standard_normal(self.shape))
        lead = np.arange(self.settings.years).clip(max=draws.sizes["lead"] - 1)
        mean, cv = (draws[k].values[:, lead][pick].swapaxes(0, 1) for k in ("recruit_mean", "recruit_cv"))
        self.mean_recruits = mean
        shocks, cv = self.rng(1).standard_normal(mean.shape), cv * noise
        if draws["shared_year_class"].values[0]:
            variance = np.log1p(cv**2)
            rho, last = (own(name)[:, None] for name in ("recruit_rho", "last_recruit_deviation"))
            self.recruits = mean * lognormal_noise(
                last, np.sqrt(variance * (1 - rho**2))[0], rho, shocks[..., :1]
            )
        else:  # FRA's normal errors, independent between the sexes
            self.recruits = mean * (1 + cv * shocks).clip(0)

    def fishable(self, f: np.ndarray) -> np.ndarray:
        return self.cycle.biomass(self.numbers) * caught_share(f, 0.0, "pope") * self.cycle.catch_factor

    def biomass(self) -> np.ndarray:
        return self.cycle.biomass(self.numbers).sum(axis=-1)

    def ssb_at(self, f: np.ndarray) -> np.ndarray:
        return self.cycle.ssb(self.cycle.biomass(self.numbers), f)

    def fish(self, f: np.ndarray) -> np.ndarray:
        self.last_ssb = self.ssb_at(f)
        by_stage = f[:, self.cycle.fished_as] * self.feels_f
        self.numbers = next_survey(self.cycle, self.numbers, by_stage, self.rate, self.share)
        self.numbers *= self.survival[self.t, :, None]
        self.numbers[:, self.cycle.recruits] = self.recruits[self.t]
        self.t += 1
        return self.last_ssb

    def foreseen(self, error: np.ndarray | float = 1.0) -> Self:
        """The year's own survey comes before its fishery, so only later years are unknown."""
        seen = self.fork()
        seen.rescale(np.broadcast_to(error, len(self.numbers)))
        seen.recruits, seen.survival = self.mean_recruits, np.broadcast_to(1.0, self.shape)
        return seen

    def overall_f(self, f: np.ndarray, catch: Number, biomass: Number) -> np.ndarray:
        """That of one pulse which would take the same catch from all the categories."""
        return pulse_f(catch, biomass)

    def f_columns(self, f: np.ndarray) -> dict[str, float]:
        catch, biomass = (
            self.catch_parts(x.mean(axis=0)) for x in (self.fishable(f), self.cycle.biomass(self.numbers))
        )
        found = {"mean_F": float(self.overall_f(f, self.catch(f).mean(), self.biomass().mean()))}
        for name in catch:
            found |= {
                f"F_{name}": float(self.overall_f(f, catch[name], biomass[name])),
                f"exploitation_{name}_percent": 100 * catch[name] / biomass[name],
            }
        return found | {f"F_{category.name}": own for category, own in zip(self.categories, f, strict=True)}

    def by_sex(self, tonnes: np.ndarray) -> np.ndarray:
        return tonnes @ np.array(
            [[category.sex == sex for sex in self.sexes] for category in self.categories]
        )

    def catch_parts(self, tonnes: np.ndarray) -> dict[str, float]:
        names = (*self.sexes, *(category.name for category in self.categories))
        return dict(zip(names, (*self.by_sex(tonnes), *tonnes), strict=True))


class MoultingProjection(LifeCycle):
    def future(self, model: Model, draws: xr.Dataset, seed: int, noise: bool) -> Future:
        return StageFuture(model, draws, seed, noise)
