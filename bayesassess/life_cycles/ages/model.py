"""The Bayesian model of a stock with ages, and the draws that it gives."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...draws import make_draws
from ...inputs.model import Model
from ...population.cohorts import pool
from ...population.curves import CORNER, CURVES
from ...statespace.age_priors import age_priors, fixed_survival_sd
from ...statespace.interface import Modelled
from ...statespace.priors import SD_FLOOR, Priors
from ...statespace.rough import extended, rough_history

if TYPE_CHECKING:
    import pymc as pm

_SCALARS = ("curve_a", "curve_b", "recruit_sd", "recruit_rho", "m_multiplier", "survival_sd")


class AgeModel(Modelled):
    def priors(self, model: Model) -> Priors:
        return age_priors(model, rough_history(model))

    def build(self, model: Model) -> "pm.Model":
        from .equations import age_structured

        return age_structured(model)

    def draws(self, model: Model, posterior: xr.Dataset) -> xr.Dataset:
        n_years, modelled = len(model.stock.years), posterior.sizes["year"]
        numbers = pool(posterior["numbers"].values, extended(model.age_stock.oldest, modelled))
        deviation = np.where(np.arange(modelled) >= model.recruit_lag, posterior["recruit_deviation"], np.nan)
        values: dict[str, ArrayLike] = {"survival_sd": fixed_survival_sd(model)}
        values |= {name: posterior[name].values for name in _SCALARS if name in posterior}
        if modelled > n_years:
            values |= {"next_numbers": numbers[:, -1], "next_recruit_deviation": deviation[:, -1]}
        if "composition_sd" in posterior:
            values["composition_sd"] = np.hypot(posterior["composition_sd"].values, SD_FLOOR)
        if model.settings.index:
            names = {
                "catchability": "catchability",
                "exponent": "series_exponent",
                "index_sd": "series_sd",
                "index_correlation": "series_correlation",
            }
            values |= {
                ours: posterior[theirs].values for ours, theirs in names.items() if theirs in posterior
            }
        return make_draws(
            model,
            {dim: posterior[dim].values for dim in ("age_group", "series") if dim in posterior.coords},
            numbers=numbers[:, :n_years],
            F=posterior["F"].values[:, :n_years],
            recruit_deviation=deviation[:, :n_years],
            curve=CURVES.index(model.settings.recruitment.curve),
            curve_corner=CORNER,
            landings_sd=model.settings.process.landings_sd,
            **values,
        )

    def assumptions(self, model: Model) -> list[str]:
        if model.settings.index:
            return []
        return [
            "There is no index, so recent years rest on the assumption about F: that it follows a random walk."
        ]
