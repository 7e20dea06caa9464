"""A model whose tables run on into the projected years, so that simulated data can be laid out as real data are."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from ...draws import given_biology
from ...fit import thin
from ...inputs.hatchery import hatchery_recruits
from ...inputs.model import Model
from ...inputs.stock.ages import BIOLOGY, AgeStock, later_biology
from ...inputs.variants import variant
from ..reference.basis import basis_of

RECENT_VALUES = 5  # of a series, from which its usual interval and stated variance are taken


def _future_index_rows(stock: AgeStock, n_years: int) -> pd.DataFrame:
    """Return a placeholder for each index value to come. A series goes on at its usual interval, unless it has
    already missed a turn."""
    last_year = stock.years[-1]
    rows = []
    for (name, age), series in stock.indices.sort_values("year").groupby(["name", "age"]):
        usual_gap = series["year"].diff().tail(RECENT_VALUES).median()
        interval = max(int(np.nan_to_num(usual_gap)), 1)
        next_year = series["year"].max() + interval
        if next_year < last_year:
            continue
        variance = series["variance"].tail(RECENT_VALUES).mean()
        years = range(next_year, last_year + n_years + 1, interval)
        rows += [(name, age, year, 1.0, variance) for year in years if year > last_year]
    return pd.DataFrame(rows, columns=["name", "age", "year", "value", "variance"])


def _continued_biology(model: Model, draws: xr.Dataset, n_years: int) -> dict[str, np.ndarray]:
    """Return each table of the data's biology, followed by whatever is given for later years, or else the future's."""
    stock = model.age_stock
    future = basis_of(model, thin(draws, 1).assign(given_biology(model))).biology
    n_pooled_ages = len(stock.ages) - stock.oldest[-1] - 1
    tables = {}
    for name in BIOLOGY:
        later = np.tile(np.pad(getattr(future, name), (0, n_pooled_ages), "edge"), (n_years, 1))
        if name in stock.later_biology:
            given = stock.later_biology[name].values[:n_years]
            later[: len(given)] = np.where(np.isnan(given), later[: len(given)], given)
        tables[name] = np.vstack([getattr(stock, name), later])
    return tables


def continued_model(model: Model, draws: xr.Dataset, n_years: int) -> Model:
    """Return the model with later years, whose biology is the future's and whose data are placeholders."""
    stock = model.age_stock
    later_catch = np.tile(np.where(stock.exists[-1], 1.0, np.nan), (n_years, 1))
    indices = pd.concat([stock.indices, _future_index_rows(stock, n_years)], ignore_index=True)
    years = stock.years[0] + np.arange(len(stock.years) + n_years)
    longer = replace(
        stock,
        years=years,
        oldest=np.pad(stock.oldest, (0, n_years), "edge"),
        plus_group=stock.plus_group,
        catch=np.vstack([stock.catch, later_catch]),
        indices=indices.astype(stock.indices.dtypes),
        total_landings=np.pad(stock.total_landings, (0, n_years), constant_values=np.nan),
        hatchery=hatchery_recruits(model, years),
        releases=np.pad(stock.releases, (0, n_years)),
        later_biology=later_biology({}),
        fleets=None,
        **_continued_biology(model, draws, n_years),
    )
    return variant(model, longer)
