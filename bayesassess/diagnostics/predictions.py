"""What a fit predicts of each index, in every year to the one after the last catch."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..fit import Fit, thinned
from ..inputs.index_design import index_design, prediction_design
from ..inputs.model import Model
from ..inputs.stock.ages import ALL_AGES, AgeStock
from .fitted import Fitted, index_fit
from .forecast import plain_future, run_on

PREDICTION_DRAWS = 1000
KEYS = ["name", "age", "year"]


class Predictions(NamedTuple):
    """The table of index_predictions.csv, and the logs of new observations by draw and row of that table."""

    table: pd.DataFrame
    log_values: np.ndarray

    def percentiles(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        """Return the percentage of each row's predictions that lie below what was later observed."""
        return 100 * (np.exp(self.log_values[:, rows]) < outcomes).mean(axis=0)


def _every_year(model: Model, last_year: int) -> pd.DataFrame:
    """Return each series in each year to `last_year`. A year with no stated error takes the series' mean one."""
    design = prediction_design(model)
    rows = design.series[["name", "age"]].iloc[design.observations["series"]].reset_index(drop=True)
    rows = rows.join(design.observations[["year", "value", "variance"]])
    ends = rows[rows["year"] == rows["year"].max()]
    later = [ends.assign(year=year) for year in range(rows["year"].max() + 1, last_year + 1)]
    return pd.concat([rows, *later], ignore_index=True)


def _of_indices(fit: Fit, seed: int, until: int) -> tuple[pd.DataFrame, Fitted]:
    model = fit.model
    rows = _every_year(model, until)
    # A survey of fish too young to be caught measures the recruits of a later year.
    first_age = int(model.age_stock.ages[0])
    lead = first_age - min([first_age, *rows.loc[rows["age"] != ALL_AGES, "age"]])
    numbers, f = run_on(fit, seed, until + lead - int(model.stock.years[-1]))
    fitted = index_fit(model, fit.draws, numbers, f, rows.assign(value=1.0))[0]
    labels = fitted.points.join(index_design(model).series[["name", "age"]], on="series")[KEYS]
    rows = labels.merge(rows[[*KEYS, "value"]], "left").rename(columns={"value": "observed"})
    return rows.assign(age=rows["age"].where(rows["age"] != ALL_AGES).astype("Int64")), fitted


def _of_stage_survey(fit: Fit, seed: int) -> tuple[pd.DataFrame, Fitted]:
    """Each stage is a series with no age. Next year's survey has the efficiency of a recent year, drawn at random."""
    draws = fit.draws
    future = plain_future(fit, seed)
    years = draws["year"].values
    efficiency = draws["survey_efficiency"].values
    seen = draws["numbers"].values * efficiency[..., None]
    if future.year <= years[-1]:  # the last survey's season has not been fished yet
        future.fish(future.interim_f)
    recent = np.random.default_rng(seed).integers(max(len(years) - 5, 0), len(years), len(efficiency))
    next_seen = future.numbers * efficiency[np.arange(len(efficiency)), recent, None]
    seen = np.concatenate([seen, next_seen[:, None]], axis=1).transpose(0, 2, 1)
    cells = pd.MultiIndex.from_product(
        [draws["stage"].values, [*years, years[-1] + 1]], names=["name", "year"]
    )
    survey = fit.model.stock.to_dataset()["survey"]
    observed = pd.DataFrame(survey.values.T, survey["stage"].values, years).stack()
    rows = observed.reindex(cells).reset_index(name="observed").assign(age=pd.NA)
    sd = np.repeat(draws["survey_sd"].values, len(years) + 1, axis=1)
    return rows[[*KEYS, "observed"]], Fitted(rows, np.log(seen.reshape(sd.shape)), sd)


def index_predictions(fit: Fit, until: int | None = None) -> Predictions | None:
    """Return the predictions of a new observation, with its error. A fit with no index, or one draw, has none.

    They run to the year `until`, by default that after the last catch. A survey by stage goes one year ahead.
    """
    if fit.n_draws == 1 or not {"catchability", "survey_sd"} & set(fit.draws):
        return None
    seed = fit.seed or 0
    fit = thinned(fit, PREDICTION_DRAWS)
    if isinstance(fit.model.stock, AgeStock):
        rows, fitted = _of_indices(fit, seed, max(until or 0, int(fit.model.stock.years[-1]) + 1))
    else:
        rows, fitted = _of_stage_survey(fit, seed)
    errors = fitted.replicate(np.random.default_rng([seed, 1])) - fitted.mean
    # Taking each error with both signs halves the noise in the bounds.
    log_values = np.concatenate([fitted.mean + errors, fitted.mean - errors], dtype=np.float32)
    p05, p95 = np.exp(np.quantile(np.sort(log_values.T), [0.05, 0.95], axis=1), dtype=float)
    log_sd = np.sqrt(fitted.mean.var(axis=0) + (fitted.sd**2).mean(axis=0))
    return Predictions(
        rows.assign(log_mean=fitted.mean.mean(axis=0), log_sd=log_sd, p05=p05, p95=p95), log_values
    )
