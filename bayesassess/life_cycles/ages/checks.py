"""What the checks need of a stock with ages."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from ...diagnostics.fitted import (
    Fitted,
    composition_fit,
    fitted_cells,
    index_fit,
    overlaid,
    own_index_fit,
)
from ...diagnostics.forecast import next_indices, run_on
from ...draws import biology_of
from ...fit import Fit
from ...inputs.catch_design import landed_weight
from ...inputs.index_design import index_design
from ...inputs.model import Model
from ...inputs.stock.base import Stock
from ...inputs.variants import variant
from ...life_cycle import LifeCycle
from ...messages import message
from ...population.cohorts import total


def _landings_fit(model: Model, draws: xr.Dataset) -> Fitted:
    stock = model.age_stock
    biology = replace(biology_of(model, draws), catch_weight=landed_weight(stock))
    landed = total(draws["numbers"].values, biology.yield_weight(draws["F"].values))[..., None]
    sd = np.array(model.settings.process.landings_sd)
    return fitted_cells(["landings"], stock.years, stock.landings[:, None], landed, sd)


class AgeChecks(LifeCycle):
    """The part of the life cycle that `diagnose` uses."""

    def fitted(self, model: Model, draws: xr.Dataset) -> dict[str, Callable[[], Fitted]]:
        found: dict[str, Callable[[], Fitted]] = {}
        if model.settings.index:
            found["index"] = lambda: own_index_fit(model, draws)[0]
        if "composition_sd" in draws:
            found["composition"] = lambda: composition_fit(
                model, draws, draws["numbers"].values, draws["F"].values
            )
        if "landings_sd" in draws:
            found["landings"] = lambda: _landings_fit(model, draws)
        return found

    def with_observations(self, model: Model, made: Mapping[str, pd.DataFrame]) -> Stock:
        stock = model.age_stock
        if "composition" in made:
            ages = [f"age {age}" for age in stock.ages]
            stock = replace(stock, catch=overlaid(made["composition"], stock.years, ages, stock.catch))
        landings = stock.landings[:, None]
        new_landings = overlaid(made["landings"], stock.years, ["landings"], landings)
        scale = new_landings / np.fmax(landings, 1e-300)
        stock = replace(stock, catch=stock.catch * scale, total_landings=stock.total_landings * scale[:, 0])
        if "index" in made:
            labels = index_design(model).series[["name", "age"]]
            rows = made["index"].join(labels, on="series")[["name", "age", "year", "value"]]
            stock = replace(stock, indices=rows.merge(stock.indices.drop(columns="value"), "left"))
        return stock

    def hindcasts(self, model: Model, peel: Fit, seed: int) -> pd.DataFrame | None:
        numbers, f = run_on(peel, seed)
        found = next_indices(model, peel, numbers, f)
        if found is None:
            return None
        rows = peel.model.age_stock.indices
        before = index_fit(peel.model, peel.draws, numbers, f, rows[rows["value"] > 0])[0].points
        last_observed = before.groupby("series")["observed"].last()
        naive = found.points["series"].map(last_observed)
        return found.points.assign(predicted=np.exp(np.median(found.mean, axis=0)), naive=naive)

    def with_m_times(self, model: Model, multiplier: float) -> Model:
        stock = model.age_stock
        later = stock.later_biology
        if "m" in later:
            later = later.assign(m=later["m"] * multiplier)
        return variant(model, replace(stock, m=stock.m * multiplier, later_biology=later))

    def why_m_is_fixed(self, model: Model) -> str | None:
        if model.settings.index:
            return None
        return message("m_fixed_without_index")
