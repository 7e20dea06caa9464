"""The totals of a stock with ages."""

import numpy as np
import xarray as xr

from ...draws import Totals, biology_of
from ...inputs.model import Model
from ...life_cycle import LifeCycle
from ...population.catch import caught_share
from ...population.cohorts import total


class AgeDraws(LifeCycle):
    def totals(self, model: Model, draws: xr.Dataset) -> Totals:
        numbers = draws["numbers"].values
        f = draws["F"].values
        biology = biology_of(model, draws)
        exists = model.age_stock.exists
        weights = (biology.spawning_weight(f), biology.weight, biology.yield_weight(f))
        ssb, biomass, catch = (total(numbers, weight) for weight in weights)
        return Totals(ssb, biomass, numbers[..., 0], catch, (f * exists).sum(axis=-1) / exists.sum(axis=-1))

    def by_group(self, model: Model, draws: xr.Dataset) -> dict[str, xr.DataArray]:
        numbers = draws["numbers"].values
        f = draws["F"].values
        biology = biology_of(model, draws)
        caught = numbers * caught_share(f, biology.m, biology.equation)
        found = {
            "catch_thousands": caught,
            "catch_tonnes": caught * biology.catch_weight,
            "biomass_tonnes": numbers * biology.weight,
            "ssb_tonnes": numbers * biology.spawning_weight(f),
            "selectivity": f / np.maximum(f.max(axis=-1, keepdims=True), 1e-300),
        }
        given = {"weight_kg": biology.weight, "maturity": biology.maturity}
        given = {name: values.reshape(-1, *f.shape[1:]) for name, values in given.items()}
        return {name: draws["F"].copy(data=values) for name, values in found.items()} | {
            name: draws["F"][: len(values)].copy(data=values) for name, values in given.items()
        }

    def groups(self, model: Model, values: xr.DataArray) -> tuple[list[str], np.ndarray]:
        """Return each age's name and years. One that is the plus group in only some years reads as "4 / 4+"."""
        stock = model.age_stock
        labels = []
        for i, age in enumerate(stock.ages):
            pooled = (stock.oldest == i)[stock.exists[:, i]] & stock.plus_group
            labels.append(f"{age}+" if pooled.all() else f"{age} / {age}+" if pooled.any() else str(age))
        return labels, stock.exists
