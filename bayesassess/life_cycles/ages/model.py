"""The Bayesian model of a stock with ages, and the draws that it gives."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...deterministic.curve_draws import flat_recruitment
from ...deterministic.random_walk import from_last_value
from ...draws import REGIME_VARIABLES, make_draws, regime_draws
from ...inputs.catch_design import share_f_from_age
from ...inputs.hatchery import hatchery_recruits
from ...inputs.index_design import correlated_surveys
from ...inputs.model import Model
from ...inputs.variants import variant
from ...life_cycle import LifeCycle
from ...messages import message
from ...population.cohorts import pool
from ...population.curves import CORNER, CURVES
from ...statespace.age_priors import age_priors, fixed_survival_sd
from ...statespace.priors import SD_FLOOR, Priors
from ...statespace.reconstruction import extended, reconstruct

if TYPE_CHECKING:
    import pymc as pm

# The draws' variables that are the posterior's as they stand, each with its name there. A model has only some.
FROM_POSTERIOR = {
    "recruit_rho": "recruit_rho",
    "m_multiplier": "m_multiplier",
    "survival_sd": "survival_sd",
    "survival_effect_sd": "survival_effect_sd",
    "catchability": "catchability",
    "catchability_drift": "catchability_drift",
    "catchability_drift_sd": "catchability_drift_sd",
    "exponent": "series_exponent",
    "index_sd": "series_sd",
    "index_correlation": "series_correlation",
    "index_tail": "index_tail",
}


def _curve_draws(model: Model, posterior: xr.Dataset) -> dict[str, ArrayLike]:
    settings = model.settings.recruitment
    assert settings.curve != "random_walk"
    years = posterior["year"].values
    on_curve = settings.on_curve(years) & (np.arange(len(years)) >= model.recruit_lag)
    deviation = np.where(on_curve, posterior["recruit_deviation"], np.nan)
    by_regime = {name: posterior[name].values.reshape(len(deviation), -1) for name in REGIME_VARIABLES}
    values = regime_draws(model, by_regime)
    values["curve"] = CURVES.index(settings.curve)
    values["curve_corner"] = CORNER
    values["recruit_deviation"] = deviation[:, : len(model.stock.years)]
    if len(years) > len(model.stock.years):
        values["next_recruit_deviation"] = np.nan_to_num(deviation[:, -1])
    return values


class AgeModel(LifeCycle):
    def priors(self, model: Model) -> Priors:
        return age_priors(model, reconstruct(model))

    def build(self, model: Model) -> "pm.Model":
        from .equations import age_structured

        return age_structured(model)

    def draws(self, model: Model, posterior: xr.Dataset) -> xr.Dataset:
        n_years = len(model.stock.years)
        n_modelled = posterior.sizes["year"]  # one more, if an index runs ahead of the catch
        numbers = pool(posterior["numbers"].values, extended(model.age_stock.oldest, n_modelled))
        f = posterior["F"].values[:, :n_years]
        coords = {
            dim: posterior[dim].values
            for dim in ("age_group", "series", "drifting_index")
            if dim in posterior.coords
        }
        values: dict[str, ArrayLike] = {
            "numbers": numbers[:, :n_years],
            "F": f,
            "landings_sd": model.settings.process.landings_sd,
            "survival_sd": fixed_survival_sd(model),
        }
        values |= {
            ours: posterior[theirs].values for ours, theirs in FROM_POSTERIOR.items() if theirs in posterior
        }
        next_wild = None
        if n_modelled > n_years:
            next_hatchery = hatchery_recruits(model, posterior["year"].values)[-1]
            next_wild = numbers[:, -1, 0] - next_hatchery
            values["next_hatchery_recruits"] = next_hatchery
            values["next_numbers"] = numbers[:, -1]
            values["next_recruit_deviation"] = 0.0
        if "curve_a" in posterior:
            values |= _curve_draws(model, posterior)
        else:
            values |= from_last_value(flat_recruitment(model, numbers[:, :n_years], f), next_wild)
        if "composition_sd" in posterior:
            values["composition_sd"] = np.hypot(posterior["composition_sd"].values, SD_FLOOR)
        if "survival_effect" in posterior:
            values["survival_effect"] = posterior["survival_effect"].values[:, :n_years]
        if "catchability_drift" in posterior:
            coords["index_year"] = posterior["year"].values
        return make_draws(model, coords, **values)

    def assumptions(self, model: Model) -> list[str]:
        return [] if model.settings.index else [message("assumes_f_walk")]

    def as_in_format_1(self, model: Model) -> Model:
        oldest = int(model.age_stock.ages[-1])
        if share_f_from_age(model) < oldest - 1:
            model = variant(model, process={"share_f_from_age": oldest})
        if correlated_surveys(model):
            independent = [index.model_copy(update={"correlated": False}) for index in model.settings.index]
            model = variant(model, index=independent)
        return model
