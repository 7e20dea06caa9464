"""The default priors of a stock with ages. Their scales come from the data, so that units do not matter."""

from dataclasses import dataclass

from ..inputs.index_design import correlated_surveys
from ..inputs.model import Model
from ..inputs.processes import drifting_indices, estimates_m, has_ar1, has_survival_effect
from ..inputs.settings.priors import REAL, beta, half_normal, lognormal, normal, uniform
from ..messages import message
from .priors import Parameter, Priors
from .reconstruction import Reconstruction, geometric_mean

# The log sd of M around an estimate from longevity (Hamel and Cope, 2022).
M_LOG_SD = 0.31


@dataclass(frozen=True, kw_only=True)
class AgePriors(Priors):
    """A parameter that is None switches its part of the model off."""

    curve_bend: Parameter | None = None
    recruit_rho: Parameter | None = None
    initial_ratio: Parameter | None = None
    selectivity_step: Parameter | None = None
    selectivity_sd: Parameter | None = None
    composition_sd: Parameter | None = None
    survival_sd: Parameter | None = None
    survival_effect_sd: Parameter | None = None
    index_level: Parameter | None = None
    index_sd: Parameter | None = None
    exponent: Parameter | None = None
    survey_exponent: Parameter | None = None
    index_rho: Parameter | None = None
    index_tail: Parameter | None = None
    survey_drift_sd: Parameter | None = None
    fishery_drift_sd: Parameter | None = None
    m_multiplier: Parameter | None = None
    mean_f: Parameter | None = None


def _recruitment(model: Model, reconstruction: Reconstruction) -> dict[str, Parameter]:
    curve = model.settings.recruitment.curve
    ssb = reconstruction.typical_ssb
    recruits = lognormal(geometric_mean(reconstruction.numbers[: len(model.stock.years), 0]), 1.5)
    found = {"recruit_sd": Parameter(message("prior_recruit_sd"), lognormal(0.5, 0.5))}
    if curve == "random_walk":
        return found | {"typical_recruits": Parameter(message("prior_first_recruits"), recruits)}
    found["typical_recruits"] = Parameter(message("prior_typical_recruits", ssb=ssb), recruits)
    # A Ricker curve's peak lies further out than a corner or a half-saturation point.
    breakpoint_ssb = 2 * ssb if curve == "ricker" else ssb
    found["curve_bend"] = Parameter(message("prior_curve_bend"), lognormal(breakpoint_ssb, 1.0))
    if has_ar1(model):
        found["recruit_rho"] = Parameter(message("prior_recruit_rho"), uniform(-0.9, 0.9), (-1, 1))
    return found


def _mortality(model: Model) -> dict[str, Parameter]:
    found = {}
    if len(model.age_stock.ages) > 1:
        found["initial_ratio"] = Parameter(message("prior_initial_ratio"), lognormal(1, 1.5))
        found["selectivity_step"] = Parameter(message("prior_selectivity_step"), normal(0, 1), REAL)
        found["selectivity_sd"] = Parameter(message("prior_selectivity_sd"), lognormal(0.1, 0.7))
        found["composition_sd"] = Parameter(message("prior_composition_sd"), lognormal(0.2, 0.7))
        if model.settings.process.survival_sd == "estimate":
            found["survival_sd"] = Parameter(message("prior_survival_sd"), lognormal(0.1, 0.5))
    if has_survival_effect(model):
        found["survival_effect_sd"] = Parameter(message("prior_survival_effect_sd"), half_normal(0.25))
    if estimates_m(model):
        found["m_multiplier"] = Parameter(message("prior_m_multiplier"), lognormal(1, M_LOG_SD))
    if "mean_f" in model.settings.priors:
        found["mean_f"] = Parameter(message("prior_mean_f"), lognormal(0.3, 0.2), family="lognormal")
    return found


def _indices(model: Model) -> dict[str, Parameter]:
    if not model.settings.index:
        return {}
    exponents = [index.exponent for index in model.settings.index]
    drifting = drifting_indices(model).values()
    found = {
        "index_level": Parameter(message("prior_index_level"), normal(0, 2), REAL, "normal"),
        "index_sd": Parameter(message("prior_index_sd"), lognormal(0.3, 0.5)),
    }
    if "estimate" in exponents:
        found["exponent"] = Parameter(message("prior_exponent"), lognormal(1, 0.5))
    if "near_one" in exponents:
        found["survey_exponent"] = Parameter(message("prior_survey_exponent"), lognormal(1, 0.1))
    if correlated_surveys(model):
        found["index_rho"] = Parameter(message("prior_index_rho"), beta(2, 2), (0, 1))
    if model.settings.process.heavy_tails:
        found["index_tail"] = Parameter(message("prior_index_tail"), uniform(0, 0.3), (0, 0.5))
    if "survey" in drifting:
        found["survey_drift_sd"] = Parameter(message("prior_survey_drift_sd"), half_normal(0.025))
    if "fishery" in drifting:
        found["fishery_drift_sd"] = Parameter(message("prior_fishery_drift_sd"), half_normal(0.1))
    return found


def age_priors(model: Model, reconstruction: Reconstruction) -> AgePriors:
    """Return the parameters that this model has, with the model file's priors in place of the defaults."""
    defaults = _recruitment(model, reconstruction) | _mortality(model) | _indices(model)
    return AgePriors(**defaults).as_stated_in(model)


def fixed_survival_sd(model: Model) -> float:
    """Return `process.survival_sd`, or zero where it is estimated or no fish live to a second age."""
    stated = model.settings.process.survival_sd
    return 0.0 if stated == "estimate" or len(model.age_stock.ages) == 1 else float(stated)
