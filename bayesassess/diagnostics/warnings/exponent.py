"""Residuals that rise or fall with abundance."""

import numpy as np
import pandas as pd

from ...advice.result import Advice
from ...fit import thin
from ...inputs.index_design import index_design
from ..fitted import own_index_fit

# The residuals' slope must be this many standard errors from zero, and large enough to matter.
LEAST_T, LEAST_SLOPE = 3.5, 0.2


def residual_slope(points: pd.DataFrame) -> tuple[float, float]:
    """The slope of `residual` on `log_abundance` within series, and its standard error.

    Ages err together within a year and years follow each other, so the error allows for both.
    """
    x, y = (
        points[name] - points.groupby("series")[name].transform("mean")
        for name in ("log_abundance", "residual")
    )
    spread = max((x**2).sum(), 1e-12)
    slope = (x * y).sum() / spread
    left = y - slope * x
    by_year = (x * left).groupby(points["year"]).sum().to_numpy()
    if len(by_year) < 8:
        return slope, np.inf
    robust = by_year @ by_year + max(by_year[1:] @ by_year[:-1], 0)
    return slope, np.sqrt(max(robust, (left**2).mean() * spread) * len(by_year) / (len(by_year) - 2)) / spread


def exponent_contradicted(advice: Advice) -> str | None:
    model = advice.model
    fixed = {index.name: index.exponent for index in model.settings.index if not index.estimates_exponent}
    if not fixed:
        return None
    found, abundance = own_index_fit(model, thin(advice.fit.draws, 200))
    points = found.points.assign(log_abundance=np.log(abundance).mean(axis=0), fitted=found.mean.mean(axis=0))
    points = points[points["observed"] > 0]
    points = points.assign(residual=np.log(points["observed"]) - points["fitted"])
    contradicted = []
    for name, own in points.groupby(points["series"].map(index_design(model).series["name"]), sort=False):
        if name in fixed:
            slope, error = residual_slope(own)
            if abs(slope) > max(LEAST_T * error, LEAST_SLOPE):
                contradicted.append(f"{name} {float(fixed[name]):g} → {float(fixed[name]) + slope:.2f}")
    if not contradicted:
        return None
    return (
        f"The residuals contradict a fixed exponent (fixed → implied): {', '.join(contradicted)}. "
        'Rises and falls of the stock may be misjudged. Set exponent = "estimate" for each such index.'
    )
