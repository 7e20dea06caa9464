"""The Bayesian model of a stock with ages, and the draws that it gives."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...deterministic.curve_draws import flat_recruitment
from ...draws import REGIME_VARIABLES, make_draws, regime_draws
from ...inputs.catch_design import share_f_from_age
from ...inputs.index_design import correlated_surveys
from ...inputs.model import Model
from ...life_cycle import LifeCycle
from ...messages import message
from ...population.cohorts import pool
from ...population.curves import CORNER, CURVES
from ...statespace.age_priors import age_priors, fixed_survival_sd
from ...statespace.priors import SD_FLOOR, Priors
from ...statespace.reconstruction import extended, reconstruct

if TYPE_CHECKING:
    import pymc as pm


def _curve_draws(model: Model, posterior: xr.Dataset) -> dict[str, ArrayLike]:
    settings, years = model.settings.recruitment, posterior["year"].values
    assert settings.curve != "random_walk"
    on_curve = settings.on_curve(years) & (np.arange(len(years)) >= model.recruit_lag)
    deviation = np.where(on_curve, posterior["recruit_deviation"], np.nan)
    by_regime = {name: posterior[name].values.reshape(len(deviation), -1) for name in REGIME_VARIABLES}
    values = regime_draws(model, by_regime) | {"curve": CURVES.index(settings.curve), "curve_corner": CORNER}
    if len(years) > len(model.stock.years):
        values["next_recruit_deviation"] = np.nan_to_num(deviation[:, -1])
    return values | {"recruit_deviation": deviation[:, : len(model.stock.years)]}


class AgeModel(LifeCycle):
    def priors(self, model: Model) -> Priors:
        return age_priors(model, reconstruct(model))

    def build(self, model: Model) -> "pm.Model":
        from .equations import age_structured

        return age_structured(model)

    def draws(self, model: Model, posterior: xr.Dataset) -> xr.Dataset:
        n_years, modelled = len(model.stock.years), posterior.sizes["year"]
        numbers = pool(posterior["numbers"].values, extended(model.age_stock.oldest, modelled))
        values: dict[str, ArrayLike] = {"survival_sd": fixed_survival_sd(model)}
        values |= {
            k: posterior[k].values for k in ("recruit_rho", "m_multiplier", "survival_sd") if k in posterior
        }
        f = posterior["F"].values[:, :n_years]
        values |= (
            _curve_draws(model, posterior)
            if "curve_a" in posterior
            else flat_recruitment(model, numbers[:, :n_years], f)
        )
        if modelled > n_years:
            values = {"next_recruit_deviation": 0.0} | values | {"next_numbers": numbers[:, -1]}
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
            F=f,
            landings_sd=model.settings.process.landings_sd,
            **values,
        )

    def assumptions(self, model: Model) -> list[str]:
        if model.settings.index:
            return []
        return [message("assumes_f_walk")]

    def as_in_format_1(self, model: Model) -> Model:
        oldest = int(model.age_stock.ages[-1])
        if share_f_from_age(model) < oldest - 1:
            model = model.update(process={"share_f_from_age": oldest})
        if correlated_surveys(model):
            model = model.update(
                index=[index.model_copy(update={"correlated": False}) for index in model.settings.index]
            )
        return model
