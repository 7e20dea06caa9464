"""The draws of a moulting stock, and their totals."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...draws import Summable, Totals, label_draws
from ...inputs.model import Model
from ...population.catch import pulse_f
from ...population.stages import StageCycle
from .stages import stage_cycle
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


class MoultingDraws(Summable):
    def totals(self, model: Model, draws: xr.Dataset) -> Totals:
        cycle, f = cycle_of(model, draws), draws["F"].values
        by_category = cycle.biomass(draws["numbers"].values)
        biomass, catch = by_category.sum(axis=-1), (by_category * -np.expm1(-f)).sum(axis=-1)
        entering = stage_cycle(model.settings, stages_of(model.settings).recruit_instar)
        recruits = (
            draws["numbers"].sel(stage=[entering.stages[i] for i in entering.recruits]).values.sum(axis=-1)
        )
        return Totals(cycle.ssb(by_category, f), biomass, recruits, catch, pulse_f(catch, biomass))

    def groups(self, model: Model, values: xr.DataArray) -> tuple[list[str], np.ndarray]:
        return list(values[values.dims[-1]].values), np.ones(values.shape[1:], bool)
