"""A stock whose data are aligned by year and age."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from ...population.catch import Equation
from ...population.per_recruit import Biology
from ..formats.contents import ALL_AGES
from .base import Stock
from .fleets import Fleets

__all__ = ["ALL_AGES", "BIOLOGY", "AgeStock", "later_biology"]

BIOLOGY = ("weight", "catch_weight", "maturity", "m", "f_before_spawning", "m_before_spawning")

_BY_YEAR = {"total_landings": np.nan, "hatchery": 0.0, "releases": 0.0}  # with the value where none is given
_INDEX_COLUMNS: dict[str, type] = {"name": str, "age": int, "year": int, "value": float, "variance": float}


@dataclass(frozen=True, eq=False)
class AgeStock(Stock):
    """The data of a stock with ages, in tables by year and age.

    Above a year's oldest group, the catch is NaN and the biology repeats that group's.
    """

    ages: np.ndarray
    oldest: np.ndarray  # position of each year's oldest group
    plus_group: bool
    weight: np.ndarray
    catch_weight: np.ndarray
    maturity: np.ndarray
    m: np.ndarray
    f_before_spawning: np.ndarray
    m_before_spawning: np.ndarray
    indices: pd.DataFrame  # name, age, year, value, and the known variance of its log
    total_landings: np.ndarray  # tonnes by year, which stand in where there are no ages; NaN where not given
    hatchery: np.ndarray  # recruits by year that came from a hatchery
    releases: np.ndarray  # the hatchery fish released for them
    later_biology: xr.Dataset  # whatever of BIOLOGY is given for years past the catch; NaN for the rest

    @property
    def exists(self) -> np.ndarray:
        """Whether each year has each age as a group of its own, or as its plus group."""
        return np.arange(len(self.ages)) <= self.oldest[:, None]

    @property
    def age_group(self) -> np.ndarray:
        """The group of each cell: 0 for the youngest age, 2 for each year's oldest group, and 1 between."""
        age = np.arange(len(self.ages))
        return np.where(age == 0, 0, np.where(age >= self.oldest[:, None], 2, 1))

    @property
    def landings(self) -> np.ndarray:
        """The tonnes of each year's reported cells, and NaN for a year with none."""
        total = np.nansum(self.catch * self.catch_weight, axis=1)
        return np.where(np.isnan(self.catch).all(axis=1), self.total_landings, total)

    @property
    def landings_by_fleet(self) -> np.ndarray:
        """The tonnes of `landings` by fleet and year, for a stock with fleets. A year without ages is NaN."""
        assert self.fleets
        tonnes = np.nansum(self.catch * self.fleets.share * self.fleets.weight, axis=2)
        return np.where(np.isnan(self.catch).all(axis=1), np.nan, tonnes)

    @property
    def was_fished(self) -> np.ndarray:
        """A year with no report was fished too, by an amount that the Bayesian model estimates."""
        return self.landings != 0

    @property
    def comparable(self) -> np.ndarray:
        oldest = self.oldest[:, None]
        last = self.oldest[-1]
        return (oldest == last) | (np.arange(len(self.ages)) < np.minimum(oldest, last))

    @property
    def first_projected_year(self) -> int:
        return int(self.years[-1]) + 1

    def index_years(self, name: str) -> int:
        """Return the number of years in which an index has a positive value."""
        rows = self.indices
        return rows.loc[(rows["name"] == name) & (rows["value"] > 0), "year"].nunique()

    def biology(self, equation: Equation) -> Biology:
        """Return the weights, maturity and M as they were given."""
        arrays = {name: getattr(self, name) for name in BIOLOGY}
        return Biology(**arrays, plus_group=self.plus_group, equation=equation)

    def continued(self, biology: Biology, n_years: int) -> Biology:
        """Return the biology over `n_years`. Past the catch it is what is given, or else the last year's."""
        longer = biology.map(lambda table: table[np.arange(n_years).clip(max=len(table) - 1)])
        for name, given in self.later_biology.items():
            rows = getattr(longer, str(name))[len(self.years) :][: len(given)]
            rows[:] = np.where(np.isnan(given.values[: len(rows)]), rows, given.values[: len(rows)])
        return longer

    def _indices_known(self, count: int) -> pd.DataFrame:
        """Return the observations that were known `count` years earlier. A current index keeps its lead or lag."""
        last = self.years[-1]
        rows = self.indices
        years = rows.drop_duplicates(["name", "year"]).sort_values("year").groupby("name")["year"]
        end = years.max()
        interval = years.agg(lambda own: own.diff().median())
        # An index that ends a year early is reported late, unless it skips years anyway.
        is_current = (end >= last) | ((end == last - 1) & (interval == 1))
        end = end.where(is_current, last)
        return rows[rows["year"] <= rows["name"].map(end).astype(float) - count]

    def _later_biology_known(self, count: int) -> xr.Dataset:
        """Return biology as many years ahead as now, with the values that those years turned out to have."""
        later = self.later_biology.assign_coords(later_year=self.later_biology["later_year"] - count)
        for name in later.data_vars:
            whole = np.concatenate([getattr(self, str(name)), self.later_biology[name]])
            known = whole[len(self.years) - count :][: later.sizes["later_year"]]
            later[name] = later[name].copy(data=np.where(np.isnan(later[name]), np.nan, known))
        return later

    def peel(self, count: int) -> Self:
        n_years = len(self.years) - count
        return replace(
            self._first_years(n_years, "oldest", "catch", *_BY_YEAR, *BIOLOGY),
            indices=self._indices_known(count),
            later_biology=self._later_biology_known(count),
            fleets=self.fleets and self.fleets.first_years(n_years),
        )

    def to_dataset(self) -> xr.Dataset:
        variables: dict[str, object] = {}
        for name in ("catch", *BIOLOGY):
            variables[name] = (("year", "age"), getattr(self, name))
        for name in ("oldest", *_BY_YEAR):
            variables[name] = ("year", getattr(self, name))
        variables["plus_group"] = int(self.plus_group)
        rows = self.indices.reindex(columns=list(_INDEX_COLUMNS))
        for name, kind in _INDEX_COLUMNS.items():
            variables[f"index_{name}"] = ("observation", rows[name].to_numpy().astype(kind))
        variables |= {f"later_{name}": values for name, values in self.later_biology.items()}
        if self.fleets:
            variables |= self.fleets.to_variables()
        return xr.Dataset(variables, {"year": self.years, "age": self.ages})

    @classmethod
    def from_dataset(cls, saved: xr.Dataset) -> Self:
        """Restore the stock. Format 1 lacks the known variances and all that follows `indices`, and 2 the fleets."""
        years = saved["year"].values
        arrays = {name: saved[name].values for name in ("oldest", "catch", *BIOLOGY)}
        for name, absent in _BY_YEAR.items():
            arrays[name] = saved[name].values if name in saved else np.full(len(years), absent)
        columns = {name: saved[f"index_{name}"].values for name in _INDEX_COLUMNS if f"index_{name}" in saved}
        later = {name: saved[f"later_{name}"].to_pandas() for name in BIOLOGY if f"later_{name}" in saved}
        return cls(
            years=years,
            ages=saved["age"].values,
            plus_group=bool(saved["plus_group"]),
            indices=pd.DataFrame(columns).reindex(columns=list(_INDEX_COLUMNS)),
            later_biology=later_biology(later),
            fleets=Fleets.from_dataset(saved),
            **arrays,
        )


def later_biology(tables: Mapping[str, pd.DataFrame]) -> xr.Dataset:
    """Return the biology of the years past the catch, from tables by year and age."""
    if not tables:
        return xr.Dataset(coords={"later_year": np.zeros(0, int)})
    return xr.Dataset(
        {name: xr.DataArray(table, dims=("later_year", "age")) for name, table in tables.items()}
    )
