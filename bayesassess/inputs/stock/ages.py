"""A stock whose data are aligned by year and age."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from ...population.catch import Equation
from ...population.per_recruit import Biology
from .base import Stock

ALL_AGES = -1  # the `age` of an index that is not split by age
BIOLOGY = ("weight", "catch_weight", "maturity", "m", "f_before_spawning", "m_before_spawning")

_BY_YEAR = {"total_landings": np.nan, "hatchery": 0.0, "releases": 0.0}  # with the value where none is given
_INDEX_COLUMNS: dict[str, type] = {"name": str, "age": int, "year": int, "value": float, "variance": float}


@dataclass(frozen=True, eq=False)
class AgeStock(Stock):
    """Tables are year by age. Above a year's oldest group, catch is NaN and biology repeats that group's."""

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
        return np.arange(len(self.ages)) <= self.oldest[:, None]

    @property
    def age_group(self) -> np.ndarray:
        """0 for the youngest age, 2 for each year's oldest group, and 1 between."""
        age = np.arange(len(self.ages))
        return np.where(age == 0, 0, np.where(age >= self.oldest[:, None], 2, 1))

    @property
    def landings(self) -> np.ndarray:
        """Tonnes in the cells that were reported; NaN for a year with none."""
        total = np.nansum(self.catch * self.catch_weight, axis=1)
        return np.where(np.isnan(self.catch).all(axis=1), self.total_landings, total)

    @property
    def was_fished(self) -> np.ndarray:
        """A year with no report was fished too, by an amount that the Bayesian model estimates."""
        return self.landings != 0

    @property
    def comparable(self) -> np.ndarray:
        oldest, last = self.oldest[:, None], self.oldest[-1]
        return (oldest == last) | (np.arange(len(self.ages)) < np.minimum(oldest, last))

    @property
    def first_projected_year(self) -> int:
        return int(self.years[-1]) + 1

    def index_years(self, name: str) -> int:
        """In how many years an index has a positive value."""
        rows = self.indices
        return rows.loc[(rows["name"] == name) & (rows["value"] > 0), "year"].nunique()

    def biology(self, equation: Equation) -> Biology:
        arrays = {name: getattr(self, name) for name in BIOLOGY}
        return Biology(**arrays, plus_group=self.plus_group, equation=equation)

    def continued(self, biology: Biology, n_years: int) -> Biology:
        """The biology over `n_years`: past the catch, what is given for those years, or else the last year's."""
        longer = biology.map(lambda table: table[np.arange(n_years).clip(max=len(table) - 1)])
        for name, given in self.later_biology.items():
            rows = getattr(longer, str(name))[len(self.years) :][: len(given)]
            rows[:] = np.where(np.isnan(given.values[: len(rows)]), rows, given.values[: len(rows)])
        return longer

    def peel(self, count: int) -> Self:
        """The data as they stood `count` years earlier. A current index keeps its lead or lag on the catch."""
        last, rows = self.years[-1], self.indices
        by_index = rows.drop_duplicates(["name", "year"]).sort_values("year").groupby("name")["year"]
        end, interval = by_index.max(), by_index.agg(lambda years: years.diff().median())
        # An index that ends a year early is reported late, unless it skips years anyway.
        end = end.where((end >= last) | ((end == last - 1) & (interval == 1)), last)
        kept = rows[rows["year"] <= rows["name"].map(end).astype(float) - count]
        earlier = self._first_years(len(self.years) - count, "oldest", "catch", *_BY_YEAR, *BIOLOGY)
        later = self.later_biology.assign_coords(later_year=self.later_biology["later_year"] - count)
        for name in (
            later.data_vars
        ):  # as many years ahead as now, with the values that those years turned out to have
            whole = np.concatenate([getattr(self, str(name)), self.later_biology[name]])
            known = whole[len(earlier.years) :][: later.sizes["later_year"]]
            later[name] = later[name].copy(data=np.where(np.isnan(later[name]), np.nan, known))
        return replace(earlier, indices=kept, later_biology=later)

    def to_dataset(self) -> xr.Dataset:
        variables: dict[str, object] = {k: (("year", "age"), getattr(self, k)) for k in ("catch", *BIOLOGY)}
        variables |= {k: ("year", getattr(self, k)) for k in ("oldest", *_BY_YEAR)} | {
            "plus_group": int(self.plus_group)
        }
        rows = self.indices.reindex(columns=list(_INDEX_COLUMNS))
        variables |= {
            f"index_{k}": ("observation", rows[k].to_numpy().astype(kind))
            for k, kind in _INDEX_COLUMNS.items()
        }
        variables |= {f"later_{name}": values for name, values in self.later_biology.items()}
        return xr.Dataset(variables, {"year": self.years, "age": self.ages})

    @classmethod
    def from_dataset(cls, saved: xr.Dataset) -> Self:
        """Format 1 lacks the known variances, and all that follows `indices`."""
        indices = pd.DataFrame(
            {k: saved[f"index_{k}"].values for k in _INDEX_COLUMNS if f"index_{k}" in saved}
        )
        arrays = {name: saved[name].values for name in ("oldest", "catch", *BIOLOGY)}
        years, ages, plus_group = saved["year"].values, saved["age"].values, bool(saved["plus_group"])
        arrays |= {
            k: saved[k].values if k in saved else np.full(len(years), absent)
            for k, absent in _BY_YEAR.items()
        }
        later = later_biology({k: saved[f"later_{k}"].to_pandas() for k in BIOLOGY if f"later_{k}" in saved})
        return cls(
            years=years,
            ages=ages,
            plus_group=plus_group,
            indices=indices.reindex(columns=list(_INDEX_COLUMNS)),
            later_biology=later,
            **arrays,
        )


def later_biology(tables: Mapping[str, pd.DataFrame]) -> xr.Dataset:
    """From tables by year and age."""
    found = xr.Dataset(
        {name: xr.DataArray(table, dims=("later_year", "age")) for name, table in tables.items()}
    )
    return found if tables else xr.Dataset(coords={"later_year": np.zeros(0, int)})
