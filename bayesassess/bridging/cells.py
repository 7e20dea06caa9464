"""A stock's data as a list of cells, and the cells that differ between two stocks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from ..inputs.model import Model
from ..inputs.settings.data import Data
from ..inputs.stock.ages import ALL_AGES, BIOLOGY, AgeStock
from ..inputs.stock.base import Stock
from ..inputs.units import KILOGRAMS, THOUSANDS, TONNES

KEYS = ["table", "name", "age", "year"]
TOLERANCE = 1e-9  # relative: a change of units can move a value's last digit
_DIGITS = 10

# Each variable of a stock's dataset goes by the key of the model file that gives it.
_TABLES = {
    "catch": "catch_at_age",
    "weight": "weight_at_age",
    "catch_weight": "catch_weight_at_age",
    "m": "natural_mortality",
    "total_landings": "landings",
    "hatchery": "hatchery_recruits",
    "releases": "hatchery_releases",
    "survey": "survey_numbers",
    "index": "indices",
}
_COUNTS = ("catch_at_age", "hatchery_recruits", "hatchery_releases", "survey_numbers", "fleet_catch_at_age")
_WEIGHTS = ("weight_at_age", "catch_weight_at_age", "fleet_weight_at_age")
_TONNAGES = ("landings", "catch_by_category")
_OBSERVED = ("catch_at_age", "indices", "survey_numbers", *_TONNAGES)


def _listed(table: str, values: xr.DataArray) -> pd.DataFrame:
    """Return an array's cells. A stage, a category or a fleet is a cell's name."""
    renamed = {"later_year": "year", "stage": "name", "category": "name", "fleet": "name"}
    grids = np.meshgrid(*(values[dim].values for dim in values.dims), indexing="ij")
    labels = {renamed.get(str(dim), dim): grid.ravel() for dim, grid in zip(values.dims, grids, strict=True)}
    return pd.DataFrame(
        {"table": table, "name": "", "age": ALL_AGES, **labels, "value": values.values.ravel()}
    )


def _age_tables(stock: AgeStock) -> Iterator[pd.DataFrame]:
    data = stock.to_dataset()
    if len(stock.ages) == 1:  # its catch is given in tonnes, and its numbers follow from the weights
        yield _listed("landings", (data["catch"] * data["catch_weight"]).isel(age=0, drop=True))
    else:
        yield _listed(_TABLES["catch"], data["catch"])
    for name in ("total_landings", "hatchery", "releases"):
        yield _listed(_TABLES[name], data[name])
    for name in BIOLOGY:
        table = _TABLES.get(name, name)
        yield _listed(table, data[name].where(stock.exists))
        if name in stock.later_biology:
            yield _listed(table, stock.later_biology[name])
    if "fleet_share" in data:
        yield _listed("fleet_catch_at_age", data["fleet_share"] * data["catch"])
        yield _listed("fleet_weight_at_age", data["fleet_weight"].where(data["catch"].notnull()))
    rows = stock.indices
    yield rows.assign(table="indices")
    yield rows.assign(table="index_variance", value=rows["variance"])


def _other_tables(stock: Stock) -> Iterator[pd.DataFrame]:
    for name, values in stock.to_dataset().items():
        table = _TABLES.get(str(name), str(name))
        if name == "catch":
            table = "catch_by_category" if values.ndim > 1 else "landings"
        yield _listed(table, values)


def cells_of(stock: Stock) -> pd.Series:
    """Return every value of a stock's data, by `KEYS`, in thousands, kg and tonnes. No age is `ALL_AGES`."""
    tables = _age_tables(stock) if isinstance(stock, AgeStock) else _other_tables(stock)
    cells = pd.concat(list(tables)).dropna(subset="value")
    return cells.astype({"age": int, "year": int, "value": float}).set_index(KEYS)["value"]


def _fitted_arrays(stock: Stock) -> dict[str, np.ndarray]:
    """Return the arrays that a fit reads, with the index values in a fixed order."""
    data = stock.to_dataset()
    if "observation" in data.dims:
        order = np.lexsort([data[f"index_{key}"].values for key in ("year", "age", "name")])
        data = data.isel(observation=order)
    return {str(name): each.values for name, each in data.variables.items() if "fleet" not in each.dims}


def _are_equal(one: np.ndarray, other: np.ndarray) -> bool:
    if one.shape != other.shape or one.dtype.kind != "f":
        return np.array_equal(one, other)
    return np.allclose(one, other, rtol=TOLERANCE, atol=0, equal_nan=True)


def same_data(one: Stock, other: Stock) -> bool:
    """Return whether two stocks would give the same fit. How the catch is shared among fleets does not count."""
    first = _fitted_arrays(one)
    second = _fitted_arrays(other)
    return first.keys() == second.keys() and all(_are_equal(first[name], second[name]) for name in first)


def _units(tables: pd.Series, data: Data) -> pd.Series:
    """Return what one unit of each cell's file is in thousands, kg or tonnes."""
    factors = dict.fromkeys(_COUNTS, THOUSANDS[data.catch_unit])
    factors |= dict.fromkeys(_WEIGHTS, KILOGRAMS[data.weight_unit])
    factors |= dict.fromkeys(_TONNAGES, TONNES[data.landings_unit])
    return tables.map(factors).astype(float).fillna(1.0)


def _says_nothing(cells: pd.DataFrame) -> pd.Series:
    """Return which cells belong to a table that is one constant, or that only repeats the stock's weights."""
    by_table = {name: own[["old", "new"]].to_numpy() for name, own in cells.groupby("table")}
    idle = {name for name, values in by_table.items() if np.nanmin(values) == np.nanmax(values)}
    idle -= set(_OBSERVED)
    weights = by_table.get("weight_at_age", ())
    if np.array_equal(by_table.get("catch_weight_at_age", ()), weights, equal_nan=True):
        idle.add("catch_weight_at_age")
    return cells["table"].isin(idle)


def data_changes(old: Model, new: Model) -> pd.DataFrame:
    """Return the cells that are new, revised or removed, in the units of the new model's files."""
    cells = pd.concat(
        {"old": cells_of(old.stock), "new": cells_of(new.stock)}, axis=1, sort=False
    ).reset_index()
    differs = ~np.isclose(cells["old"], cells["new"], rtol=TOLERANCE, atol=0)
    cells = cells[differs & ~_says_nothing(cells)]
    table_order = {name: position for position, name in enumerate(cells["table"].unique())}
    cells = cells.assign(order=cells["table"].map(table_order)).sort_values(["order", "name", "year", "age"])
    unit = _units(cells["table"], new.settings.data)
    changes = cells[KEYS].assign(age=cells["age"].where(cells["age"] != ALL_AGES))
    for side in ("old", "new"):
        changes[side] = [float(f"{value:.{_DIGITS}g}") for value in cells[side] / unit]
    changes["change"] = np.select([cells["old"].isna(), cells["new"].isna()], ["new", "removed"], "revised")
    if not isinstance(new.stock, AgeStock) and new.settings.index:  # its one index has no name in its data
        changes.loc[changes["table"] == "indices", "name"] = new.settings.index[0].name
    return changes
