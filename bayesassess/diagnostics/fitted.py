"""A fit's expectation of each observation, on the log scale."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import cycle_of, with_m_of
from ..inputs.index_design import index_design
from ..inputs.model import Model
from ..population.catch import caught_share
from ..population.cohorts import pool

KINDS = ("index", "composition", "survey", "landings")


@dataclass(frozen=True, eq=False)
class Fitted:
    """`mean` and `sd` are by draw and point. Points in one `level` group share an unknown level."""

    points: pd.DataFrame  # series, year, observed
    mean: np.ndarray
    sd: np.ndarray
    level: np.ndarray | None = None

    def positive(self) -> "Fitted":
        kept = (self.points["observed"] > 0).to_numpy()
        level = None if self.level is None else pd.factorize(self.level[kept])[0]
        return Fitted(self.points[kept].reset_index(drop=True), self.mean[:, kept], self.sd[:, kept], level)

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
        return rng.normal(self.mean, self.sd)


def index_fit(
    model: Model, draws: xr.Dataset, numbers: np.ndarray, f: np.ndarray, rows: pd.DataFrame
) -> tuple[Fitted, np.ndarray]:
    """The fit to `rows`, and the abundance that each measures. `numbers` and `f` may run past the catch years."""
    design, m = index_design(model, rows), with_m_of(model.biology, draws).m
    abundance = design.abundance(numbers, f, m[..., np.arange(f.shape[1]).clip(max=m.shape[-2] - 1), :])
    labels = design.series.index[design.observations["series"]]
    known = labels.isin(draws["series"].values)
    q, b, sd = (
        draws[k].sel(series=list(labels[known])).values for k in ("catchability", "exponent", "index_sd")
    )
    observed = design.observations[known]
    points = pd.DataFrame(
        {"series": labels[known], "year": observed["year"].values, "observed": observed["value"].values}
    )
    return Fitted(points, np.log(q) + b * np.log(abundance[:, known]), sd), abundance[:, known]


def own_index_fit(model: Model, draws: xr.Dataset) -> tuple[Fitted, np.ndarray]:
    numbers, f, rows = draws["numbers"].values, draws["F"].values, model.age_stock.indices
    if "next_numbers" not in draws:
        return index_fit(model, draws, numbers, f, rows[rows["year"] <= model.stock.years[-1]])
    numbers = np.concatenate([numbers, draws["next_numbers"].values[:, None]], axis=1)
    return index_fit(model, draws, numbers, np.concatenate([f, f[:, -1:]], axis=1), rows)


def _cells(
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
    stock, biology = model.age_stock, with_m_of(model.biology, draws)
    catch = pool(numbers * caught_share(f, biology.m, biology.equation), stock.oldest)
    sd = draws["composition_sd"].values[:, stock.age_group]
    cells = _cells([f"age {age}" for age in stock.ages], stock.years, stock.catch, catch, sd)
    return Fitted(cells.points, cells.mean, cells.sd, pd.factorize(cells.points["year"])[0])


def fitted(model: Model, draws: xr.Dataset, kinds: Collection[str] = KINDS) -> dict[str, Fitted]:
    """By kind of data, whatever the estimator treats as uncertain. A VPA takes its catches as exact."""
    stock, numbers, f = model.stock, draws["numbers"].values, draws["F"].values
    landings_sd, found = np.array(model.settings.process.landings_sd), {}
    if model.is_moulting:
        if "survey_sd" in draws:
            stages = list(draws["stage"].values)
            survey = pd.DataFrame(model.stage_stock.survey, columns=model.stage_stock.stages)[
                stages
            ].to_numpy()
            seen = numbers * draws["survey_efficiency"].values[..., None]
            found["survey"] = _cells(stages, stock.years, survey, seen, draws["survey_sd"].values[:, None])
            landed = cycle_of(model, draws).biomass(numbers) * caught_share(f, 0.0, "pope")
            found["landings"] = _cells(
                list(model.stage_stock.categories), stock.years, stock.catch, landed, landings_sd
            )
    else:
        if model.settings.index:
            found["index"] = own_index_fit(model, draws)[0]
        if "composition_sd" in draws:
            found["composition"] = composition_fit(model, draws, numbers, f)
        if "landings_sd" in draws:
            landed = numbers * with_m_of(model.biology, draws).yield_weight(f) * ~np.isnan(stock.catch)
            total = landed.sum(axis=-1, keepdims=True)
            found["landings"] = _cells(["landings"], stock.years, stock.landings[:, None], total, landings_sd)
    return {kind: data for kind, data in found.items() if kind in kinds}
