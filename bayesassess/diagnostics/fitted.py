"""A fit's expectation of each observation, on the log scale."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import biology_of
from ..inputs.catch_design import composition_groups, observed_catch
from ..inputs.index_design import index_design
from ..inputs.model import Model
from ..population.catch import caught_share
from ..population.cohorts import pool
from ..population.errors import KnownVariance, chained

KINDS = ("index", "composition", "survey", "landings")


@dataclass(frozen=True, eq=False)
class Fitted:
    """`mean` and `sd` are by draw and point. Points in one `level` group share an unknown level."""

    points: pd.DataFrame  # series, year, observed
    mean: np.ndarray
    sd: np.ndarray
    level: np.ndarray | None = None
    neighbour: np.ndarray | None = None  # the point whose error each one's follows, with correlation `rho`
    rho: np.ndarray | None = None

    def positive(self) -> "Fitted":
        kept = (self.points["observed"] > 0).to_numpy()
        level = None if self.level is None else pd.factorize(self.level[kept])[0]
        found = Fitted(self.points[kept].reset_index(drop=True), self.mean[:, kept], self.sd[:, kept], level)
        if self.neighbour is None or self.rho is None:
            return found
        linked, position = kept[self.neighbour], kept.cumsum() - 1
        neighbour = np.where(linked, position[self.neighbour], position)
        return replace(found, neighbour=neighbour[kept], rho=np.where(linked, self.rho, 0)[:, kept])

    def standardise(self, log_values: np.ndarray) -> np.ndarray:
        residual, variance = log_values - self.mean, self.sd**2
        if self.level is not None:
            member = np.eye(self.level.max() + 1)[self.level]
            precision = ((1 / variance) @ member)[:, self.level]
            residual = residual - ((residual / variance) @ member)[:, self.level] / precision
            variance = np.maximum(variance - 1 / precision, 1e-12)
        return residual / np.sqrt(variance)

    def residuals(self) -> pd.DataFrame:
        """Standardised residuals, as medians over the draws."""
        values = self.standardise(np.log(self.points["observed"].to_numpy()))
        return self.points.assign(
            fitted=np.exp(np.median(self.mean, axis=0)), residual=np.median(values, axis=0)
        )

    def replicate(self, rng: np.random.Generator) -> np.ndarray:
        if self.neighbour is None or self.rho is None:
            return rng.normal(self.mean, self.sd)
        return self.mean + self.sd * chained(rng.standard_normal(self.mean.shape), self.neighbour, self.rho)


def index_fit(
    model: Model, draws: xr.Dataset, numbers: np.ndarray, f: np.ndarray, rows: pd.DataFrame
) -> tuple[Fitted, np.ndarray]:
    """The fit to `rows`, and the abundance that each measures. `numbers` and `f` may run past the catch years."""
    design, m = (
        index_design(model, rows),
        biology_of(model, draws, f.shape[1]).m,
    )
    abundance = design.abundance(numbers, f, m)
    labels = design.series.index[design.observations["series"]]
    known = labels.isin(draws["series"].values)
    q, b, sd = (
        draws[k].sel(series=list(labels[known])).values for k in ("catchability", "exponent", "index_sd")
    )
    observed = design.observations[known]
    points = pd.DataFrame(
        {"series": labels[known], "year": observed["year"].values, "observed": observed["value"].values}
    )
    sd = KnownVariance(*(part[known] for part in design.known)).sd(sd)
    found = Fitted(points, np.log(q) + b * np.log(abundance[:, known]), sd)
    if "index_correlation" in draws and known.all():
        neighbour, gap = design.neighbours()
        rho = np.where(gap > 0, draws["index_correlation"].sel(series=list(labels)).values ** gap, 0)
        found = replace(found, neighbour=neighbour, rho=rho)
    return found, abundance[:, known]


def own_index_fit(model: Model, draws: xr.Dataset) -> tuple[Fitted, np.ndarray]:
    numbers, f, rows = draws["numbers"].values, draws["F"].values, model.age_stock.indices
    if "next_numbers" not in draws:
        return index_fit(model, draws, numbers, f, rows[rows["year"] <= model.stock.years[-1]])
    numbers = np.concatenate([numbers, draws["next_numbers"].values[:, None]], axis=1)
    return index_fit(model, draws, numbers, np.concatenate([f, f[:, -1:]], axis=1), rows)


def fitted_cells(
    labels: list[str], years: np.ndarray, observed: np.ndarray, expected: np.ndarray, sd: np.ndarray
) -> Fitted:
    year, column = np.nonzero(~np.isnan(observed) & (expected[0] > 0))
    points = pd.DataFrame(
        {"series": np.array(labels)[column], "year": years[year], "observed": observed[year, column]}
    )
    return Fitted(
        points, np.log(expected[:, year, column]), np.broadcast_to(sd, expected.shape)[:, year, column]
    )


def composition_fit(model: Model, draws: xr.Dataset, numbers: np.ndarray, f: np.ndarray) -> Fitted:
    stock, biology = model.age_stock, biology_of(model, draws)
    catch = pool(numbers * caught_share(f, biology.m, biology.equation), stock.oldest)
    sd = draws["composition_sd"].values[:, composition_groups(model)[1]]
    cells = fitted_cells([f"age {age}" for age in stock.ages], stock.years, observed_catch(model), catch, sd)
    return Fitted(cells.points, cells.mean, cells.sd, pd.factorize(cells.points["year"])[0])


def fitted(model: Model, draws: xr.Dataset, kinds: Collection[str] = KINDS) -> dict[str, Fitted]:
    return {kind: work() for kind, work in model.life_cycle.fitted(model, draws).items() if kind in kinds}


def overlaid(points: pd.DataFrame, years: np.ndarray, series: Sequence[str], real: np.ndarray) -> np.ndarray:
    """A table by year and series, with the points' values wherever they have one."""
    values = points.pivot_table("value", "year", "series").reindex(years, columns=series).to_numpy()
    return np.where(np.isnan(values), real, values)
