"""Residuals that rise or fall with abundance."""

import numpy as np
import pandas as pd

from ...advice.result import Advice
from ...fit import thin
from ...inputs.index_design import index_design
from ...messages import Message, message
from ..fitted import own_index_fit

# The residuals' slope must be this many standard errors from zero, and large enough to matter.
LEAST_T = 3.5
LEAST_SLOPE = 0.2
LEAST_YEARS = 8
DRAWS = 200


def residual_slope(points: pd.DataFrame) -> tuple[float, float]:
    """Return the slope of `residual` on `log_abundance` within series, and its standard error.

    Ages err together within a year and years follow each other, so the error allows for both.
    """
    by_series = points.groupby("series")
    abundance = points["log_abundance"] - by_series["log_abundance"].transform("mean")
    residual = points["residual"] - by_series["residual"].transform("mean")
    sum_of_squares = max((abundance**2).sum(), 1e-12)
    slope = (abundance * residual).sum() / sum_of_squares

    unexplained = residual - slope * abundance
    yearly_score = (abundance * unexplained).groupby(points["year"]).sum().to_numpy()
    n_years = len(yearly_score)
    if n_years < LEAST_YEARS:
        return slope, np.inf
    clustered_variance = yearly_score @ yearly_score + max(yearly_score[1:] @ yearly_score[:-1], 0)
    ordinary_variance = (unexplained**2).mean() * sum_of_squares
    variance = max(clustered_variance, ordinary_variance) * n_years / (n_years - 2)
    return slope, np.sqrt(variance) / sum_of_squares


def exponent_contradicted(advice: Advice) -> Message | None:
    """Warn of each index whose exponent is fixed at a value that its residuals contradict."""
    model = advice.model
    fixed = {
        index.name: float(index.exponent) for index in model.settings.index if not index.estimates_exponent
    }
    if not fixed:
        return None
    # A drift in catchability would take up the very trend that is looked for, so it counts as part of the residual.
    draws = thin(advice.fit.draws, DRAWS).drop_vars("catchability_drift", errors="ignore")
    found, abundance = own_index_fit(model, draws)
    points = found.points.assign(log_abundance=np.log(abundance).mean(axis=0), fitted=found.mean.mean(axis=0))
    points = points[points["observed"] > 0]
    points = points.assign(residual=np.log(points["observed"]) - points["fitted"])
    index_names = points["series"].map(index_design(model).series["name"])
    contradicted = []
    for name, own in points.groupby(index_names, sort=False):
        if name in fixed:
            slope, error = residual_slope(own)
            if abs(slope) > max(LEAST_T * error, LEAST_SLOPE):
                contradicted.append(
                    message(
                        "warning_implied_exponent", name=name, fixed=fixed[name], implied=fixed[name] + slope
                    )
                )
    return message("warning_exponent_contradicted", indices=contradicted) if contradicted else None
