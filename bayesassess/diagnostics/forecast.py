"""Forecast from a peel the observations that it left out, and score the hindcasts.

Leaving out single points is not valid here, since every year has latent states that its own data inform.
Leaving out the future is.
"""

import numpy as np
import pandas as pd

from ..advice.projection.future import Future, future_of
from ..fit import Fit
from ..inputs.model import Model
from ..inputs.settings.reference import ReferencePoints
from ..inputs.variants import variant
from ..messages import message
from .fitted import Fitted, index_fit
from .retrospective import peel_fits
from .study import NotApplicable, Study, method_name

AHEAD = 2  # an index that leads the catches is forecast two years past them


def plain_future(fit: Fit, seed: int, ahead: int = AHEAD) -> Future:
    """Return one replicate of the coming years for each draw, free of the settings that only advice should follow."""
    projection = {
        "recruits": {},
        "replicates": fit.n_draws,
        "years": ahead + 1,
        "noise": "lognormal",
        "forecast_error": None,
        "weight_at_age": None,
        "catch_weight_at_age": None,
        "selectivity": None,
        "f_current": None,
    }
    model = variant(fit.model, projection=projection, reference_points=ReferencePoints())
    return future_of(model, fit.draws, seed, fit.n_draws > 1)


def run_on(fit: Fit, seed: int, ahead: int = AHEAD) -> tuple[np.ndarray, np.ndarray]:
    """Return numbers and F by draw for `ahead` more years: F wanders as it has, and recruits come from the curve."""
    numbers = fit.draws["numbers"].values
    f = fit.draws["F"].values
    future = plain_future(fit, seed, ahead)
    rng = np.random.default_rng(seed)

    fished_years = (f[0] > 0).all(axis=1)
    log_f = np.log(f[:, fished_years])
    step_sd = np.diff(log_f, axis=1).std(axis=1) * (fit.n_draws > 1)  # a point estimate has no noise
    latest_f = np.exp(log_f[:, -1])
    n_ages = future.numbers.shape[1]  # fewer than the table's, where the plus group has been lowered
    for _ in range(ahead):
        latest_f = latest_f * rng.lognormal(0, step_sd)
        latest_numbers = np.pad(future.numbers, ((0, 0), (0, f.shape[2] - n_ages)))
        numbers = np.concatenate([numbers, latest_numbers[:, None]], axis=1)
        f = np.concatenate([f, latest_f[:, None]], axis=1)
        future.fish(latest_f[:, :n_ages])
    return numbers, f


def next_indices(model: Model, peel: Fit, numbers: np.ndarray, f: np.ndarray) -> Fitted | None:
    """Return the peel's forecast of each index's first year beyond its own data, or None if there is no such year."""
    rows = model.age_stock.indices
    last_known = peel.model.age_stock.indices.groupby("name")["year"].max()
    is_next = rows["year"] == rows["name"].map(last_known) + 1
    is_used = rows["name"].isin([index.name for index in peel.model.settings.index])
    rows = rows[is_next & is_used & (rows["value"] > 0)]
    if rows.empty:
        return None
    return index_fit(peel.model, peel.draws, numbers, f, rows)[0]


def hindcast(study: Study) -> None:
    """Score each peel's forecast of the next index values against repeating the last value (MASE)."""
    life_cycle = study.model.life_cycle
    if not life_cycle.has_index(study.model):
        raise NotApplicable(message("check_needs_index"))
    parts = []
    converged = []
    for method in study.fits:
        for peel, refit in peel_fits(study, method).items():
            converged.append(refit.converged)
            rows = (
                life_cycle.hindcasts(study.model, refit, study.refit.seed) if isinstance(refit, Fit) else None
            )
            if rows is not None:
                parts.append(rows.assign(method=method, peel=peel, converged=refit.converged))
    if not parts:
        raise NotApplicable(message("check_has_nothing_to_forecast"))
    table = pd.concat(parts).dropna()
    errors = table.assign(
        error=np.abs(np.log(table["predicted"] / table["observed"])),
        naive_error=np.abs(np.log(table["naive"] / table["observed"])),
    )
    summary = errors.groupby(["method", "series"], sort=False, as_index=False).agg(
        error=("error", "mean"),
        naive_error=("naive_error", "mean"),
        forecasts=("peel", "size"),
        converged=("converged", "sum"),
    )
    summary.insert(2, "mase", summary["error"] / summary["naive_error"])
    study.tables |= {"hindcast": table, "mase": summary}
    for method, own in summary.groupby("method", sort=False):
        scores = [message("finding_score", name=row.series, score=row.mase) for row in own.itertuples()]
        study.report(message("finding_hindcast", method=method_name(method), scores=scores), converged)
