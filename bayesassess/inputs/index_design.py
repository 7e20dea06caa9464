"""What each index observation measures, as arrays that the PyMC model and the VPA both use."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..population.arrays import Array
from ..population.catch import surviving_share
from ..population.errors import KnownVariance
from ..population.per_recruit import Biology
from .model import Model
from .settings.index import Index
from .stock.ages import ALL_AGES, AgeStock


class Terms(NamedTuple):
    """An observation measures a sum of terms, one for each age it covers."""

    observation: np.ndarray
    cell: np.ndarray  # flat position in the year-by-age table
    weight: np.ndarray
    f_part: np.ndarray
    m_part: np.ndarray
    selected: np.ndarray  # seen through the fishery's selectivity
    n_ages: int

    def abundance(self, numbers: Array, f: Array, m: Array, xp: ModuleType = np) -> Array:
        """Each term's value, from tables flattened over year and age."""
        own_f = f[..., self.cell]
        each = (
            numbers[..., self.cell]
            * self.weight
            * surviving_share(own_f, m[..., self.cell], self.f_part, self.m_part, xp)
        )
        if not self.selected.any():
            return each
        youngest = self.cell - self.cell % self.n_ages
        largest_f = functools.reduce(xp.maximum, (f[..., youngest + age] for age in range(self.n_ages)))
        return xp.where(self.selected, each * own_f / (largest_f + 1e-100), each)


class Series(NamedTuple):
    """An index, or one age of a survey. Series with the same group label share that parameter in the PyMC model."""

    name: str
    age: int
    exponent: float  # as the VPA takes it: NaN if estimated
    error_group: str
    catchability_group: str
    exponent_group: str


@dataclass(frozen=True, eq=False)
class IndexDesign:
    series: pd.DataFrame  # by label, with the columns of `Series`
    observations: pd.DataFrame  # series (position), year, value, variance; sorted by series
    terms: Terms
    known: KnownVariance

    def abundance(self, numbers: np.ndarray, f: np.ndarray, m: np.ndarray) -> np.ndarray:
        """What each observation measures, from arrays that end in year and age."""
        numbers, f, m = (np.reshape(table, (*table.shape[:-2], -1)) for table in (numbers, f, m))
        starts = np.flatnonzero(np.diff(self.terms.observation, prepend=-1))
        return np.add.reduceat(self.terms.abundance(numbers, f, m), starts, axis=-1)

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """Each observation's nearest younger age in its survey and year, and the gap; itself and 0 if there is none."""
        own = self.series.iloc[self.observations["series"]].reset_index(drop=True)
        here = own[["age"]].assign(position=own.index)
        before = here.groupby([own["name"], self.observations["year"]]).shift().fillna(here).astype(int)
        return before["position"].to_numpy(), (here["age"] - before["age"]).to_numpy()


def group_of(age: int, first_ages: Sequence[int]) -> int:
    """The first age of the group that holds `age`."""
    return max((first for first in first_ages if first <= age), default=first_ages[0])


def _series(index: Index, age: int, youngest: int) -> tuple[str, Series]:
    label = index.name if age == ALL_AGES else f"{index.name} age {age}"

    def group(first_ages: Sequence[int] | None, usual: str) -> str:
        return (
            f"{index.name} from age {group_of(age, first_ages)}" if first_ages and age != ALL_AGES else usual
        )

    # A survey's youngest age is usually its noisiest, so it has an error of its own.
    errors = group(index.sd_groups, label if age == youngest else f"{index.name} older")
    exponent = (
        np.nan if index.exponent == "estimate" else 1.0 if index.exponent == "near_one" else index.exponent
    )
    return label, Series(
        index.name,
        age,
        exponent,
        errors,
        group(index.catchability_groups, label),
        group(index.exponent_groups, index.name),
    )


def _terms(
    index: Index, stock: AgeStock, biology: Biology, covered: np.ndarray, year: int
) -> Iterator[tuple[float, ...]]:
    """Cell, weight, F part, M part and whether selected, for each age of one observation."""
    row = year - stock.years[0]
    y = min(row, len(stock.years) - 1)
    ages, oldest, selected = covered.copy(), stock.oldest[y], index.tracks == "exploitable"
    if selected and stock.landings[y] == 0:
        return  # a closed fishery has no selectivity
    ages[oldest:] = ages[oldest]  # so an age that this year's plus group has swallowed has no terms
    for a in np.flatnonzero(ages):
        weight = 1.0 if index.tracks == "numbers" else biology.weight[row, a]
        parts = (index.timing or 0.0,) * 2
        if index.tracks == "ssb":
            weight *= biology.maturity[row, a]
            if index.timing is None:
                parts = (biology.f_before_spawning[row, a], biology.m_before_spawning[row, a])
        yield row * len(stock.ages) + a, weight, *parts, selected


def used_rows(index: Index, stock: AgeStock, rows: pd.DataFrame) -> pd.DataFrame:
    """The index's own rows, within its ages, and without zeros if they count as missing."""
    own = rows[rows["name"] == index.name]
    within = own["age"].between(
        index.min_age or 0, stock.ages[-1] if index.max_age is None else index.max_age
    )
    own = own[(within | (own["age"] == ALL_AGES)) & ((own["value"] > 0) | (index.zeros == "small"))]
    return own[own["age"].isin(own.loc[own["value"] > 0, "age"])]


def covered_ages(index: Index, stock: AgeStock, age: int) -> np.ndarray:
    """Which of the stock's ages a series measures."""
    if age == ALL_AGES:
        return (stock.ages >= (index.min_age or 0)) & (
            stock.ages <= (np.inf if index.max_age is None else index.max_age)
        )
    pooled = index.plus_group and age == stock.indices.loc[stock.indices["name"] == index.name, "age"].max()
    return stock.ages >= age if pooled else stock.ages == age


def _known_variance(given: np.ndarray, use: np.ndarray, series: np.ndarray) -> KnownVariance:
    """A stated variance is added to the estimated one, replaces it, or shares it out over the years."""
    known, typical = ~np.isnan(given), pd.Series(given).groupby(series).transform("mean").to_numpy()
    scale = np.select([known & (use == "whole"), known & (use == "relative")], [0, given / typical], 1)
    return KnownVariance(scale, np.where(known & (use != "relative"), given, 0))


def index_design(model: Model, rows: pd.DataFrame | None = None) -> IndexDesign:
    """The design for `rows`, by default the stock's own."""
    stock = model.age_stock
    rows = (stock.indices if rows is None else rows).reindex(
        columns=["name", "age", "year", "value", "variance"]
    )
    biology = stock.continued(model.biology, max([stock.years[-1], *rows["year"]]) - stock.years[0] + 1)
    series: dict[str, Series] = {}
    observations: list[tuple] = []
    terms: list[tuple] = []
    for index in model.settings.index:
        own = used_rows(index, stock, rows).sort_values("year")
        for age, group in own.groupby("age"):
            covered, count = covered_ages(index, stock, age), len(observations)
            for year, value, variance in zip(group["year"], group["value"], group["variance"], strict=True):
                if found := [
                    (len(observations), *term) for term in _terms(index, stock, biology, covered, year)
                ]:
                    terms += found
                    observations.append((len(series), year, value, variance))
            if len(observations) > count:
                series.update([_series(index, age, own["age"].min())])
    observation, cell, weight, f_part, m_part, selected = np.array(terms, float).reshape(-1, 6).T
    by_series = pd.DataFrame(series.values(), list(series), Series._fields)
    points = pd.DataFrame(observations, columns=["series", "year", "value", "variance"]).astype(
        {"series": int}
    )
    use = (
        by_series["name"].map({index.name: index.known_variance for index in model.settings.index}).to_numpy()
    )
    return IndexDesign(
        by_series,
        points,
        Terms(
            observation.astype(int), cell.astype(int), weight, f_part, m_part, selected > 0, len(stock.ages)
        ),
        _known_variance(
            points["variance"].to_numpy(float), use[points["series"]], points["series"].to_numpy()
        ),
    )


def oldest_seen_age(model: Model) -> int | None:
    """The oldest age that any index measures; None if there is no index."""
    stock = model.age_stock
    return max(
        (
            int(stock.ages[covered_ages(index, stock, age)][-1])
            for index in model.settings.index
            for age in used_rows(index, stock, stock.indices)["age"].unique()
        ),
        default=None,
    )


def correlated_surveys(model: Model) -> list[str]:
    """The indices whose errors are correlated over ages, which needs several ages."""
    stock = model.age_stock
    return [
        i.name
        for i in model.settings.index
        if i.correlated and used_rows(i, stock, stock.indices)["age"].nunique() > 1
    ]
