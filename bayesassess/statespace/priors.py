"""Default priors, scaled from the data so that units do not matter."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..inputs.life_cycle import moults_from
from ..inputs.model import Model
from ..inputs.model_file import choices
from ..inputs.priors import POSITIVE, REAL, Family, Prior, lognormal, normal
from .rough import geometric_mean, rough_history


class Parameter(NamedTuple):
    meaning: str
    prior: Prior
    support: tuple[float, float] = POSITIVE
    family: Family | None = None  # set where the model needs this very family


def _fishing() -> dict[str, Parameter]:
    return {
        "f_start": Parameter("overall F in the first year", lognormal(0.4, 1.5), family="lognormal"),
        "f_step_sd": Parameter("yearly change in log overall F", lognormal(0.2, 0.5)),
    }


def _age_parameters(model: Model) -> dict[str, Parameter]:
    settings, rough = model.settings, rough_history(model)
    # A Ricker curve's bend is its peak, which lies further out than a corner or a half-saturation point.
    bend = rough.typical_ssb * (2 if settings.recruitment.curve == "ricker" else 1)
    table = {
        "typical_recruits": Parameter(
            f"mean recruits (thousands) from an SSB of {rough.typical_ssb:,.4g} t",
            lognormal(geometric_mean(rough.numbers[:, 0]), 1.5),
        ),
        "curve_bend": Parameter("SSB (t) where the recruitment curve bends", lognormal(bend, 1.0)),
        "recruit_sd": Parameter("innovations of log recruitment", lognormal(0.5, 0.5)),
    } | _fishing()
    if settings.recruitment.ar1:
        uniform = Prior(distribution="uniform", lower=-0.9, upper=0.9)
        table["recruit_rho"] = Parameter("autocorrelation of recruitment", uniform, (-1, 1))
    if len(model.age_stock.ages) > 1:
        table |= {
            "initial_ratio": Parameter("first year's numbers over a rough reconstruction", lognormal(1, 1.5)),
            "selectivity_step": Parameter(
                "change in mean log F from one age to the next", normal(0, 1), REAL
            ),
            "selectivity_sd": Parameter("yearly change in log selectivity", lognormal(0.1, 0.7)),
            "composition_sd": Parameter("error of log catch at age", lognormal(0.2, 0.7)),
        }
        if settings.process.survival_sd == "estimate":
            table["survival_sd"] = Parameter("noise in log survival", lognormal(0.1, 0.5))
    if settings.index:
        table |= {
            "index_level": Parameter("log catchability less a rough one", normal(0, 2), REAL, "normal"),
            "index_sd": Parameter("error of a log index", lognormal(0.3, 0.5)),
        }
    if any(index.exponent == "estimate" for index in settings.index):
        table["exponent"] = Parameter("power of abundance in an index", lognormal(1, 0.5))
    if settings.process.estimate_m:
        table["m_multiplier"] = Parameter("M over the given M", lognormal(1, 0.25))
    if "mean_f" in settings.priors:
        table["mean_f"] = Parameter("F averaged over years and ages", lognormal(0.3, 0.2), family="lognormal")
    return table


def _stage_parameters(model: Model) -> dict[str, Parameter]:
    stages, stock = model.settings.stages, model.stage_stock
    assert stages
    level = geometric_mean(stock.survey[stock.survey > 0])
    table = {
        "typical_recruits": Parameter("median numbers (thousands) at the first instar", lognormal(level, 2)),
        "recruit_sd": Parameter("yearly variation of log recruitment", lognormal(0.5, 0.5)),
        "initial_ratio": Parameter("first year's numbers over the survey's", lognormal(1, 1.5)),
        "transition_rate": Parameter("numbers after a moult over those before", lognormal(0.7, 1)),
        "survey_sd": Parameter("error of a log survey number", lognormal(0.3, 0.5)),
    } | _fishing()
    moults = moults_from(model.settings, dict.fromkeys(stages.recruit_instar, stages.first_instar))
    if any(0 < moult.terminal_share < 1 for moult in moults):
        flat = Prior(distribution="beta", alpha=1, beta=1)
        table["terminal_share"] = Parameter("share for which a moult is the last", flat, (0, 1))
    if "survey_year_sd" in model.settings.priors:
        table["survey_year_sd"] = Parameter("error shared by a year's survey", lognormal(0.15, 0.5))
    if stages.net_change_year:
        table["net_efficiency"] = Parameter("the new net's efficiency over the old one's", lognormal(1, 0.3))
    return table


def parameters(model: Model) -> dict[str, Parameter]:
    """The model's parameters, with the user's priors in place of the defaults."""
    table = _stage_parameters(model) if model.is_moulting else _age_parameters(model)
    for name, prior in model.settings.priors.items():
        place = f"key priors.{name}"
        if name not in table:
            raise InputError.at(
                model.origin, place, "not a parameter of this model", choices(name, list(table))
            )
        _, default, (low, high), family = table[name]
        if prior.support[0] < low or prior.support[1] > high or family not in (None, prior.distribution):
            remedy = (
                f"Use a {family} one"
                if family
                else f"Keep it between {low:g} and {high:g}, as {default} does"
            )
            raise InputError.at(model.origin, place, f"a {prior} prior does not suit it", remedy)
        table[name] = table[name]._replace(prior=prior)
    return table


def prior_table(model: Model) -> pd.DataFrame:
    """Every prior of the Bayesian model. Change one under `priors`, in the model file or `Model.update`."""
    rows = {
        name: (str(p.prior), p.meaning, "model file" if name in model.settings.priors else "default")
        for name, p in parameters(model).items()
    }
    for index in model.settings.index:
        if index.catchability:
            stated = lognormal(index.catchability, index.catchability_sd)
            rows[f"catchability[{index.name}]"] = (str(stated), "replaces index_level", "model file")
    return pd.DataFrame(
        np.array(list(rows.values())), pd.Index(rows, name="parameter"), ["prior", "meaning", "set by"]
    )
