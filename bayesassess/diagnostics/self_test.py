"""Simulate data from posterior draws, refit, and see whether each draw's history is recovered."""

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import history
from ..fit import thin
from ..inputs.model import Model
from ..inputs.variants import variant
from .fitted import fitted
from .study import QUANTITIES, Study, last_year, unconverged


def simulate(model: Model, draw: xr.Dataset, rng: np.random.Generator) -> Model:
    """The model with new observations of one draw's history, in the places where it has real ones."""
    made = {
        kind: found.points.assign(value=np.exp(found.replicate(rng)[0]))
        for kind, found in fitted(model, draw).items()
    }
    return variant(model, model.life_cycle.with_observations(model, made), simulated=True)


def covered(table: pd.DataFrame) -> pd.Series:
    """100 where a row's interval holds its truth, 0 where it does not, and NaN where it has none."""
    return 100 * table["truth"].between(table["p05"], table["p95"]).where(table["p05"].notna()).astype(float)


def self_test(study: Study) -> None:
    truths, rng = thin(study.posterior.draws, study.self_tests), np.random.default_rng(study.refit.seed)
    models = {i + 1: simulate(study.model, truths.isel(draw=[i]), rng) for i in range(truths.sizes["draw"])}
    true = history(study.model, truths).isel(year=-1)
    table = pd.DataFrame(
        {
            "method": method,
            "simulation": i,
            "quantity": name,
            "truth": true[name].values[i - 1],
            **found,
            "converged": refit.converged,
        }
        for method in study.fits
        for i, refit in study.refit("self-test", models, method).items()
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
    for row in summary[summary["quantity"] == QUANTITIES[0]].itertuples():
        coverage = (
            "" if np.isnan(row.coverage_90_percent) else f", 90% coverage {row.coverage_90_percent:.0f}%"
        )
        study.findings.append(
            f"Self-test of last-year SSB, {row.method}: bias {row.median_bias_percent:+.1f}%{coverage} in "
            f"{row.simulations} simulations.{unconverged(np.arange(row.simulations) < row.converged)}"
        )
