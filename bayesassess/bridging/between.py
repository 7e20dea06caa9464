"""Data that lie between an old stock's and a new one's: the new data, with some parts still as they were."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from ..inputs.stock.ages import BIOLOGY, AgeStock, later_biology
from ..inputs.stock.base import Stock


def _last_year_with(known: np.ndarray, stock: Stock) -> int:
    return int(stock.years[known].max(initial=stock.years[0] - 1))


def _until(data: xr.Dataset, year: int) -> xr.Dataset:
    return data.sel(year=slice(None, year))


def _as_before(new: xr.Dataset, old: xr.Dataset, name: str, after_year: int) -> xr.DataArray:
    """Return a table of the new data, with whatever the old data had, or lacked, after a year."""
    return new[name].where(new["year"] <= after_year, old[name].reindex_like(new[name]))


def _with_old_catch(old: Stock, new: xr.Dataset) -> xr.Dataset:
    """Return the new data without the catches that had not been reported in full before."""
    last_reported = _last_year_with(~np.isnan(old.landings), old)
    old_data = old.to_dataset()
    tables = [name for name in ("catch", "total_landings") if name in new]
    data = new.assign({name: _as_before(new, old_data, name, last_reported) for name in tables})
    return _until(data, int(old.years[-1]))


def _with_old_survey(old: Stock, new: xr.Dataset) -> xr.Dataset:
    """Return the new data of a stock without ages, without the later years of its one survey or index."""
    name = "survey" if "survey" in new else "index"
    old_data = old.to_dataset()
    surveyed = old_data[name].notnull().values.reshape(len(old.years), -1).any(axis=1)
    data = new.assign({name: _as_before(new, old_data, name, _last_year_with(surveyed, old))})
    has_catch = data["catch"].notnull().values.reshape(data.sizes["year"], -1).any(axis=1)
    return _until(data, int(data["year"].values[has_catch].max(initial=old.years[-1])))


def _index_rows(
    old: AgeStock, new: AgeStock, updated: Collection[str], waiting: Collection[str]
) -> pd.DataFrame:
    """Return the new rows of the updated indices and, of those still waiting, the years that they had before."""
    rows = new.indices
    last_before = rows["name"].map(old.indices.groupby("name")["year"].max()).astype(float)
    is_revision = rows["name"].isin(waiting) & (rows["year"] <= last_before)
    dropped = old.indices["name"].isin(set(waiting) - set(rows["name"]))
    kept = rows[rows["name"].isin(updated) | is_revision]
    return pd.concat([kept, old.indices[dropped]]) if dropped.any() else kept


def _with_old_biology(old: AgeStock, stock: AgeStock) -> AgeStock:
    """Return the stock with the old weights, maturity and M, which are carried on into any new years.

    A year whose ages are grouped in another way keeps its new biology, since the old would not suit its catch.
    """
    if not np.array_equal(old.ages, stock.ages):
        return stock
    carried_on = old.continued(old.biology("pope"), max(stock.years[-1] - old.years[0] + 1, len(old.years)))
    row = (stock.years - old.years[0]).clip(min=0)
    suits = (stock.years >= old.years[0]) & (stock.oldest == old.oldest[row.clip(max=len(old.years) - 1)])
    tables = {
        name: np.where(suits[:, None], getattr(carried_on, name)[row], getattr(stock, name))
        for name in BIOLOGY
    }
    if len(stock.ages) == 1:  # its catch is known in tonnes
        tables["catch"] = stock.catch * stock.catch_weight / tables["catch_weight"]
    later = old.later_biology.sel(later_year=old.later_biology["later_year"] > stock.years[-1])
    return replace(stock, later_biology=later if later.sizes["later_year"] else later_biology({}), **tables)


def data_between(
    old: Stock, new: Stock, *, catch: bool, indices: Collection[str], waiting: Collection[str], biology: bool
) -> Stock:
    """Return the data with every past catch and index value revised, and with only some of what else is new.

    Parameters
    ----------
    catch
        Whether to take the catches of the new years.
    indices, waiting
        The indices whose new values are taken, and those whose new values are not.
    biology
        Whether to take the new weights, maturity and M, of all years.
    """
    data = new.to_dataset()
    if not catch:
        data = _with_old_catch(old, data)
    if not (isinstance(old, AgeStock) and isinstance(new, AgeStock)):
        return type(new).from_dataset(_with_old_survey(old, data) if waiting else data)
    stock = replace(AgeStock.from_dataset(data), indices=_index_rows(old, new, indices, waiting))
    return stock if biology else _with_old_biology(old, stock)
