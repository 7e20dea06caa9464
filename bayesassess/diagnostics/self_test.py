"""Simulate data from posterior draws, refit, and see whether each draw's history is recovered."""

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import history
from ..fit import thin
from ..inputs.model import Model
from ..inputs.variants import variant
from ..messages import message
from .fitted import fitted
from .study import Study, last_year, method_name


def simulate(model: Model, draw: xr.Dataset, rng: np.random.Generator) -> Model:
    """Return the model with new observations of one draw's history, in the places where it has real ones."""
    made = {
        kind: found.points.assign(value=np.exp(found.replicate(rng)[0]))
        for kind, found in fitted(model, draw).items()
    }
    return variant(model, model.life_cycle.with_observations(model, made), simulated=True)


def covered(table: pd.DataFrame) -> pd.Series:
    """Return 100 where a row's interval holds its truth, 0 where it does not, and NaN where it has no interval."""
    inside = table["truth"].between(table["p05"], table["p95"])
    return 100 * inside.where(table["p05"].notna()).astype(float)


def self_test(study: Study) -> None:
    """Score the bias and coverage of each method on data that the posterior itself has generated."""
    true_draws = thin(study.posterior.draws, study.self_tests)
    truth = history(study.model, true_draws).isel(year=-1)
    rng = np.random.default_rng(study.refit.seed)
    models = {
        draw + 1: simulate(study.model, true_draws.isel(draw=[draw]), rng)
        for draw in range(true_draws.sizes["draw"])
    }
    table = pd.DataFrame(
        {
            "method": method,
            "simulation": simulation,
            "quantity": name,
            "truth": truth[name].values[simulation - 1],
            **found,
            "converged": refit.converged,
        }
        for method in study.fits
        for simulation, refit in study.refit("self-test", models, method).items()
        for name, found in last_year(refit).items()
    )
    scored = table.assign(error=100 * (table["estimate"] / table["truth"] - 1), covered=covered(table))
    summary = scored.groupby(["method", "quantity"], sort=False, as_index=False).agg(
        median_bias_percent=("error", "median"),
        mean_absolute_error_percent=("error", lambda error: error.abs().mean()),
        coverage_90_percent=("covered", "mean"),
        simulations=("error", "size"),
        with_result=("error", "count"),
        converged=("converged", "sum"),
    )
    study.tables |= {"self_test": summary, "self_test_runs": table}
    for row in summary[summary["quantity"] == "ssb_tonnes"].itertuples():
        has_intervals = not np.isnan(row.coverage_90_percent)
        finding = message(
            "finding_self_test",
            method=method_name(row.method),
            bias=row.median_bias_percent,
            coverage=message("finding_coverage", percent=row.coverage_90_percent) if has_intervals else "",
            simulations=row.simulations,
        )
        study.report(finding, np.arange(row.simulations) < row.converged)
