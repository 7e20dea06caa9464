"""From the sampler's variables to the draws that every estimator shares."""

import numpy as np
import xarray as xr

from ..deterministic.moulting import with_interim_f
from ..draws import make_draws
from ..fit import evenly
from ..inputs.model import Model
from ..population.cohorts import pool
from ..population.curves import CORNER, CURVES
from .arrays import SD_FLOOR, Arrays

MAX_DRAWS = 4000  # longer chains are for the gate; advice gains nothing from them


def _age_draws(model: Model, arrays: Arrays, found: dict[str, np.ndarray]) -> xr.Dataset:
    stock, data = model.age_stock, arrays.data
    n_years, coords = len(stock.years), {}
    numbers = pool(found["numbers"], np.append(stock.oldest, stock.oldest[-1])[: len(data["m"])])
    deviation = np.where(data["has_parents"], found["recruit_deviation"], np.nan)
    names = ("curve_a", "curve_b", "recruit_sd", "recruit_rho", "m_multiplier", "survival_sd")
    values = {"survival_sd": data.get("fixed_survival_sd", 0.0)} | {k: found[k] for k in names if k in found}
    if numbers.shape[1] > n_years:
        values |= {"next_numbers": numbers[:, -1], "next_recruit_deviation": deviation[:, -1]}
    if "composition_sd" in found:
        coords["age_group"] = arrays.coords["age_group"]
        values["composition_sd"] = np.hypot(found["composition_sd"], SD_FLOOR)
    if model.settings.index:
        coords["series"] = arrays.coords["series"]
        exponent = data["fixed_exponent"]
        if "exponent" in found:
            exponent = exponent + found["exponent"] @ data["exponent_applies"].T
        group = data["index_group_of"][np.unique(data["series_of"], return_index=True)[1]]
        sd = np.hypot(found["index_sd"][:, group], SD_FLOOR)
        values |= {"catchability": found["catchability"], "exponent": exponent, "index_sd": sd}
    return make_draws(
        model,
        coords,
        numbers=numbers[:, :n_years],
        F=found["F"][:, :n_years],
        recruit_deviation=deviation[:, :n_years],
        curve=CURVES.index(model.settings.recruitment.curve),
        curve_corner=CORNER,
        landings_sd=data["landings_sd"],
        **values,
    )


def _stage_draws(model: Model, arrays: Arrays, found: dict[str, np.ndarray]) -> xr.Dataset:
    assert model.settings.stages
    share = arrays.data["fixed_terminal_share"]
    if "terminal_share" in found:
        share = share + found["terminal_share"] @ arrays.data["terminal_share_applies"].T
    log_efficiency = np.log(found.get("net_efficiency", np.ones(1)))[:, None] * arrays.data["new_net"]
    if "survey_year_sd" in found:
        log_efficiency = log_efficiency + found["survey_year_sd"][:, None] * found["survey_year_shock"]
    variance = found["recruit_sd"][:, None, None] ** 2
    coords = {name: arrays.coords[name] for name in ("stage", "moult", "sex")}
    first = ("sex", [model.settings.stages.first_instar] * len(coords["sex"]))
    draws = make_draws(
        model,
        coords | {"lead": [1], "first_instar": first},
        numbers=found["numbers"],
        F=found["F"],
        transition_rate=found["transition_rate"],
        terminal_share=share,
        responds_to_f=1.0,
        survey_sd=np.hypot(found["survey_sd"][:, arrays.data["stage_group"]], SD_FLOOR),
        survey_efficiency=np.exp(log_efficiency),
        recruit_mean=found["typical_recruits"][:, None] * np.exp(variance / 2),
        recruit_cv=np.sqrt(np.expm1(variance)),
        shared_year_class=1,
    )
    return with_interim_f(model, draws)


def posterior_draws(model: Model, arrays: Arrays, posterior: dict[str, np.ndarray]) -> xr.Dataset:
    chains, length = posterior["F"].shape[:2]
    kept = np.divmod(evenly(chains * length, min(chains * length, MAX_DRAWS)), length)
    found = {name: values[kept] for name, values in posterior.items()}
    return (_stage_draws if model.is_moulting else _age_draws)(model, arrays, found)
