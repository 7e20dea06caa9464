"""The default priors of a stock with ages, scaled from the data so that units do not matter."""

from dataclasses import dataclass

from ..inputs.index_design import correlated_surveys
from ..inputs.model import Model
from ..inputs.settings.priors import REAL, beta, lognormal, normal, uniform
from .priors import Parameter, Priors, where
from .rough import Rough, geometric_mean


@dataclass(frozen=True, kw_only=True)
class AgePriors(Priors):
    curve_bend: Parameter | None
    recruit_rho: Parameter | None
    initial_ratio: Parameter | None
    selectivity_step: Parameter | None
    selectivity_sd: Parameter | None
    composition_sd: Parameter | None
    survival_sd: Parameter | None
    index_level: Parameter | None
    index_sd: Parameter | None
    exponent: Parameter | None
    survey_exponent: Parameter | None
    index_rho: Parameter | None
    m_multiplier: Parameter | None
    mean_f: Parameter | None


def age_priors(model: Model, rough: Rough) -> AgePriors:
    settings, aged = model.settings, len(model.age_stock.ages) > 1
    walks = settings.recruitment.curve == "random_walk"
    # A Ricker curve's bend is its peak, which lies further out than a corner or a half-saturation point.
    bend = rough.typical_ssb * (2 if settings.recruitment.curve == "ricker" else 1)
    return AgePriors(
        typical_recruits=Parameter(
            "recruits (thousands) in the first year"
            if walks
            else f"mean recruits (thousands) from an SSB of {rough.typical_ssb:,.4g} t",
            lognormal(geometric_mean(rough.numbers[: len(model.stock.years), 0]), 1.5),
        ),
        curve_bend=where(not walks, "SSB (t) where the recruitment curve bends", lognormal(bend, 1.0)),
        recruit_sd=Parameter("innovations of log recruitment", lognormal(0.5, 0.5)),
        recruit_rho=where(
            settings.recruitment.ar1, "autocorrelation of recruitment", uniform(-0.9, 0.9), (-1, 1)
        ),
        initial_ratio=where(aged, "first year's numbers over a rough reconstruction", lognormal(1, 1.5)),
        selectivity_step=where(aged, "change in mean log F from one age to the next", normal(0, 1), REAL),
        selectivity_sd=where(aged, "yearly change in log selectivity", lognormal(0.1, 0.7)),
        composition_sd=where(aged, "error of log catch at age", lognormal(0.2, 0.7)),
        survival_sd=where(
            aged and settings.process.survival_sd == "estimate", "noise in log survival", lognormal(0.1, 0.5)
        ),
        index_level=where(settings.index, "log catchability less a rough one", normal(0, 2), REAL, "normal"),
        index_sd=where(settings.index, "error of a log index", lognormal(0.3, 0.5)),
        exponent=where(
            any(index.exponent == "estimate" for index in settings.index),
            "power of abundance in an index",
            lognormal(1, 0.5),
        ),
        survey_exponent=where(
            any(index.exponent == "near_one" for index in settings.index),
            "power of abundance in a survey",
            lognormal(1, 0.1),
        ),
        index_rho=where(
            correlated_surveys(model),
            "correlation of a survey's errors at neighbouring ages",
            beta(2, 2),
            (0, 1),
        ),
        m_multiplier=where(settings.process.estimate_m, "M over the given M", lognormal(1, 0.25)),
        mean_f=where(
            "mean_f" in settings.priors,
            "F averaged over years and ages",
            lognormal(0.3, 0.2),
            family="lognormal",
        ),
    ).as_stated_in(model)


def fixed_survival_sd(model: Model) -> float:
    """Zero where it is estimated, or there is no survival from one age to the next."""
    stated = model.settings.process.survival_sd
    return 0.0 if stated == "estimate" or len(model.age_stock.ages) == 1 else float(stated)
