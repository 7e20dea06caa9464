"""The data that the true stock gives each year: catches, and the indices that are still being kept up."""

import copy
import functools
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self, cast

import numpy as np
import pandas as pd
import xarray as xr

from ...draws import given_biology
from ...fit import thin
from ...inputs.catch_design import composition_groups
from ...inputs.index_design import IndexDesign, index_design
from ...inputs.model import Model
from ...inputs.stock.ages import BIOLOGY, AgeStock, later_biology
from ...inputs.variants import variant
from ...population.catch import caught_share
from ...population.cohorts import total
from ...population.errors import chained
from ..projection.future import Future
from ..projection.policy import Decision, Manager, Policy, Record, Year
from ..reference.basis import basis_of

if TYPE_CHECKING:
    from ...life_cycles.ages.future import AgeFuture

# In a closed year the age composition is still sampled, at an F too small to matter.
SAMPLING_F = 1e-5


@dataclass(frozen=True, eq=False)
class Observed:
    """What a manager has when setting the catch of `year`. Arrays are by replicate, then by `years`."""

    year: int
    years: np.ndarray
    landings: np.ndarray  # tonnes
    indices: Mapping[str, np.ndarray]  # by series; NaN where there is no value
    catch_at_age: np.ndarray | None  # thousands; then by age
    last_abc: np.ndarray | None


def _future_rows(stock: AgeStock, n_years: int) -> pd.DataFrame:
    """Each series goes on at its usual interval, unless it has already missed a turn."""
    rows, last = [], stock.years[-1]
    for (name, age), own in stock.indices.groupby(["name", "age"]):
        interval, end = max(int(np.nan_to_num(own["year"].diff().tail(5).median())), 1), own["year"].max()
        if end + interval >= last:
            later = range(end + interval, last + n_years + 1, interval)
            rows += [(name, age, year, 1.0, own["variance"].tail(5).mean()) for year in later if year > last]
    return pd.DataFrame(rows, columns=["name", "age", "year", "value", "variance"])


def continued_model(model: Model, draws: xr.Dataset, n_years: int) -> Model:
    """With later years, whose biology is the future's and whose catches and indices are placeholders."""
    stock, future = (
        model.age_stock,
        basis_of(model, thin(draws, 1).assign(given_biology(model))).biology,
    )
    rows, width = np.arange(len(stock.years) + n_years).clip(max=len(stock.years) - 1), len(stock.ages)
    tables = {name: getattr(stock, name)[rows] for name in BIOLOGY}
    for name, table in tables.items():
        table[len(stock.years) :] = np.pad(getattr(future, name), (0, width - stock.oldest[-1] - 1), "edge")
        if name in stock.later_biology:
            given, own = stock.later_biology[name].values[:n_years], table[len(stock.years) :]
            own[: len(given)] = np.where(np.isnan(given), own[: len(given)], given)
    blank = np.tile(np.where(stock.exists[-1], 1.0, np.nan), (n_years, 1))
    longer = replace(
        stock,
        years=stock.years[0] + np.arange(len(rows)),
        oldest=stock.oldest[rows],
        plus_group=stock.plus_group,
        catch=np.vstack([stock.catch, blank]),
        indices=pd.concat([stock.indices, _future_rows(stock, n_years)], ignore_index=True).astype(
            stock.indices.dtypes
        ),
        total_landings=np.pad(stock.total_landings, (0, n_years), constant_values=np.nan),
        hatchery=np.pad(stock.hatchery, (0, n_years)),
        releases=np.pad(stock.releases, (0, n_years)),
        later_biology=later_biology({}),
        **tables,
    )
    return variant(model, longer)


class Monitoring:
    """Each replicate is observed with its own draw's q, b and error sds, and every run meets the same errors."""

    def __init__(self, model: Model, draws: xr.Dataset, start: Future) -> None:
        self.model, self.start, self.aged = model, start, "age" in draws.dims
        kept = [
            name
            for name in (
                "catchability",
                "exponent",
                "index_sd",
                "index_correlation",
                "composition_sd",
            )
            if name in draws
        ]
        self.draws, self.n_past = (
            draws[kept].isel(draw=start.of_draw, missing_dims="ignore"),
            start.years[0] - model.stock.years[0],
        )
        self.series: list[str] = list(draws["series"].values) if "series" in draws.coords else []
        if self.aged:
            self.longer = continued_model(model, draws, len(start.years))
        self.design = functools.cache(self._design)

    def _design(self, year: int) -> IndexDesign:
        rows, real = self.longer.age_stock.indices, len(self.model.age_stock.indices)
        return index_design(self.longer, rows.iloc[real:].query("year == @year"))

    def history(self) -> Observed:
        """The real data, with room for the years to come."""
        stock, (n_years, count) = self.model.stock, self.start.shape
        years = stock.years[0] + np.arange(self.n_past + n_years)

        def with_room(real: np.ndarray) -> np.ndarray:
            found = np.full((count, len(years), *real.shape[1:]), np.nan)
            found[:, : len(real)] = real
            return found

        indices = {}
        if self.series:
            design = index_design(self.model)
            for k, rows in design.observations.groupby("series"):
                indices[design.series.index[k]] = with_room(
                    rows.set_index("year")["value"].reindex(years).to_numpy()
                )
        return Observed(
            0, years, with_room(stock.landings), indices, with_room(stock.catch) if self.aged else None, None
        )

    def add(self, data: Observed, year: Year, catch: np.ndarray) -> None:
        stock, row = year.stock, self.n_past + year.stock.t
        data.landings[:, row], rng = catch, self.start.rng(1000 + stock.t)
        if data.catch_at_age is None:
            return
        width = stock.numbers.shape[1]
        biology = cast("AgeFuture", stock).biology
        f = np.where(year.f.any(axis=1, keepdims=True), year.f, SAMPLING_F * stock.f_current)
        true = seen = (stock.numbers * caught_share(f, biology.m, biology.equation)).clip(1e-30)
        if "composition_sd" in self.draws:
            seen = true * rng.lognormal(
                0, self.draws["composition_sd"].values[:, composition_groups(self.model)[1][-1, :width]]
            )
            seen *= (total(true, biology.catch_weight) / total(seen, biology.catch_weight))[:, None]
        data.catch_at_age[:, row, :width] = seen
        if self.series and len((design := self.design(stock.year)).series):
            self._add_indices(data, row, design, [stock.numbers, f, np.broadcast_to(biology.m, f.shape)], rng)

    def _add_indices(
        self,
        data: Observed,
        row: int,
        design: IndexDesign,
        tables: list[np.ndarray],
        rng: np.random.Generator,
    ) -> None:
        terms, labels = design.terms, list(design.series.index)
        numbers, f, m = (
            np.pad(table, ((0, 0), (0, terms.n_ages - table.shape[1])))[:, None] for table in tables
        )
        abundance = replace(design, terms=terms._replace(cell=terms.cell % terms.n_ages)).abundance(
            numbers, f, m
        )
        own, errors = self.draws.reindex(series=labels), rng.standard_normal(abundance.shape)
        if "index_correlation" in own:
            neighbour, gap = design.neighbours()
            errors = chained(errors, neighbour, own["index_correlation"].values ** gap)
        values = (
            own["catchability"].values
            * abundance ** own["exponent"].values
            * np.exp(design.known.sd(own["index_sd"].values) * errors)
        )
        for label, column in zip(labels, values.T, strict=True):
            if label in data.indices:
                data.indices[label][:, row] = column


class Observer(Manager):
    """A manager who has only the data, up to two years before the catch by default."""

    def __init__(self, monitoring: Monitoring) -> None:
        self.monitoring = monitoring

    def begin(self) -> Self:
        fresh = copy.copy(self)
        fresh.data, fresh.last_abc = self.monitoring.history(), None
        return fresh

    data: Observed
    last_abc: np.ndarray | None

    @abstractmethod
    def advise(self, policy: Policy, record: Record, data: Observed) -> Decision: ...

    def decide(self, policy: Policy, record: Record) -> Decision:
        stock = record.stock
        if (latest := stock.t - stock.settings.interim_years - 1) >= 0:
            self.monitoring.add(self.data, record.years[latest], record.catches[latest])
        data, known = self.data, slice(self.monitoring.n_past + latest + 1)
        by_age = None if data.catch_at_age is None else data.catch_at_age[:, known]
        indices = {name: values[:, known] for name, values in data.indices.items()}
        decision = self.advise(
            policy,
            record,
            Observed(stock.year, data.years[known], data.landings[:, known], indices, by_age, self.last_abc),
        )
        self.last_abc = decision.tonnes
        return decision
