"""What each index observation measures, as arrays that the PyMC model and the VPA both use."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..population.arrays import Array
from ..population.catch import surviving_share
from ..population.errors import KnownVariance
from ..population.per_recruit import Biology
from .hatchery import hatchery_recruits
from .index_use import COLUMNS, covered_ages, pooled_rows, used_rows, years_to_recruitment
from .model import Model
from .settings.index import Index
from .stock.ages import ALL_AGES, AgeStock

# This keeps the log of an index defined where a trial has fewer recruits than were released.
LEAST_WILD_SHARE = 1e-9


class Terms(NamedTuple):
    """An observation measures a sum of terms, one for each age that it covers. Each array is by term."""

    observation: np.ndarray
    cell: np.ndarray  # flat position in the year-by-age table
    weight: np.ndarray
    f_part: np.ndarray  # the fractions of F and of M that have acted by the time of the survey
    m_part: np.ndarray
    selected: np.ndarray  # seen through the fishery's selectivity
    hatchery: np.ndarray  # thousands of released fish in the cell that the index does not see
    n_ages: int

    def abundance(self, numbers: Array, f: Array, m: Array, xp: ModuleType = np) -> Array:
        """Return each term's value, from tables that are flattened over year and age."""
        seen = numbers[..., self.cell]
        if self.hatchery.any():
            seen = xp.maximum(seen - self.hatchery, LEAST_WILD_SHARE * seen)
        own_f = f[..., self.cell]
        survival = surviving_share(own_f, m[..., self.cell], self.f_part, self.m_part, xp)
        each = seen * self.weight * survival
        if not self.selected.any():
            return each
        youngest = self.cell - self.cell % self.n_ages
        largest_f = functools.reduce(xp.maximum, (f[..., youngest + age] for age in range(self.n_ages)))
        return xp.where(self.selected, each * own_f / (largest_f + 1e-100), each)


class Series(NamedTuple):
    """An index, or one age of a survey. Series with the same group label share that parameter in the PyMC model."""

    name: str
    age: int  # as the file gives it
    exponent: float  # as the VPA takes it: NaN if estimated
    error_group: str
    catchability_group: str
    exponent_group: str


@dataclass(frozen=True, eq=False)
class IndexDesign:
    """The observations of the indices, and what each of them measures.

    Attributes
    ----------
    series
        A row for each series, by its label, with the columns of `Series`.
    observations
        A row for each value, sorted by series: `series` (its position), `year`, `value`, `variance` and
        `stock_year`. The last is the year of the numbers that it measures, which is later for pre-recruits.
    """

    series: pd.DataFrame
    observations: pd.DataFrame
    terms: Terms
    known: KnownVariance

    def abundance(self, numbers: np.ndarray, f: np.ndarray, m: np.ndarray) -> np.ndarray:
        """Return what each observation measures, from arrays that end in year and age."""
        numbers, f, m = (np.reshape(table, (*table.shape[:-2], -1)) for table in (numbers, f, m))
        first_terms = np.flatnonzero(np.diff(self.terms.observation, prepend=-1))
        return np.add.reduceat(self.terms.abundance(numbers, f, m), first_terms, axis=-1)

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each observation's nearest younger age in its survey and year, and the gap in ages.

        An observation with no younger age is its own neighbour, at a gap of 0.
        """
        own = self.series.iloc[self.observations["series"]].reset_index(drop=True)
        here = own[["age"]].assign(position=own.index)
        before = here.groupby([own["name"], self.observations["year"]]).shift().fillna(here).astype(int)
        return before["position"].to_numpy(), (here["age"] - before["age"]).to_numpy()


def group_of(age: int, first_ages: Sequence[int]) -> int:
    """Return the first age of the group that holds `age`."""
    return max((first for first in first_ages if first <= age), default=first_ages[0])


def _series(index: Index, stock: AgeStock, age: int, ages: np.ndarray) -> tuple[str, Series]:
    """Return the label and groups of one of a survey's `ages`."""
    label = index.name if age == ALL_AGES else f"{index.name} age {age}"

    def group(first_ages: Sequence[int] | None, usual: str) -> str:
        if first_ages and age != ALL_AGES:
            return f"{index.name} from age {group_of(age, first_ages)}"
        return usual

    # A survey's youngest ages are usually its noisiest, so each has an error of its own.
    is_youngest = age <= max(ages.min(), stock.ages[0])
    error_group = group(index.sd_groups, label if is_youngest else f"{index.name} older")
    # A pre-recruit's catchability includes its survival to recruitment, so it is shared with no other age.
    is_pre_recruit = years_to_recruitment(index, stock, age) > 0
    catchability_group = label if is_pre_recruit else group(index.catchability_groups, label)
    exponent_group = group(index.exponent_groups, index.name)
    exponent = {"estimate": np.nan, "near_one": 1.0}.get(str(index.exponent), index.exponent)
    return label, Series(index.name, age, float(exponent), error_group, catchability_group, exponent_group)


def _terms(
    index: Index, model: Model, biology: Biology, covered: np.ndarray, year: int, pre_recruits: bool
) -> Iterator[tuple[float, ...]]:
    """Yield the fields of `Terms` from `cell` to `hatchery`, for each age of one observation."""
    stock = model.age_stock
    row = year - stock.years[0]
    catch_row = min(row, len(stock.years) - 1)
    first_cell = row * len(stock.ages)
    hatchery = hatchery_recruits(model, np.arange(stock.years[0], year + 1))[-1] if index.wild_only else 0.0
    if pre_recruits:
        yield first_cell, 1.0, 0.0, 0.0, False, hatchery
        return
    selected = index.tracks == "exploitable"
    if selected and stock.landings[catch_row] == 0:
        return  # a closed fishery has no selectivity
    oldest = stock.oldest[catch_row]
    ages = covered.copy()
    ages[oldest:] = ages[oldest]  # so an age that this year's plus group has swallowed has no terms
    for age in np.flatnonzero(ages):
        weight = 1.0 if index.tracks == "numbers" else biology.weight[row, age]
        f_part = m_part = index.timing or 0.0
        if index.tracks == "ssb":
            weight *= biology.maturity[row, age]
            if index.timing is None:
                f_part = biology.f_before_spawning[row, age]
                m_part = biology.m_before_spawning[row, age]
        yield first_cell + age, weight, f_part, m_part, selected, hatchery if age == 0 else 0.0


def _known_variance(model: Model, series: pd.DataFrame, observations: pd.DataFrame) -> KnownVariance:
    """Return how each stated variance acts: it is added to the estimated one, replaces it, or weights the years."""
    given = observations["variance"].to_numpy(float)
    known = ~np.isnan(given)
    if not known.any():
        return KnownVariance(np.ones(len(given)), np.zeros(len(given)))
    use_by_name = {index.name: index.known_variance for index in model.settings.index}
    use = series["name"].map(use_by_name).to_numpy()[observations["series"]]
    typical = pd.Series(given).groupby(observations["series"].to_numpy()).transform("mean").to_numpy()
    scale = np.select([known & (use == "whole"), known & (use == "relative")], [0, given / typical], 1)
    return KnownVariance(scale, np.where(known & (use != "relative"), given, 0))


def _design(model: Model, rows: Mapping[str, pd.DataFrame], stock_years: range) -> IndexDesign:
    """Return the design of each index's `rows`, as far as they measure the stock in `stock_years`."""
    stock = model.age_stock
    biology = stock.continued(model.biology, max(stock_years.stop - stock.years[0], len(stock.years)))
    series: dict[str, Series] = {}
    observations: list[tuple] = []
    terms: list[tuple] = []
    for index in model.settings.index:
        ages, years, values, variances = (rows[index.name][column].to_numpy() for column in COLUMNS[1:])
        by_year = np.argsort(years, kind="stable")
        for age in np.unique(ages).tolist():
            covered = covered_ages(index, stock, age)
            lead = years_to_recruitment(index, stock, age)
            n_before = len(observations)
            own = by_year[ages[by_year] == age]
            for year, value, variance in zip(years[own], values[own], variances[own], strict=True):
                stock_year = int(year) + lead
                if stock_year not in stock_years:
                    continue
                if found := list(_terms(index, model, biology, covered, stock_year, lead > 0)):
                    terms += [(len(observations), *term) for term in found]
                    observations.append((len(series), year, value, variance, stock_year))
            if len(observations) > n_before:
                label, described = _series(index, stock, age, ages)
                series[label] = described
    observation, cell, weight, f_part, m_part, selected, hatchery = np.array(terms, float).reshape(-1, 7).T
    all_terms = Terms(
        observation.astype(int),
        cell.astype(int),
        weight,
        f_part,
        m_part,
        selected > 0,
        hatchery,
        len(stock.ages),
    )
    by_series = pd.DataFrame(series.values(), list(series), Series._fields)
    columns = ["series", "year", "value", "variance", "stock_year"]
    points = pd.DataFrame(observations, columns=columns).astype({"series": int})
    return IndexDesign(by_series, points, all_terms, _known_variance(model, by_series, points))


def index_design(
    model: Model, rows: pd.DataFrame | None = None, stock_years: range | None = None
) -> IndexDesign:
    """Return the design of `rows`, which are by default the stock's own.

    It keeps the observations that measure the stock in `stock_years`. By default those run to the year after the
    last catch or, if `rows` are given, to the last year of the catch or of the rows.
    """
    stock = model.age_stock
    if stock_years is None:
        last = stock.years[-1] + 1 if rows is None else max([stock.years[-1], *rows["year"]])
        stock_years = range(stock.years[0], last + 1)
    rows = stock.indices if rows is None else rows
    return _design(
        model, {index.name: used_rows(index, stock, rows) for index in model.settings.index}, stock_years
    )


def positive_design(model: Model, stock_years: range) -> IndexDesign:
    """Return the design of the index values above zero that measure the stock in these years."""
    stock = model.age_stock
    used = {index.name: used_rows(index, stock, stock.indices) for index in model.settings.index}
    return _design(
        model, {name: rows[rows["value"].to_numpy() > 0] for name, rows in used.items()}, stock_years
    )


def prediction_design(model: Model) -> IndexDesign:
    """Return the design of every fitted series, from its index's first year to the year after the last catch.

    `value` is NaN where the file has none, and a missing variance is the mean of the series' others. For
    pre-recruits, `stock_year` runs on past the year after the last catch.
    """
    stock = model.age_stock
    fitted = index_design(model).series
    rows = {}
    for index in model.settings.index:
        given = pooled_rows(index, stock, stock.indices)
        years = range(given["year"].min(), stock.years[-1] + 2)
        ages = fitted.loc[fitted["name"] == index.name, "age"]
        cells = pd.MultiIndex.from_product([[index.name], ages, years], names=COLUMNS[:3])
        every = given.set_index(COLUMNS[:3]).reindex(cells).reset_index()
        every["variance"] = every["variance"].fillna(every.groupby("age")["variance"].transform("mean"))
        rows[index.name] = every
    return _design(model, rows, range(stock.years[0], stock.years[-1] + stock.ages[0] + 2))


def last_seen_year(model: Model) -> int:
    """Return the last year of the catch, or the next one if an index has seen the stock of that year."""
    return int(max([model.stock.years[-1], *index_design(model).observations["stock_year"]]))


def oldest_seen_age(model: Model) -> int | None:
    """Return the oldest age that any index measures, or None if there is no index."""
    stock = model.age_stock
    oldest = [
        int(stock.ages[covered_ages(index, stock, age)][-1])
        for index in model.settings.index
        for age in used_rows(index, stock, stock.indices)["age"].unique()
    ]
    return max(oldest, default=None)


def correlated_surveys(model: Model) -> list[str]:
    """Return the names of the indices whose errors are correlated over ages, which needs several ages."""
    stock = model.age_stock
    return [
        index.name
        for index in model.settings.index
        if index.correlated and used_rows(index, stock, stock.indices)["age"].nunique() > 1
    ]
