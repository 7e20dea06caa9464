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

from ...draws import catchability_drift
from ...inputs.catch_design import composition_groups
from ...inputs.index_design import IndexDesign, index_design
from ...inputs.model import Model
from ...population.catch import caught_share
from ...population.cohorts import total
from ...population.errors import chained, standard_errors
from ..projection.future import Future
from ..projection.policy import Decision, Manager, Policy, Record, Year
from ..reference.basis import log_m_multipliers
from .continued import continued_model

if TYPE_CHECKING:
    from ...life_cycles.ages.future import AgeFuture

# In a closed year the age composition is still sampled, at an F too small to matter.
SAMPLING_F = 1e-5
OBSERVATION_PARAMETERS = (
    "catchability",
    "exponent",
    "index_sd",
    "index_correlation",
    "index_tail",
    "composition_sd",
)


@dataclass(frozen=True, eq=False)
class Observed:
    """What a manager has when setting the catch of `year`. Arrays are by replicate, then by `years`."""

    year: int
    years: np.ndarray
    landings: np.ndarray  # tonnes
    indices: Mapping[str, np.ndarray]  # by series; NaN where there is no value
    catch_at_age: np.ndarray | None  # thousands; then by age
    last_abc: np.ndarray | None

    def up_to(self, n_years: int) -> Self:
        """Return the data of the first years only."""
        return replace(
            self,
            years=self.years[:n_years],
            landings=self.landings[:, :n_years],
            indices={name: values[:, :n_years] for name, values in self.indices.items()},
            catch_at_age=None if self.catch_at_age is None else self.catch_at_age[:, :n_years],
        )


def _future_drift(model: Model, draws: xr.Dataset, start: Future) -> dict[str, np.ndarray]:
    """Return each index's log catchability less its mean, by replicate and projected year.

    It is a random walk that goes on from where the fit left it, and is zero for an index that does not drift.
    """
    n_years, n_replicates = start.shape
    rng = start.rng(999)
    walks = {}
    for index in model.settings.index:
        last_drift, variance = catchability_drift(model, draws, [index.name] * n_years, start.years)
        of_draw = start.of_draw if len(variance) > 1 else np.zeros(n_replicates, int)
        step_sd = np.sqrt(np.diff(variance[of_draw], axis=1, prepend=0))
        steps = step_sd * rng.standard_normal((n_replicates, n_years))
        walks[index.name] = last_drift[of_draw] + steps.cumsum(axis=1)
    return walks


class Monitoring:
    """Each replicate is observed with its own draw's q, drift, b and errors, and every run meets the same ones."""

    def __init__(self, model: Model, draws: xr.Dataset, start: Future) -> None:
        self.model = model
        self.start = start
        self.m_multiplier = float(np.exp(np.median(log_m_multipliers(draws))))
        self.has_ages = "age" in draws.dims
        self.n_past = start.years[0] - model.stock.years[0]
        parameters = draws[[name for name in OBSERVATION_PARAMETERS if name in draws]]
        self.parameters = parameters.isel(draw=start.of_draw, missing_dims="ignore")
        self.series: list[str] = list(draws["series"].values) if "series" in draws.coords else []
        if self.has_ages:
            self.longer = continued_model(model, draws, len(start.years))
            self.drift = _future_drift(model, draws, start)
        self.design = functools.cache(self._design)

    @property
    def _future_rows(self) -> pd.DataFrame:
        return self.longer.age_stock.indices.iloc[len(self.model.age_stock.indices) :]

    def _design(self, year: int) -> IndexDesign:
        """Return the design of the simulated values that measure this year's stock."""
        return index_design(self.longer, self._future_rows, range(year, year + 1))

    @property
    def kept_up(self) -> list[str]:
        """The series that go on getting values."""
        return list(index_design(self.longer, self._future_rows).series.index)

    def history(self) -> Observed:
        """Return the real data, with room for the years to come."""
        stock = self.model.stock
        n_years, n_replicates = self.start.shape
        years = stock.years[0] + np.arange(self.n_past + n_years)

        def with_room(real: np.ndarray) -> np.ndarray:
            table = np.full((n_replicates, len(years), *real.shape[1:]), np.nan)
            table[:, : len(real)] = real
            return table

        indices = {}
        if self.series:
            design = index_design(self.model)
            for position, rows in design.observations.groupby("series"):
                by_year = rows.set_index("year")["value"].reindex(years)
                indices[design.series.index[position]] = with_room(by_year.to_numpy())
        catch_at_age = with_room(stock.catch) if self.has_ages else None
        return Observed(
            int(self.start.years[0]), years, with_room(stock.landings), indices, catch_at_age, None
        )

    def add(self, data: Observed, year: Year, catch_tonnes: np.ndarray) -> None:
        """Write what is observed of a fished year into `data`."""
        row = self.n_past + year.stock.t
        data.landings[:, row] = catch_tonnes
        if data.catch_at_age is None:
            return
        stock = cast("AgeFuture", year.stock)
        rng = self.start.rng(1000 + stock.t)
        f = np.where(year.f.any(axis=1, keepdims=True), year.f, SAMPLING_F * stock.f_current)
        data.catch_at_age[:, row, : f.shape[1]] = self._catch_at_age(stock, f, rng)
        if self.series:
            design = self.design(stock.year)
            # A survey of pre-recruits has a year of its own, before that in which they recruit.
            survey_years = dict(zip(design.series.index, design.observations["year"], strict=True))
            for label, values in self._indices(stock, f, rng).items():
                if label in data.indices:
                    data.indices[label][:, survey_years[label] - data.years[0]] = values

    def _catch_at_age(self, stock: "AgeFuture", f: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return the catch in numbers. Its age composition has error, and its total weight has none."""
        biology = stock.biology
        true_catch = (stock.numbers * caught_share(f, biology.m, biology.equation)).clip(1e-30)
        if "composition_sd" not in self.parameters:
            return true_catch
        group_of_age = composition_groups(self.model)[1][-1, : f.shape[1]]
        sampled = true_catch * rng.lognormal(0, self.parameters["composition_sd"].values[:, group_of_age])
        raising = total(true_catch, biology.catch_weight) / total(sampled, biology.catch_weight)
        return sampled * raising[:, None]

    def _indices(self, stock: "AgeFuture", f: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """Return the value of each series that is due this year: q × abundance^b × lognormal error."""
        design = self.design(stock.year)
        labels = list(design.series.index)
        if not labels:
            return {}
        terms = design.terms

        def as_one_year(by_age: np.ndarray) -> np.ndarray:
            by_age = np.broadcast_to(by_age, f.shape)
            return np.pad(by_age, ((0, 0), (0, terms.n_ages - f.shape[1])))[:, None]

        one_year = replace(design, terms=terms._replace(cell=terms.cell % terms.n_ages))
        abundance = one_year.abundance(*map(as_one_year, (stock.numbers, f, stock.biology.m)))

        parameters = self.parameters.reindex(series=labels)
        tail = parameters["index_tail"].values[:, None] if "index_tail" in parameters else 0.0
        errors = standard_errors(rng, abundance.shape, tail)
        if "index_correlation" in parameters:
            neighbour, gap = design.neighbours()
            errors = chained(errors, neighbour, parameters["index_correlation"].values ** gap)
        drift = np.column_stack([self.drift[name][:, stock.t] for name in design.series["name"]])
        catchability = parameters["catchability"].values * np.exp(drift)
        expected = catchability * abundance ** parameters["exponent"].values
        values = expected * np.exp(design.known.sd(parameters["index_sd"].values) * errors)
        return dict(zip(labels, values.T, strict=True))


class Observer(Manager):
    """A manager who has only the data, up to two years before the catch by default."""

    data: Observed

    def __init__(self, monitoring: Monitoring) -> None:
        self.monitoring = monitoring

    def begin(self) -> Self:
        fresh = copy.copy(self)
        fresh.data = self.monitoring.history()
        return fresh

    def observe(self, record: Record) -> None:
        latest = record.stock.t - record.stock.settings.interim_years - 1
        if latest >= 0:
            self.monitoring.add(self.data, record.years[latest], record.catches[latest])

    @abstractmethod
    def advise(self, policy: Policy, record: Record, data: Observed) -> Decision:
        """Return this year's catch, from the data so far."""

    def decide(self, policy: Policy, record: Record) -> Decision:
        stock = record.stock
        known = self.data.up_to(self.monitoring.n_past + stock.t - stock.settings.interim_years)
        return self.advise(policy, record, replace(known, year=stock.year, last_abc=record.last_abc))
