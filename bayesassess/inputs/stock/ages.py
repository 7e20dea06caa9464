"""A stock whose data are aligned by year and age."""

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
    indices: pd.DataFrame  # name, age, year, value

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
        return np.where(np.isnan(self.catch).all(axis=1), np.nan, total)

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

    def peel(self, count: int) -> Self:
        """The data as they stood `count` years earlier. A current index keeps its lead or lag on the catch."""
        last = self.years[-1]
        end = self.indices.groupby("name")["year"].transform("max")
        kept = self.indices[self.indices["year"] <= end.where(end >= last - 1, last) - count]
        return replace(self._first_years(len(self.years) - count, "oldest", "catch", *BIOLOGY), indices=kept)

    def to_dataset(self) -> xr.Dataset:
        variables: dict[str, object] = {k: (("year", "age"), getattr(self, k)) for k in ("catch", *BIOLOGY)}
        variables |= {"oldest": ("year", self.oldest), "plus_group": int(self.plus_group)}
        for column, kind in (("name", str), ("age", int), ("year", int), ("value", float)):
            variables[f"index_{column}"] = ("observation", self.indices[column].to_numpy().astype(kind))
        return xr.Dataset(variables, {"year": self.years, "age": self.ages})

    @classmethod
    def from_dataset(cls, saved: xr.Dataset) -> Self:
        indices = pd.DataFrame({k: saved[f"index_{k}"].values for k in ("name", "age", "year", "value")})
        arrays = {name: saved[name].values for name in ("oldest", "catch", *BIOLOGY)}
        years, ages, plus_group = saved["year"].values, saved["age"].values, bool(saved["plus_group"])
        return cls(years=years, ages=ages, plus_group=plus_group, indices=indices, **arrays)
