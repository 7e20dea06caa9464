"""The default priors of a moulting stock."""

from dataclasses import dataclass

from ...inputs.model import Model
from ...inputs.settings.priors import beta, lognormal, uniform
from ...statespace.priors import Parameter, Priors, where
from ...statespace.rough import geometric_mean
from .stages import moults_from
from .stock import stage_stock, stages_of


@dataclass(frozen=True, kw_only=True)
class StagePriors(Priors):
    initial_ratio: Parameter
    transition_rate: Parameter
    survey_sd: Parameter
    terminal_share: Parameter | None
    survey_year_sd: Parameter | None
    survival_sd: Parameter | None
    recruit_rho: Parameter | None
    net_efficiency: Parameter | None


def first_instars(model: Model) -> dict[str, int]:
    stages = stages_of(model.settings)
    return dict.fromkeys(stages.recruit_instar, stages.first_instar)


def stage_priors(model: Model) -> StagePriors:
    stages, survey = stages_of(model.settings), stage_stock(model).survey
    level = geometric_mean(survey[survey > 0])
    partial_moult = any(
        0 < moult.terminal_share < 1 for moult in moults_from(model.settings, first_instars(model))
    )
    by_year = model.settings.process.year_effects
    return StagePriors(
        typical_recruits=Parameter("median numbers (thousands) at the first instar", lognormal(level, 2)),
        recruit_sd=Parameter("yearly variation of log recruitment", lognormal(0.5, 0.5)),
        initial_ratio=Parameter("first year's numbers over the survey's", lognormal(1, 1.5)),
        transition_rate=Parameter("numbers after a moult over those before", lognormal(0.7, 1)),
        survey_sd=Parameter("error of a log survey number", lognormal(0.3, 0.5)),
        terminal_share=where(partial_moult, "share for which a moult is the last", beta(1, 1), (0, 1)),
        survey_year_sd=where(
            by_year or "survey_year_sd" in model.settings.priors,
            "error shared by a year's survey",
            lognormal(0.15, 0.5),
        ),
        survival_sd=where(by_year, "noise in log survival that a year's stages share", lognormal(0.1, 0.5)),
        recruit_rho=where(by_year, "autocorrelation of year classes", uniform(-0.9, 0.9), (-1, 1)),
        net_efficiency=where(
            stages.net_change_year, "the new net's efficiency over the old one's", lognormal(1, 0.3)
        ),
    ).as_stated_in(model)
