"""The variables of `Fit.draws`, and the quantities that follow from them directly."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .inputs.life_cycle import life_cycle
from .inputs.model import Model
from .population.catch import pulse_f
from .population.per_recruit import Biology
from .population.stages import LifeCycle

# Dimensions after `draw`. docs/results.md gives the meanings.
AGE_VARIABLES = {
    "numbers": ("year", "age"),
    "F": ("year", "age"),
    "recruit_deviation": ("year",),
    "next_numbers": ("age",),
    "composition_sd": ("age_group",),
    "catchability": ("series",),
    "exponent": ("series",),
    "index_sd": ("series",),
}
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


def make_draws(model: Model, coords: dict[str, Any], **values: Any) -> xr.Dataset:
    """Label an estimator's arrays. Each is broadcast over the draws."""
    dims = STAGE_VARIABLES if model.is_moulting else AGE_VARIABLES
    if model.is_moulting:
        coords = {"category": model.stage_stock.categories} | coords
    else:
        coords = {"age": model.age_stock.ages} | coords
        values = {"m_multiplier": 1.0, "survival_sd": 0.0, "curve_corner": 0.0, "recruit_rho": 0.0} | values
    coords = {"draw": np.arange(len(values["numbers"])), "year": model.stock.years} | coords
    variables = {}
    for name, value in values.items():
        own = ("draw", *dims.get(name, ()))
        variables[name] = (own, np.broadcast_to(value, [len(coords[dim]) for dim in own]))
    return xr.Dataset(variables, coords)


def with_m_of(biology: Biology, draws: xr.Dataset) -> Biology:
    """`biology` with each draw's own M, where that was estimated."""
    multiplier = draws["m_multiplier"].values
    if (multiplier == 1).all():
        return biology
    return replace(biology, m=np.multiply.outer(multiplier, biology.m))


def cycle_of(model: Model, draws: xr.Dataset) -> LifeCycle:
    first = dict(zip(draws["sex"].values.tolist(), draws["first_instar"].values.tolist(), strict=True))
    return life_cycle(model.settings, first)


def parents(model: Model, numbers: np.ndarray, spawning_weight: np.ndarray) -> np.ndarray:
    """The SSB that the curve reads, by spawning year. Recruits are not their own parents."""
    return (numbers * spawning_weight)[..., 0 if model.recruit_lag else 1 :].sum(axis=-1)


def history(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """SSB, biomass, recruits, catch and mean F by draw and year."""
    numbers, f = draws["numbers"].values, draws["F"].values
    if model.is_moulting:
        assert model.settings.stages
        cycle = cycle_of(model, draws)
        by_category = cycle.biomass(numbers)
        ssb, biomass = cycle.ssb(by_category, f), by_category.sum(axis=-1)
        catch = (by_category * -np.expm1(-f)).sum(axis=-1)
        entering = life_cycle(model.settings, model.settings.stages.recruit_instar)
        recruits = (
            draws["numbers"].sel(stage=[entering.stages[i] for i in entering.recruits]).values.sum(axis=-1)
        )
        mean_f = pulse_f(catch, biomass)
    else:
        biology, exists = with_m_of(model.biology, draws), model.age_stock.exists
        weights = (biology.spawning_weight(f), biology.weight, biology.yield_weight(f))
        ssb, biomass, catch = (np.einsum("...a,...a->...", numbers, weight) for weight in weights)
        recruits, mean_f = numbers[..., 0], (f * exists).sum(axis=-1) / exists.sum(axis=-1)
    names = ("ssb_tonnes", "biomass_tonnes", "recruits_thousands", "catch_tonnes", "mean_F")
    series = zip(names, (ssb, biomass, recruits, catch, mean_f), strict=True)
    return xr.Dataset({name: (("draw", "year"), values) for name, values in series}, {"year": draws["year"]})
