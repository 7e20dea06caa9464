"""The direct estimate of a moulting stock from its survey, with its transition rates and recruit forecast."""

import numpy as np
import pandas as pd
import xarray as xr

from ...deterministic.estimate import Estimate
from ...errors import MethodError, at_key, spans
from ...inputs.model import Model
from ...inputs.settings.stages import Moult
from ...inputs.windows import current_f_years
from ...life_cycle import LifeCycle
from ...messages import message
from ...population.catch import pulse_f
from ...population.stages import stage_name
from .draws import cycle_of, stage_draws
from .stages import moults_from, stage_cycle
from .stock import stage_stock, stages_of

RECENT_YEARS = 5


def survey_ratios(model: Model, sex: str, start: int, end: int) -> pd.Series:
    """Return each year class's survey number at instar `end` over that at `start`, by the earlier year."""
    survey = stage_stock(model).survey_table.loc[stages_of(model.settings).rates_from_year :]
    younger = survey[stage_name(sex, start)]
    older = survey[stage_name(sex, end)].shift(start - end)
    return (older / younger.where(younger > 0)).dropna()


def least_squares_rate(model: Model, moult: Moult, survival: float = 0.0) -> float:
    """Return the slope through the origin of next year's newly moulted numbers on this year's, over recent years."""
    survey = stage_stock(model).survey_table.iloc[-RECENT_YEARS - 1 :]
    is_last_moult = moult.terminal_share == 1
    before = survey[stage_name(moult.sex, moult.instar)]
    after = survey[stage_name(moult.sex, moult.instar + 1, terminal=is_last_moult)]
    next_year = after.shift(-1)
    # After a last moult newcomers cannot be told from survivors, so the expected survivors are taken off.
    newcomers = next_year - survival * after if is_last_moult else next_year / (1 - moult.terminal_share)
    x, y = pd.concat([before, newcomers], axis=1).dropna().to_numpy().T
    return float(max(x @ y / (x @ x), 0))


def _recruit_forecast(model: Model, sex: str, n_years: int) -> tuple[list[float], list[float]]:
    """Return the mean and CV of each coming year's recruits: from younger instars, and then as a recent mean."""
    stages = stages_of(model.settings)
    survey = stage_stock(model).survey_table
    recruit_instar = stages.recruit_instar[sex]
    last_moult = next((m for m in stages.moult if (m.sex, m.instar) == (sex, recruit_instar - 1)), None)
    means = []
    cvs = []
    for instar in range(recruit_instar - 1, stages.forecast_instar - 1, -1):
        if last_moult and instar == last_moult.instar:
            rate = (last_moult.rate or least_squares_rate(model, last_moult)) * (
                1 - last_moult.terminal_share
            )
            cv = 0.0
        else:
            ratios = survey_ratios(model, sex, instar, recruit_instar)
            rate = ratios.mean()
            cv = ratios.std() / ratios.mean()
        means.append(survey[stage_name(sex, instar)].iloc[-1] * rate)
        cvs.append(cv)
    observed = survey[stage_name(sex, recruit_instar)]
    later_mean = np.mean([*observed, *means][-RECENT_YEARS:])
    later_cv = cvs[-1] if any(cvs) else observed.std() / observed.mean()
    if not np.isfinite([*means, *cvs, later_mean, later_cv]).all():
        fault = message("recruit_forecast_lacks_data", sex=sex)
        raise MethodError.at(model.origin, at_key("stages.forecast_instar"), fault)
    n_later = n_years - len(means)
    return means + [later_mean] * n_later, cvs + [later_cv] * n_later


def current_f(model: Model, f: np.ndarray) -> np.ndarray:
    """Return the mean F by draw and category over the latest years whose catch is fully reported."""
    return current_f_years(model.settings, model.stock).mean(f)


def regressed_catch(biomass: np.ndarray, catch: np.ndarray) -> np.ndarray:
    """Return, by draw and year, the least-squares line of one category's reported catch on its biomass."""
    known = ~np.isnan(catch)
    centred = biomass - biomass[:, known].mean(axis=1, keepdims=True)
    slope = centred[:, known] @ catch[known] / (centred[:, known] ** 2).sum(axis=1)
    return catch[known].mean() + centred * slope[:, None]


def with_interim_f(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """Fill in the last year's F where its catch is not yet known, as each category's `interim_catch` says."""
    catch = model.stock.catch
    f = draws["F"].values.copy()
    biomass = cycle_of(model, draws).biomass(draws["numbers"].values)
    recent_f = current_f(model, f)
    for k, category in enumerate(stages_of(model.settings).category):
        if not np.isnan(catch[-1, k]):
            continue
        f[:, -1, k] = recent_f[:, k]
        if category.interim_catch == "regression":
            forecast = regressed_catch(biomass[..., k], catch[:, k])[:, -1]
            exploitation = (forecast / biomass[:, -1, k]).clip(0, 0.99)
            f[:, -1, k] = pulse_f(exploitation, 1)
    return draws.assign(F=draws["F"].copy(data=f))


def direct_estimate(model: Model) -> xr.Dataset:
    """Return the one draw that takes the survey's numbers as exact."""
    stages = stages_of(model.settings)
    stock = stage_stock(model)
    cycle = stage_cycle(model.settings, stages.recruit_instar)
    moults = moults_from(model.settings, stages.recruit_instar)
    numbers = stock.survey_table[list(cycle.stages)].to_numpy()
    biomass = cycle.biomass(numbers)
    unusable = ~(biomass > np.nan_to_num(stock.catch)).all(axis=1)
    unusable[:-1] |= np.isnan(stock.landings[:-1])
    if unusable.any():
        place = message("place_in_years", years=spans(stock.years[unusable]))
        raise MethodError.at(model.origin, place, message("direct_estimate_needs_full_survey"))
    n_forecast_years = max(stages.recruit_instar.values()) - stages.forecast_instar + 1
    forecast = np.array([_recruit_forecast(model, sex, n_forecast_years) for sex in stages.recruit_instar])
    f = pulse_f(stock.catch, biomass)
    f_by_stage = np.append(current_f(model, f[None]), 0)[list(cycle.fished_as)]
    terminal_survival = np.exp(-f_by_stage - stages.terminal_mortality)
    rates = []
    for moult, step in zip(moults, cycle.steps, strict=True):
        rate = moult.rate or least_squares_rate(model, moult, terminal_survival[step.terminal or 0])
        rates.append(rate * np.exp(moult.rate_f or 0))
    coords = {
        "stage": list(cycle.stages),
        "moult": [cycle.stages[step.source] for step in cycle.steps],
        "sex": list(stages.recruit_instar),
        "first_instar": ("sex", list(stages.recruit_instar.values())),
        "lead": np.arange(1, n_forecast_years + 1),
    }
    draws = stage_draws(
        model,
        coords,
        numbers=numbers[None],
        F=f,
        transition_rate=rates,
        terminal_share=[m.terminal_share for m in moults],
        responds_to_f=[float(m.rate_f is not None) for m in moults],
        recruit_mean=forecast[:, 0].T,
        recruit_cv=forecast[:, 1].T,
        shared_year_class=0,
    )
    return with_interim_f(model, draws)


class SurveyMethod(LifeCycle):
    """The direct estimate from the survey, as a life cycle's deterministic method."""

    def estimate(self, model: Model) -> Estimate:
        return Estimate(direct_estimate(model))
