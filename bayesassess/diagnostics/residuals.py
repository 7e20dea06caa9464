"""Residuals with their autocorrelation, and posterior predictive checks."""

import numpy as np
import pandas as pd

from ..fit import thin
from .fitted import fitted
from .study import NotApplicable, Study

DRAWS = 1000


def _autocorrelation(rows: pd.DataFrame) -> pd.Series:
    """At a lag of one year, about zero, so that a steady bias counts."""
    residual = rows.set_index("year")["residual"]
    lagged = (residual * residual.rename(lambda year: year + 1)).sum() / max((residual**2).sum(), 1e-12)
    return pd.Series(
        {"n": len(rows), "mean_residual": round(residual.mean(), 6) + 0.0, "autocorrelation": lagged}
    )


def residuals(study: Study) -> None:
    parts = [
        found.positive().residuals().assign(method=method, data=kind)
        for method, fit in study.fits.items()
        for kind, found in fitted(fit.model, thin(fit.draws, DRAWS)).items()
    ]
    if not parts:
        raise NotApplicable("the deterministic method fits no observations for this stock")
    table = pd.concat(parts)[["method", "data", "series", "year", "observed", "fitted", "residual"]]
    # An index that a direct estimate divides by is fitted exactly.
    table.loc[np.isclose(table["observed"], table["fitted"], rtol=1e-7, atol=0), "residual"] = 0.0
    # Each year's F is fitted to its landings, so the little that is left of those is no evidence.
    summary = (
        table[table["data"] != "landings"]
        .groupby(["method", "data", "series"], sort=False)
        .apply(_autocorrelation)
        .reset_index()
    )
    summary["significant"] = summary["autocorrelation"].abs() > 1.96 / np.sqrt(summary["n"])
    study.tables |= {"residuals": table, "residual_autocorrelation": summary.astype({"n": int})}
    for method, rows in summary.groupby("method", sort=False):
        names = ", ".join(rows.loc[rows["significant"], "series"]) or "no series"
        study.findings.append(f"Residuals, {method}: autocorrelated in {names}.")


def predictive(study: Study) -> None:
    """Set the data's size of residuals, and their runs, against those of data replicated from each draw."""
    fit, rng, rows = study.posterior, np.random.default_rng(study.refit.seed), []
    for kind, found in fitted(fit.model, thin(fit.draws, DRAWS)).items():
        found = found.positive()
        observed = found.standardise(np.log(found.points["observed"].to_numpy()))
        replicated = found.standardise(found.replicate(rng))
        inside = np.abs((replicated > observed).mean(axis=0) - 0.5) <= 0.45
        for series, at in found.points.groupby("series", sort=False).indices.items():
            real, made = observed[:, at], replicated[:, at]
            spread = (made**2).sum(axis=1) >= (real**2).sum(axis=1)
            runs = (made[:, 1:] * made[:, :-1]).sum(axis=1) >= (real[:, 1:] * real[:, :-1]).sum(axis=1)
            row = {"data": kind, "series": series, "inside_90_percent": 100 * inside[at].mean()}
            rows.append(row | {"p_spread": spread.mean(), "p_autocorrelation": runs.mean()})
    study.tables["predictive_checks"] = table = pd.DataFrame(rows)
    extreme = ((table[["p_spread", "p_autocorrelation"]] - 0.5).abs() > 0.475).any(axis=1)
    study.findings.append(
        f"Series that fail a predictive check: {', '.join(table.loc[extreme, 'series']) or 'none'}."
    )
