"""What each index observation measures, as arrays that the PyMC model and the VPA both use."""

from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..population.arrays import Array
from ..population.catch import surviving_share
from .model import Model
from .stock.ages import ALL_AGES


class Terms(NamedTuple):
    """An observation measures a sum of terms, one for each age it covers."""

    observation: np.ndarray
    cell: np.ndarray  # flat position in the year-by-age table
    weight: np.ndarray
    f_part: np.ndarray
    m_part: np.ndarray

    def abundance(self, numbers: Array, f: Array, m: Array, xp: ModuleType = np) -> Array:
        """Each term's value, from tables flattened over year and age."""
        alive = surviving_share(f[..., self.cell], m[..., self.cell], self.f_part, self.m_part, xp)
        return numbers[..., self.cell] * self.weight * alive


@dataclass(frozen=True, eq=False)
class IndexDesign:
    """A series has one catchability: it is an index, or one age of a survey."""

    series: pd.DataFrame  # by label: name, age, exponent (NaN if estimated), error_group
    observations: pd.DataFrame  # series (position), year, value; sorted by series
    terms: Terms

    def abundance(self, numbers: np.ndarray, f: np.ndarray, m: np.ndarray) -> np.ndarray:
        """What each observation measures, from arrays that end in year and age."""
        numbers, f, m = (np.reshape(table, (*table.shape[:-2], -1)) for table in (numbers, f, m))
        starts = np.flatnonzero(np.diff(self.terms.observation, prepend=-1))
        return np.add.reduceat(self.terms.abundance(numbers, f, m), starts, axis=-1)


def index_design(model: Model, rows: pd.DataFrame | None = None) -> IndexDesign:
    """The design for `rows`, by default the stock's own. Later years than the catch reuse its last biology."""
    stock = model.age_stock
    rows = stock.indices if rows is None else rows
    series: dict[str, tuple] = {}
    observations: list[tuple] = []
    terms: list[tuple] = []
    for index in model.settings.index:
        own = rows[rows["name"] == index.name]
        chosen = (stock.ages >= (index.min_age or 0)) & (
            stock.ages <= (999 if index.max_age is None else index.max_age)
        )
        by_age = [
            (age, group.sort_values("year"))
            for age, group in own.groupby("age")
            if (group["value"] > 0).any() and (age == ALL_AGES or chosen[age - stock.ages[0]])
        ]
        for age, group in by_age:
            covered = chosen if age == ALL_AGES else stock.ages == age
            for year, value in zip(group["year"], group["value"], strict=True):
                row = year - stock.years[0]
                y = min(row, len(stock.years) - 1)
                ages, oldest = covered.copy(), stock.oldest[y]
                if not ages[: oldest + 1].any():
                    continue  # an age that this year's plus group has swallowed
                ages[oldest:] = ages[oldest]
                for a in np.flatnonzero(ages):
                    weight = 1.0 if index.tracks == "numbers" else stock.weight[y, a]
                    parts = (index.timing or 0.0,) * 2
                    if index.tracks == "ssb":
                        weight *= stock.maturity[y, a]
                        if index.timing is None:
                            parts = (stock.f_before_spawning[y, a], stock.m_before_spawning[y, a])
                    terms.append((len(observations), row * len(stock.ages) + a, weight, *parts))
                observations.append((len(series), year, value))
            if observations and observations[-1][0] == len(series):
                # A survey's youngest age is usually its noisiest, so it has an error of its own.
                label = index.name if age == ALL_AGES else f"{index.name} age {age}"
                errors = label if age == by_age[0][0] else f"{index.name} older"
                series[label] = (
                    index.name,
                    age,
                    np.nan if index.exponent == "estimate" else index.exponent,
                    errors,
                )
    columns = np.array(terms, float).reshape(-1, 5).T
    return IndexDesign(
        pd.DataFrame(series.values(), list(series), ["name", "age", "exponent", "error_group"]),
        pd.DataFrame(observations, columns=["series", "year", "value"]),
        Terms(columns[0].astype(int), columns[1].astype(int), *columns[2:]),
    )
