"""The Bayesian model of a moulting stock, and the draws that it gives."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ...inputs.model import Model
from ...life_cycle import LifeCycle
from ...messages import message
from ...population.curves import stationary_variance
from ...statespace.priors import Priors
from .direct import with_interim_f
from .draws import stage_draws
from .priors import first_instars, stage_priors

if TYPE_CHECKING:
    import pymc as pm


class MoultingModel(LifeCycle):
    def priors(self, model: Model) -> Priors:
        return stage_priors(model)

    def build(self, model: Model) -> "pm.Model":
        from .equations import stage_structured

        return stage_structured(model)

    def draws(self, model: Model, posterior: xr.Dataset) -> xr.Dataset:
        rho = posterior["recruit_rho"].values if "recruit_rho" in posterior else 0.0
        variance = stationary_variance(posterior["recruit_sd"].values, rho)[:, None, None]
        coords = {name: posterior[name].values for name in ("stage", "moult", "sex")}
        draws = stage_draws(
            model,
            {**coords, "lead": [1], "first_instar": ("sex", list(first_instars(model).values()))},
            **{
                name: posterior[name].values
                for name in ("numbers", "F", "transition_rate", "survey_efficiency")
            },
            terminal_share=posterior["moult_terminal_share"].values,
            responds_to_f=1.0,
            survey_sd=posterior["stage_sd"].values,
            recruit_mean=posterior["typical_recruits"].values[:, None] * np.exp(variance / 2),
            recruit_cv=np.sqrt(np.expm1(variance)),
            shared_year_class=1,
            recruit_rho=rho,
            last_recruit_deviation=posterior["recruit_deviation"].values[:, -1],
            survival_sd=posterior["survival_sd"].values if "survival_sd" in posterior else 0.0,
        )
        return with_interim_f(model, draws)

    def assumptions(self, model: Model) -> list[str]:
        return [message("assumes_net_efficiency")]

    def as_in_format_1(self, model: Model) -> Model:
        return model.update(process={"year_effects": False})
