"""The default priors of a moulting stock."""

from dataclasses import dataclass

from ...inputs.model import Model
from ...inputs.settings.priors import beta, lognormal, uniform
from ...messages import message
from ...statespace.priors import Parameter, Priors
from ...statespace.reconstruction import geometric_mean
from .stages import moults_from
from .stock import stage_stock, stages_of


@dataclass(frozen=True, kw_only=True)
class StagePriors(Priors):
    initial_ratio: Parameter
    transition_rate: Parameter
    survey_sd: Parameter
    terminal_share: Parameter | None = None
    survey_year_sd: Parameter | None = None
    survival_sd: Parameter | None = None
    recruit_rho: Parameter | None = None
    net_efficiency: Parameter | None = None


def first_instars(model: Model) -> dict[str, int]:
    stages = stages_of(model.settings)
    return dict.fromkeys(stages.recruit_instar, stages.first_instar)


def stage_priors(model: Model) -> StagePriors:
    """Return the parameters that this model has, with the model file's priors in place of the defaults."""
    survey = stage_stock(model).survey
    level = geometric_mean(survey[survey > 0])
    year_effects = model.settings.process.year_effects
    found = {
        "typical_recruits": Parameter(message("prior_first_instar"), lognormal(level, 2)),
        "recruit_sd": Parameter(message("prior_year_class_sd"), lognormal(0.5, 0.5)),
        "initial_ratio": Parameter(message("prior_initial_survey_ratio"), lognormal(1, 1.5)),
        "transition_rate": Parameter(message("prior_transition_rate"), lognormal(0.7, 1)),
        "survey_sd": Parameter(message("prior_survey_sd"), lognormal(0.3, 0.5)),
    }
    if any(0 < moult.terminal_share < 1 for moult in moults_from(model.settings, first_instars(model))):
        found["terminal_share"] = Parameter(message("prior_terminal_share"), beta(1, 1), (0, 1))
    if year_effects or "survey_year_sd" in model.settings.priors:
        found["survey_year_sd"] = Parameter(message("prior_survey_year_sd"), lognormal(0.15, 0.5))
    if year_effects:
        found["survival_sd"] = Parameter(message("prior_stage_survival_sd"), lognormal(0.1, 0.5))
        found["recruit_rho"] = Parameter(message("prior_year_class_rho"), uniform(-0.9, 0.9), (-1, 1))
    if stages_of(model.settings).net_change_year:
        found["net_efficiency"] = Parameter(message("prior_net_efficiency"), lognormal(1, 0.3))
    return StagePriors(**found).as_stated_in(model)
