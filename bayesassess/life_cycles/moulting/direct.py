"""The direct estimate of a moulting stock from its survey, with its transition rates and recruit forecast."""

import numpy as np
import pandas as pd
import xarray as xr

from ...deterministic.estimate import Estimate
from ...errors import MethodError, spans
from ...inputs.model import Model
from ...inputs.settings.stages import Moult
from ...inputs.windows import current_f_years
from ...life_cycle import LifeCycle
from ...population.catch import pulse_f
from ...population.stages import stage_name
from .draws import cycle_of, stage_draws
from .stages import moults_from, stage_cycle
from .stock import stage_stock, stages_of

RECENT_YEARS = 5


def survey_ratios(model: Model, sex: str, start: int, end: int) -> pd.Series:
    """A year class's survey number at instar `end` over that at `start`, by the earlier year."""
    survey = stage_stock(model).survey_table.loc[stages_of(model.settings).rates_from_year :]
    younger = survey[stage_name(sex, start)]
    return (survey[stage_name(sex, end)].shift(start - end) / younger.where(younger > 0)).dropna()


def least_squares_rate(model: Model, moult: Moult, survival: float = 0.0) -> float:
    """The slope through the origin of next year's newly moulted numbers on this year's, over recent years."""
    survey = stage_stock(model).survey_table.iloc[-RECENT_YEARS - 1 :]
    after = survey[stage_name(moult.sex, moult.instar + 1, terminal=moult.terminal_share == 1)]
    # After a last moult newcomers cannot be told from survivors, so the expected survivors are taken off.
    newcomers = (
        after.shift(-1) - survival * after
        if moult.terminal_share == 1
        else after.shift(-1) / (1 - moult.terminal_share)
    )
    x, y = pd.concat([survey[stage_name(moult.sex, moult.instar)], newcomers], axis=1).dropna().to_numpy().T
    return float(max(x @ y / (x @ x), 0))


def _recruit_forecast(model: Model, sex: str, leads: int) -> tuple[list[float], list[float]]:
    """Mean and CV of recruits in each coming year: from younger instars while they last, then a recent mean."""
    stages, survey = stages_of(model.settings), stage_stock(model).survey_table
    recruit = stages.recruit_instar[sex]
    listed = next((m for m in stages.moult if (m.sex, m.instar) == (sex, recruit - 1)), None)
    means, cvs = [], []
    for instar in range(recruit - 1, stages.forecast_instar - 1, -1):
        ratios = survey_ratios(model, sex, instar, recruit)
        if listed and instar == listed.instar:
            rate, cv = (listed.rate or least_squares_rate(model, listed)) * (1 - listed.terminal_share), 0.0
        else:
            rate, cv = ratios.mean(), ratios.std() / ratios.mean()
        means.append(survey[stage_name(sex, instar)].iloc[-1] * rate)
        cvs.append(cv)
    observed = survey[stage_name(sex, recruit)]
    later = (
        np.mean([*observed, *means][-RECENT_YEARS:]),
        cvs[-1] if any(cvs) else observed.std() / observed.mean(),
    )
    if not np.isfinite([*means, *cvs, *later]).all():
        problem = f"the {sex} recruit forecast lacks young instars in the last survey, or years of ratios"
        raise MethodError.at(
            model.origin, "key stages.forecast_instar", problem, "Raise it, or lower rates_from_year"
        )
    return means + [later[0]] * (leads - len(means)), cvs + [later[1]] * (leads - len(cvs))


def current_f(model: Model, f: np.ndarray) -> np.ndarray:
    """Mean F by draw and category over the latest years whose catch is fully reported."""
    return current_f_years(model.settings, model.stock).mean(f)


def regressed_catch(biomass: np.ndarray, catch: np.ndarray) -> np.ndarray:
    """By draw and year: the least-squares line of one category's reported catch on its biomass."""
    known = ~np.isnan(catch)
    x = biomass - biomass[:, known].mean(axis=1, keepdims=True)
    return catch[known].mean() + x * (x[:, known] @ catch[known] / (x[:, known] ** 2).sum(axis=1))[:, None]


def with_interim_f(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """Fill in the last year's F where its catch is not yet known, as each category's `interim_catch` says."""
    catch, f = model.stock.catch, draws["F"].values.copy()
    biomass, current = cycle_of(model, draws).biomass(draws["numbers"].values), current_f(model, f)
    for k, category in enumerate(stages_of(model.settings).category):
        if not np.isnan(catch[-1, k]):
            continue
        f[:, -1, k] = current[:, k]
        if category.interim_catch == "regression":
            forecast = regressed_catch(biomass[..., k], catch[:, k])[:, -1]
            f[:, -1, k] = pulse_f((forecast / biomass[:, -1, k]).clip(0, 0.99), 1)
    return draws.assign(F=draws["F"].copy(data=f))


def direct_estimate(model: Model) -> xr.Dataset:
    stages, stock = stages_of(model.settings), stage_stock(model)
    cycle, moults = (
        stage_cycle(model.settings, stages.recruit_instar),
        moults_from(model.settings, stages.recruit_instar),
    )
    numbers = stage_stock(model).survey_table[list(cycle.stages)].to_numpy()
    biomass = cycle.biomass(numbers)
    unusable = ~(biomass > np.nan_to_num(stock.catch)).all(axis=1)
    unusable[:-1] |= np.isnan(stock.landings[:-1])
    if unusable.any():
        problem = "the direct estimate needs a full survey, and a reported catch below its biomass"
        raise MethodError.at(
            model.origin, f"year {spans(stock.years[unusable])}", problem, "Use the Bayesian model"
        )
    leads = max(stages.recruit_instar.values()) - stages.forecast_instar + 1
    forecast = np.array([_recruit_forecast(model, sex, leads) for sex in stages.recruit_instar])
    f = pulse_f(stock.catch, biomass)
    survival = np.exp(
        -np.append(current_f(model, f[None]), 0)[list(cycle.fished_as)] - stages.terminal_mortality
    )
    rates = [
        (moult.rate or least_squares_rate(model, moult, survival[step.terminal or 0]))
        * np.exp(moult.rate_f or 0)
        for moult, step in zip(moults, cycle.steps, strict=True)
    ]
    coords = {
        "stage": list(cycle.stages),
        "moult": [cycle.stages[step.source] for step in cycle.steps],
        "sex": list(stages.recruit_instar),
        "first_instar": ("sex", list(stages.recruit_instar.values())),
        "lead": np.arange(1, leads + 1),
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
    def estimate(self, model: Model) -> Estimate:
        return Estimate(direct_estimate(model))
