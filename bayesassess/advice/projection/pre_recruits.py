"""What surveys of fish below the first caught age say of the recruits that a fit has not reached."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from ...deterministic.tuning import LEAST_SD
from ...draws import catchability_drift
from ...inputs.index_design import positive_design
from ...inputs.model import Model


class SurveyedRecruits(NamedTuple):
    """The surveys' estimate of one year's log recruits (thousands), and its precision, by replicate."""

    log_recruits: np.ndarray
    precision: np.ndarray

    def update(self, recruits: np.ndarray, recruit_sd: np.ndarray, shocks: np.ndarray | float) -> np.ndarray:
        """Return the recruits of the curve, weighed against the surveys' by the inverse of each one's variance.

        With standard normal `shocks`, draws from the curve become draws given the surveys. With none, the curve's
        mean becomes the mean given the surveys.
        """
        weight = self.precision * recruit_sd**2 / (1 + self.precision * recruit_sd**2)
        surveyed = self.log_recruits + shocks / np.sqrt(self.precision)
        return recruits ** (1 - weight) * np.exp(weight * surveyed)


def surveyed_recruits(model: Model, draws: xr.Dataset, of_draw: np.ndarray) -> dict[int, SurveyedRecruits]:
    """Return the estimate of each year whose recruits were surveyed when younger, and are not among the draws."""
    stock = model.age_stock
    if "catchability" not in draws or not model.settings.index or not stock.ages[0]:
        return {}
    first_year = stock.first_projected_year + ("next_numbers" in draws)
    design = positive_design(model, range(first_year, stock.first_projected_year + stock.ages[0] + 1))
    points = design.observations
    if points.empty:
        return {}
    series = design.series.iloc[points["series"]]
    usable = (points["stock_year"] > points["year"]).to_numpy() & series.index.isin(draws["series"].values)
    fitted = draws[["catchability", "exponent", "index_sd"]].reindex(series=list(series.index))
    drift, drift_variance = catchability_drift(model, draws, list(series["name"]), points["year"].to_numpy())

    # Each value is ln I = ln q + b ln R + error, solved for ln R.
    exponent = fitted["exponent"].values
    error_variance = design.known.sd(fitted["index_sd"].values).clip(LEAST_SD) ** 2 + drift_variance
    log_seen = (np.log(points["value"].to_numpy() / fitted["catchability"].values) - drift) / exponent
    unseen = np.bincount(design.terms.observation, design.terms.hatchery)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_recruits = np.logaddexp(log_seen, np.log(unseen))
    precision = exponent**2 / error_variance

    estimates = {}
    for year in points.loc[usable, "stock_year"].unique():
        own = usable & (points["stock_year"] == year).to_numpy()
        mean = np.average(log_recruits[:, own], axis=1, weights=precision[:, own])
        estimates[int(year)] = SurveyedRecruits(mean[of_draw], precision[:, own].sum(axis=1)[of_draw])
    return estimates
