"""The draws of a moulting stock, and their totals."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...draws import Totals, label_draws
from ...inputs.model import Model
from ...life_cycle import LifeCycle
from ...population.catch import pulse_f
from ...population.stages import UNFISHED, StageCycle
from .stages import stage_cycle, surviving_to_season
from .stock import stage_stock, stages_of

STAGE_VARIABLES = {
    "numbers": ("year", "stage"),
    "F": ("year", "category"),
    "transition_rate": ("moult",),
    "terminal_share": ("moult",),
    "responds_to_f": ("moult",),
    "survey_sd": ("stage",),
    "survey_efficiency": ("year",),
    "recruit_mean": ("lead", "sex"),
    "recruit_cv": ("lead", "sex"),
}


def stage_draws(model: Model, coords: Mapping[str, object], **values: ArrayLike) -> xr.Dataset:
    return label_draws(model, STAGE_VARIABLES, {"category": stage_stock(model).categories, **coords}, values)


def cycle_of(model: Model, draws: xr.Dataset) -> StageCycle:
    first = dict(zip(draws["sex"].values.tolist(), draws["first_instar"].values.tolist(), strict=True))
    return stage_cycle(model.settings, first)


def _landed(model: Model, cycle: StageCycle, biomass: np.ndarray, f: np.ndarray) -> np.ndarray:
    """Return the tonnes by category. A catch not yet reported is a forecast, and has the forecasts' factor."""
    return biomass * -np.expm1(-f) * np.where(np.isnan(model.stock.catch), cycle.catch_factor, 1)


class MoultingDraws(LifeCycle):
    def totals(self, model: Model, draws: xr.Dataset) -> Totals:
        cycle = cycle_of(model, draws)
        f = draws["F"].values
        by_category = cycle.biomass(draws["numbers"].values)
        biomass = by_category.sum(axis=-1)
        catch = _landed(model, cycle, by_category, f).sum(axis=-1)
        entering = stage_cycle(model.settings, stages_of(model.settings).recruit_instar)
        recruits = (
            draws["numbers"].sel(stage=[entering.stages[i] for i in entering.recruits]).values.sum(axis=-1)
        )
        return Totals(cycle.ssb(by_category, f), biomass, recruits, catch, pulse_f(catch, biomass))

    def by_group(self, model: Model, draws: xr.Dataset) -> dict[str, xr.DataArray]:
        cycle = cycle_of(model, draws)
        categories = stages_of(model.settings).category
        numbers = draws["numbers"]
        biomass = draws["F"].copy(data=cycle.biomass(numbers.values))
        catch = biomass.copy(data=_landed(model, cycle, biomass.values, draws["F"].values))
        sexes = xr.DataArray([category.sex for category in categories], dims="category", name="sex")

        def with_sexes(values: xr.DataArray) -> xr.DataArray:
            by_sex = values.groupby(sexes).sum().rename(sex="category")
            return xr.concat(
                [values, by_sex.drop_sel(category=values["category"], errors="ignore")], "category"
            )

        to_season = surviving_to_season(model.settings, cycle)
        fished = np.array(cycle.fished_as) != UNFISHED
        biomass = with_sexes(biomass)
        catch = with_sexes(catch)
        return {
            "biomass_tonnes": biomass,
            "catch_tonnes": catch,
            "exploitation_percent": 100 * catch / biomass,
            "season_numbers_thousands": (numbers * to_season)[..., fished],
            "season_biomass_tonnes": (numbers * cycle.season_weight.sum(axis=1))[..., fished],
        }

    def groups(self, model: Model, values: xr.DataArray) -> tuple[list[str], np.ndarray]:
        return list(values[values.dims[-1]].values), np.ones(values.shape[1:], bool)
