"""A fit's expectation of each observation, on the log scale."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import biology_of, catchability_drift
from ..inputs.catch_design import composition_groups, observed_catch
from ..inputs.index_design import index_design
from ..inputs.model import Model
from ..population.catch import caught_share
from ..population.cohorts import pool
from ..population.errors import KnownVariance, chained, standard_errors

KINDS = ("index", "composition", "survey", "landings")


@dataclass(frozen=True, eq=False)
class Fitted:
    """The distribution that a fit gives to the logs of some observations.

    Attributes
    ----------
    points
        The `series`, `year` and `observed` value of each.
    mean, sd
        By draw and point.
    level
        A group for each point. Those of one group share an unknown level, as a year's catches at age do.
    neighbour, rho
        The point whose error each one's follows, and by draw the correlation between the two.
    tail
        By draw, in one column: 1 over the degrees of freedom of errors that follow Student's t. It is 0 for the normal.
    """

    points: pd.DataFrame
    mean: np.ndarray
    sd: np.ndarray
    level: np.ndarray | None = None
    neighbour: np.ndarray | None = None
    rho: np.ndarray | None = None
    tail: np.ndarray | float = 0.0

    def positive(self) -> "Fitted":
        """Return the same without the observations that are zero, which have no log."""
        kept = (self.points["observed"] > 0).to_numpy()
        level = None if self.level is None else pd.factorize(self.level[kept])[0]
        points = self.points[kept].reset_index(drop=True)
        found = Fitted(points, self.mean[:, kept], self.sd[:, kept], level, tail=self.tail)
        if self.neighbour is None or self.rho is None:
            return found
        keeps_neighbour = kept[self.neighbour]
        new_position = kept.cumsum() - 1
        neighbour = np.where(keeps_neighbour, new_position[self.neighbour], new_position)
        rho = np.where(keeps_neighbour, self.rho, 0)
        return replace(found, neighbour=neighbour[kept], rho=rho[:, kept])

    def standardise(self, log_values: np.ndarray) -> np.ndarray:
        """Return residuals by draw and point, in standard deviations, with any shared level taken out."""
        residual = log_values - self.mean
        variance = self.sd**2
        if self.level is not None:
            membership = np.eye(self.level.max() + 1)[self.level]
            group_precision = ((1 / variance) @ membership)[:, self.level]
            group_mean = ((residual / variance) @ membership)[:, self.level] / group_precision
            residual = residual - group_mean
            variance = np.maximum(variance - 1 / group_precision, 1e-12)
        return residual / np.sqrt(variance)

    def residuals(self) -> pd.DataFrame:
        """Return the points with their fitted values and standardised residuals, as medians over the draws."""
        residual = self.standardise(np.log(self.points["observed"].to_numpy()))
        return self.points.assign(
            fitted=np.exp(np.median(self.mean, axis=0)), residual=np.median(residual, axis=0)
        )

    def replicate(self, rng: np.random.Generator) -> np.ndarray:
        """Return the logs of one new set of observations for each draw."""
        errors = standard_errors(rng, self.mean.shape, self.tail)
        if self.neighbour is not None and self.rho is not None:
            errors = chained(errors, self.neighbour, self.rho)
        return self.mean + self.sd * errors

    def log_density(self) -> np.ndarray:
        """Return the log density of each observation's log, by draw and point, taking each point by itself."""
        from scipy import stats

        residual = self.standardise(np.log(self.points["observed"].to_numpy()))
        if not np.any(self.tail):
            return stats.norm.logpdf(residual) - np.log(self.sd)
        df = 1 / np.maximum(self.tail, 1e-9)
        return stats.t.logpdf(residual, df, scale=np.sqrt(1 - 2 / df)) - np.log(self.sd)


def index_fit(
    model: Model, draws: xr.Dataset, numbers: np.ndarray, f: np.ndarray, rows: pd.DataFrame
) -> tuple[Fitted, np.ndarray]:
    """Return the fit to these index rows, and by draw the abundance that each measures.

    `numbers` and `f` may run past the catch years. A series that the draws do not have is left out.
    """
    first_year = int(model.stock.years[0])
    design = index_design(model, rows, range(first_year, first_year + numbers.shape[1]))
    m = biology_of(model, draws, f.shape[1]).m
    all_labels = design.series.index[design.observations["series"]]
    known = all_labels.isin(draws["series"].values)
    labels = list(all_labels[known])
    abundance = design.abundance(numbers, f, m)[:, known]

    observed = design.observations[known]
    years = observed["year"].to_numpy()
    drift, drift_variance = catchability_drift(model, draws, list(design.series.loc[labels, "name"]), years)
    catchability = draws["catchability"].sel(series=labels).values
    exponent = draws["exponent"].sel(series=labels).values
    mean = np.log(catchability) + drift + exponent * np.log(abundance)
    known_variance = KnownVariance(*(part[known] for part in design.known))
    error_sd = known_variance.sd(draws["index_sd"].sel(series=labels).values)
    sd = np.sqrt(error_sd**2 + drift_variance)
    tail = draws["index_tail"].values[:, None] if "index_tail" in draws else 0.0

    points = pd.DataFrame({"series": all_labels[known], "year": years, "observed": observed["value"].values})
    found = Fitted(points, mean, sd, tail=tail)
    if "index_correlation" in draws and known.all():
        neighbour, age_gap = design.neighbours()
        correlation = draws["index_correlation"].sel(series=labels).values
        found = replace(found, neighbour=neighbour, rho=np.where(age_gap > 0, correlation**age_gap, 0))
    return found, abundance


def own_index_fit(model: Model, draws: xr.Dataset) -> tuple[Fitted, np.ndarray]:
    """Return the same as `index_fit`, for the index values that the fit itself used."""
    numbers = draws["numbers"].values
    f = draws["F"].values
    rows = model.age_stock.indices
    if "next_numbers" not in draws:
        return index_fit(model, draws, numbers, f, rows[rows["year"] <= model.stock.years[-1]])
    numbers = np.concatenate([numbers, draws["next_numbers"].values[:, None]], axis=1)
    f = np.concatenate([f, f[:, -1:]], axis=1)
    return index_fit(model, draws, numbers, f, rows)


def fitted_cells(
    labels: list[str], years: np.ndarray, observed: np.ndarray, expected: np.ndarray, sd: np.ndarray
) -> Fitted:
    """Return the fit to a table by year and series. `expected` has the draw first, and `sd` broadcasts to it."""
    year, column = np.nonzero(~np.isnan(observed) & (expected[0] > 0))
    points = pd.DataFrame(
        {"series": np.array(labels)[column], "year": years[year], "observed": observed[year, column]}
    )
    mean = np.log(expected[:, year, column])
    return Fitted(points, mean, np.broadcast_to(sd, expected.shape)[:, year, column])


def composition_fit(model: Model, draws: xr.Dataset, numbers: np.ndarray, f: np.ndarray) -> Fitted:
    """Return the fit to the catch at age, in which only each year's shares count."""
    stock = model.age_stock
    biology = biology_of(model, draws, f.shape[1])
    catch = pool(numbers * caught_share(f, biology.m, biology.equation), stock.oldest)
    sd = draws["composition_sd"].values[:, composition_groups(model)[1]]
    labels = [f"age {age}" for age in stock.ages]
    cells = fitted_cells(labels, stock.years, observed_catch(model), catch, sd)
    return replace(cells, level=pd.factorize(cells.points["year"])[0])


def fitted(model: Model, draws: xr.Dataset, kinds: Collection[str] = KINDS) -> dict[str, Fitted]:
    """Return the fit to each of these kinds of data that the estimator treats as uncertain."""
    return {kind: work() for kind, work in model.life_cycle.fitted(model, draws).items() if kind in kinds}


def overlaid(points: pd.DataFrame, years: np.ndarray, series: Sequence[str], real: np.ndarray) -> np.ndarray:
    """Return the table `real`, by year and series, with the points' values wherever they have one."""
    values = points.pivot_table("value", "year", "series").reindex(years, columns=series).to_numpy()
    return np.where(np.isnan(values), real, values)
