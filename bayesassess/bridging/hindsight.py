"""Were we right? The old run's predictions, against the new index values and the new run's estimates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..diagnostics.predictions import PREDICTION_DRAWS, Predictions, index_predictions
from ..fit import Fit
from ..inputs.index_use import pooled_rows
from ..inputs.model import Model
from ..inputs.stock.ages import ALL_AGES, AgeStock
from ..inputs.stock.base import Stock
from ..messages import Message, message
from ..summaries import interval
from .cells import cells_of
from .run import Run

COLUMNS = ["quantity", "name", "age", "year", "predicted", "p05", "p95", "outcome", "percentile"]
_SERIES = ["name", "age"]
RESCALED = 0.01  # an index whose past values have moved by more than this share is on a new scale


def _observations(stock: Stock, old: Model) -> pd.DataFrame:
    """Return the name, age, year and value of each index or survey value, with ages pooled as the old model does."""
    if isinstance(stock, AgeStock) and old.settings.index:
        rows = pd.concat([pooled_rows(index, old.age_stock, stock.indices) for index in old.settings.index])
    else:
        cells = cells_of(stock).reset_index()
        rows = cells[cells["table"].isin(["indices", "survey_numbers"])]
    rows = rows[[*_SERIES, "year", "value"]].dropna(subset="value")
    return rows.astype({"name": str, "age": int, "year": int}).reset_index(drop=True)


def _change_of_scale(before: pd.DataFrame, after: pd.DataFrame) -> pd.Series:
    """Return, by index, the median ratio of its revised past values to the earlier ones.

    A standardised CPUE is scaled afresh each year, and its new value can be judged only on that scale.
    """
    both = before.merge(after, on=[*_SERIES, "year"], suffixes=("_old", "_new"))
    both = both[(both["value_old"] > 0) & (both["value_new"] > 0)]
    return (both["value_new"] / both["value_old"]).groupby(both["name"]).median()


def _as_many_draws(fit: Fit) -> Fit:
    """Return a point estimate as many equal draws, so that its future has noise and its indices have errors."""
    if fit.n_draws > 1:
        return fit
    draws = fit.draws.isel(draw=np.zeros(PREDICTION_DRAWS, int))
    return replace(fit, draws=draws.assign_coords(draw=np.arange(PREDICTION_DRAWS)))


def _survey_point_forecast(old: Run, rows: pd.DataFrame) -> pd.DataFrame:
    """Return next year's survey as a direct estimate projects it. That takes the survey as exact, and has no band."""
    assert old.projector
    future = old.projector.future.fork()
    future.fish(future.interim_f)
    expected = pd.Series(np.median(future.numbers, axis=0), old.fit.draws["stage"].values)
    rows = rows[rows["year"] == future.year]
    return rows.assign(predicted=rows["name"].map(expected)).dropna(subset="predicted")


def _placed_in(predictions: Predictions, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that were predicted, with the median, the 90% limits and the outcome's percentile."""
    table = predictions.table[[*_SERIES, "year", "p05", "p95"]].astype({"name": str, "year": int})
    table["age"] = table["age"].astype("Int64").fillna(ALL_AGES).astype(int)
    table["position"] = np.arange(len(table))
    rows = rows.merge(table)
    positions = rows["position"].to_numpy()
    on_old_scale = (rows["outcome"] / rows["scale"]).to_numpy()
    percentiles = predictions.percentiles(positions, on_old_scale)
    return rows.assign(
        predicted=np.exp(np.median(predictions.log_values[:, positions], axis=0), dtype=float),
        # A zero is below detection, and says only that the value was small.
        percentile=np.where(on_old_scale > 0, percentiles, np.nan),
    )


def index_check(old: Run, new: Model) -> tuple[pd.DataFrame, list[Message]]:
    """Return each new index value beside the old run's prediction of it, and notes on any change of scale."""
    before = _observations(old.model.stock, old.model)
    after = _observations(new.stock, old.model)
    last_seen = after["name"].map(before.groupby("name")["year"].max()).astype(float)
    rows = after[after["year"] > last_seen].rename(columns={"value": "outcome"})
    if rows.empty or not old.projector:
        return pd.DataFrame(columns=COLUMNS), []
    scale = _change_of_scale(before, after)
    rows["scale"] = rows["name"].map(scale).astype(float).fillna(1.0)
    if predictions := index_predictions(_as_many_draws(old.fit), until=int(rows["year"].max())):
        rows = _placed_in(predictions, rows)
    elif "stage" in old.fit.draws.dims:
        rows = _survey_point_forecast(old, rows)
    else:
        rows = rows.iloc[:0]
    check = rows.assign(quantity="index", age=rows["age"].where(rows["age"] != ALL_AGES))
    check = check.reindex(columns=COLUMNS)
    for column in ("predicted", "p05", "p95"):
        check[column] *= rows["scale"]
    rescaled = scale[(abs(scale - 1) > RESCALED) & scale.index.isin(rows["name"])]
    return check, [
        message("bridge_index_rescaled", name=name, ratio=ratio) for name, ratio in rescaled.items()
    ]


def stock_check(old: Run, new: Run) -> pd.DataFrame:
    """Return the new run's median SSB, F, recruits and catch beside the old run's, from its last year on."""
    if not old.projector or not new.projector:
        return pd.DataFrame(columns=COLUMNS)
    old_last = int(old.model.stock.years[-1])
    new_years = new.model.stock.years
    rows = []
    for year in new_years[new_years >= old_last]:
        is_reported = not np.isnan(new.model.stock.landings[new_years == year].item())
        for quantity, values in old.in_year(year).items():
            if quantity in ("catch_tonnes", "mean_F") and not is_reported:  # they are still a forecast
                continue
            outcome = float(np.median(new.projector.past[quantity].sel(year=year)))
            row = {"quantity": quantity, "year": year, "predicted": np.median(values), "outcome": outcome}
            # A point estimate is unsure of nothing but its future recruits.
            is_uncertain = old.fit.n_draws > 1 or quantity == "recruits_thousands"
            if is_uncertain and np.ptp(values) > 1e-6 * abs(np.median(values)):
                limits = interval(values)
                row |= {"p05": limits["p05"], "p95": limits["p95"]}
                row["percentile"] = 100 * np.mean(values < outcome)
            rows.append(row)
    return pd.DataFrame(rows).reindex(columns=COLUMNS)
