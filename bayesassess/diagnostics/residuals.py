"""Residuals with their autocorrelation, and posterior predictive checks."""

import numpy as np
import pandas as pd

from ..fit import thin
from ..messages import message
from .fitted import fitted
from .study import NotApplicable, Study, method_name

DRAWS = 1000


def _autocorrelation(rows: pd.DataFrame) -> pd.Series:
    """Return one series' autocorrelation at a lag of a year. It is taken about zero, so that a steady bias counts."""
    residual = rows.set_index("year")["residual"]
    year_before = residual.rename(lambda year: year + 1)
    autocorrelation = (residual * year_before).sum() / max((residual**2).sum(), 1e-12)
    mean = round(residual.mean(), 6) + 0.0  # adding zero turns -0.0 into 0.0
    return pd.Series({"n": len(rows), "mean_residual": mean, "autocorrelation": autocorrelation})


def residuals(study: Study) -> None:
    """Tabulate each observation's standardised residual, and name the series whose residuals come in runs."""
    parts = [
        found.positive().residuals().assign(method=method, data=kind)
        for method, fit in study.fits.items()
        for kind, found in fitted(fit.model, thin(fit.draws, DRAWS)).items()
    ]
    if not parts:
        raise NotApplicable(message("check_needs_observations"))
    table = pd.concat(parts)[["method", "data", "series", "year", "observed", "fitted", "residual"]]
    # An index that a direct estimate divides by is fitted exactly.
    table.loc[np.isclose(table["observed"], table["fitted"], rtol=1e-7, atol=0), "residual"] = 0.0
    # Each year's F is fitted to its landings, so the little that is left of those is no evidence.
    informative = table[table["data"] != "landings"]
    summary = informative.groupby(["method", "data", "series"], sort=False).apply(_autocorrelation)
    summary = summary.reset_index()
    summary["significant"] = summary["autocorrelation"].abs() > 1.96 / np.sqrt(summary["n"])
    study.tables |= {"residuals": table, "residual_autocorrelation": summary.astype({"n": int})}
    for method, rows in summary.groupby("method", sort=False):
        series = list(rows.loc[rows["significant"], "series"]) or message("finding_no_series")
        study.report(message("finding_residuals", method=method_name(method), series=series))


def _sum_of_squares(residual: np.ndarray) -> np.ndarray:
    return (residual**2).sum(axis=1)


def _sum_of_lagged_products(residual: np.ndarray) -> np.ndarray:
    return (residual[:, 1:] * residual[:, :-1]).sum(axis=1)


def predictive(study: Study) -> None:
    """Set the size of the data's residuals, and their runs, against those of data replicated from each draw."""
    fit = study.posterior
    rng = np.random.default_rng(study.refit.seed)
    rows = []
    for kind, found in fitted(fit.model, thin(fit.draws, DRAWS)).items():
        found = found.positive()
        observed = found.standardise(np.log(found.points["observed"].to_numpy()))
        replicated = found.standardise(found.replicate(rng))
        inside_90 = np.abs((replicated > observed).mean(axis=0) - 0.5) <= 0.45
        for series, columns in found.points.groupby("series", sort=False).indices.items():
            real = observed[:, columns]
            made = replicated[:, columns]
            rows.append(
                {
                    "data": kind,
                    "series": series,
                    "inside_90_percent": 100 * inside_90[columns].mean(),
                    "p_spread": np.mean(_sum_of_squares(made) >= _sum_of_squares(real)),
                    "p_autocorrelation": np.mean(
                        _sum_of_lagged_products(made) >= _sum_of_lagged_products(real)
                    ),
                }
            )
    table = pd.DataFrame(rows)
    study.tables["predictive_checks"] = table
    extreme = ((table[["p_spread", "p_autocorrelation"]] - 0.5).abs() > 0.475).any(axis=1)
    failed = list(table.loc[extreme, "series"])
    study.report(message("finding_predictive", series=failed or message("finding_none")))
