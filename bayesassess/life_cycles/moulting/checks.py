"""What the checks need of a moulting stock."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from ...diagnostics.fitted import Fitted, fitted_cells, overlaid
from ...diagnostics.forecast import plain_future
from ...fit import Fit
from ...inputs.model import Model
from ...inputs.stock.base import Stock
from ...inputs.variants import variant
from ...life_cycle import LifeCycle
from ...messages import message
from ...population.catch import caught_share
from .draws import cycle_of
from .stock import stage_stock, stages_of


def _survey_fit(model: Model, draws: xr.Dataset) -> Fitted:
    stages = list(draws["stage"].values)
    seen = draws["numbers"].values * draws["survey_efficiency"].values[..., None]
    survey = stage_stock(model).survey_table[stages].to_numpy()
    return fitted_cells(stages, model.stock.years, survey, seen, draws["survey_sd"].values[:, None])


def _landings_fit(model: Model, draws: xr.Dataset) -> Fitted:
    stock = stage_stock(model)
    biomass = cycle_of(model, draws).biomass(draws["numbers"].values)
    landed = biomass * caught_share(draws["F"].values, 0.0, "pope")
    sd = np.array(model.settings.process.landings_sd)
    return fitted_cells(list(stock.categories), stock.years, stock.catch, landed, sd)


class MoultingChecks(LifeCycle):
    """The part of the life cycle that `diagnose` uses."""

    def fitted(self, model: Model, draws: xr.Dataset) -> dict[str, Callable[[], Fitted]]:
        if "survey_sd" not in draws:
            return {}
        return {
            "survey": partial(_survey_fit, model, draws),
            "landings": partial(_landings_fit, model, draws),
        }

    def with_observations(self, model: Model, made: Mapping[str, pd.DataFrame]) -> Stock:
        stock = stage_stock(model)
        survey = overlaid(made["survey"], stock.years, list(stock.stages), stock.survey)
        catch = overlaid(made["landings"], stock.years, list(stock.categories), stock.catch)
        return replace(stock, survey=survey, catch=catch)

    def has_index(self, model: Model) -> bool:
        return True

    def hindcasts(self, model: Model, peel: Fit, seed: int) -> pd.DataFrame:
        future = plain_future(peel, seed)
        cycle = cycle_of(model, peel.draws)
        year = peel.model.stock.years[-1] + 1
        future.fish(future.f_interim)
        weight = pd.Series(cycle.season_weight.sum(axis=1), cycle.stages)
        weight = weight[weight > 0]
        surveyed = stage_stock(model).survey_table[weight.index] @ weight
        efficiency = peel.draws["survey_efficiency"].values[:, -1] if "survey_efficiency" in peel.draws else 1
        row = {
            "series": "survey biomass",
            "year": year,
            "observed": surveyed[year],
            "predicted": np.median(future.biomass() * efficiency),
            "naive": surveyed[year - 1],
        }
        return pd.DataFrame([row])

    def with_m_times(self, model: Model, multiplier: float) -> Model:
        stages = stages_of(model.settings)
        categories = [
            category.model_copy(update={"natural_mortality": category.natural_mortality * multiplier})
            for category in stages.category
        ]
        return variant(
            model,
            stages={
                "category": tuple(categories),
                "terminal_mortality": stages.terminal_mortality * multiplier,
            },
        )

    def why_m_is_fixed(self, model: Model) -> str:
        return message("m_fixed_for_moulting")
