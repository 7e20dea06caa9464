"""The PyMC model of a surveyed, moulting stock. docs/model.md has the same equations."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from ...inputs.model import Model
from ...inputs.settings.stages import Moult
from ...population.catch import caught_share, pulse_f
from ...population.stages import UNFISHED, StageCycle, all_surveys
from ...statespace.fishing import overall_f
from ...statespace.observations import Observed, error_sd, observe, observe_landings
from ...statespace.rough import bridged
from ...statespace.variables import (
    Tensor,
    dimension,
    fixed_or_estimated,
    partly_centred,
    record_ssb,
    shocks,
    variable,
)
from ...statespace.walks import autoregression
from .priors import StagePriors, first_instars, stage_priors
from .stages import moults_from, stage_cycle
from .stock import StageStock, stage_stock, stages_of

RESOLVED_SHOCK = 0.1  # affects only how fast the sampler mixes


def _fishing(stock: StageStock, rough_biomass: np.ndarray, priors: StagePriors) -> Tensor:
    """Each category's log F is a random walk, and F = 0 in a closed year."""
    rough_f = pulse_f(bridged(stock.catch / rough_biomass).clip(max=0.9), 1)
    log_f = overall_f(priors, np.log(rough_f).T, "category").T
    return pm.Deterministic("F", pt.where(stock.catch != 0, pt.exp(log_f), 0.0), dims=("year", "category"))


def _recruits(rough: np.ndarray, priors: StagePriors) -> dict[int, Tensor]:
    """R[sex,y] = typical_recruits[sex] exp(d[y]), with d[y] = rho d[y-1] + Normal(0, recruit_sd).

    The sexes settle together, so they share each year class.
    """
    rho = variable(priors.recruit_rho) if priors.recruit_rho else pt.constant(np.float64(0))
    start = (np.log(rough) - np.log(rough).mean(axis=0)).mean(axis=1)
    strength = autoregression("recruit_deviation", variable(priors.recruit_sd), rho, start)
    typical = variable(priors.typical_recruits, "sex")
    return {sex: typical[sex] * pt.exp(strength) for sex in range(rough.shape[1])}


def _losses(f: Tensor, cycle: StageCycle, priors: StagePriors) -> Tensor:
    """By stage: its category's F, less s e[y] - s²/2, a shock to survival that all stages share."""
    fished = pt.where(np.array(cycle.fished_as) == UNFISHED, 0.0, f[:, list(cycle.fished_as)])
    if not priors.survival_sd:
        return fished
    sd = variable(priors.survival_sd)
    return fished - partly_centred("survival_shock", sd, RESOLVED_SHOCK, "year")[:, None] + sd**2 / 2


def _terminal_share(moults: list[Moult], names: np.ndarray, priors: StagePriors) -> Tensor:
    """g: estimated where the model file puts it between 0 and 1."""
    stated = np.array([moult.terminal_share for moult in moults])
    share, free = pt.as_tensor(stated), (stated > 0) & (stated < 1)
    if priors.terminal_share:
        estimated = variable(priors.terminal_share, dimension("partial_moult", names[free]))
        share = fixed_or_estimated(np.where(free, np.nan, stated), estimated, np.cumsum(free) - 1)
    return pm.Deterministic("moult_terminal_share", share, dims="moult")


def _observe_landings(biomass: Tensor, f: Tensor, stock: StageStock, sd: float) -> None:
    """L = biomass (1 - exp(-F)). The season is a pulse: nothing dies naturally during it."""
    year, category = np.nonzero(stock.catch > 0)
    labels = [f"{stock.categories[k]} {stock.years[y]}" for y, k in zip(year, category, strict=True)]
    landed = (biomass * caught_share(f, 0.0, "pope", pt))[year, category]
    observe_landings(stock.catch[year, category], landed, sd, dimension("landings_point", labels))


def _survey_efficiency(years: np.ndarray, net_change_year: int | None, priors: StagePriors) -> Tensor:
    """log efficiency[y] = Normal(0, survey_year_sd), plus log net_efficiency once the net has changed."""
    log_efficiency = pt.zeros(len(years))
    if priors.survey_year_sd:
        log_efficiency += shocks("survey_year_shock", "year") * variable(priors.survey_year_sd)
    if priors.net_efficiency and net_change_year:
        log_efficiency += pt.where(years >= net_change_year, pt.log(variable(priors.net_efficiency)), 0.0)
    return pm.Deterministic("survey_efficiency", pt.exp(log_efficiency), dims="year")


def _observe_survey(seen: Tensor, survey: pd.DataFrame, priors: StagePriors) -> None:
    """ln survey = ln(numbers x efficiency) + Normal(0, survey_sd), with an sd for each sex and moult state."""
    year, stage = np.nonzero(survey.notna().to_numpy())
    group, groups = pd.factorize(survey.columns.str.replace(r"_\d+", "", regex=True))
    sd = pm.Deterministic(
        "stage_sd", error_sd(priors.survey_sd, dimension("survey_group", groups))[group], dims="stage"
    )
    observed = Observed.of(
        survey.columns[stage], survey.index[year].to_numpy(), survey.to_numpy()[year, stage], stage
    )
    observe("survey", observed, pt.log(seen[year, stage]), sd[stage])


def stage_structured(model: Model) -> pm.Model:
    stock, first, priors = stage_stock(model), first_instars(model), stage_priors(model)
    cycle, moults = stage_cycle(model.settings, first), moults_from(model.settings, first)
    survey = stock.survey_table.reindex(columns=cycle.stages)
    rough, sources = bridged(survey.to_numpy()), np.array([cycle.stages[step.source] for step in cycle.steps])
    coords = {
        "year": stock.years,
        "stage": cycle.stages,
        "sex": list(first),
        "category": stock.categories,
        "moult": sources,
    }

    with pm.Model(coords=coords, check_bounds=False) as graph:
        f = _fishing(stock, cycle.biomass(rough), priors)
        recruits = _recruits(rough[:, : len(first)], priors)
        later = dimension("later_stage", cycle.stages[len(first) :])
        initial = rough[0, len(first) :] * variable(priors.initial_ratio, later)
        rate, share = variable(priors.transition_rate, "moult"), _terminal_share(moults, sources, priors)

        numbers = all_surveys(
            cycle.steps,
            recruits,
            initial,
            _losses(f, cycle, priors),
            rate,
            share,
            np.float64(cycle.terminal_mortality),
            pt,
        )
        pm.Deterministic("numbers", numbers, dims=("year", "stage"))
        biomass = numbers @ cycle.season_weight
        record_ssb((biomass * pt.exp(-f) * cycle.spawns).sum(axis=1), f, -1)

        _observe_landings(biomass, f, stock, model.settings.process.landings_sd)
        efficiency = _survey_efficiency(stock.years, stages_of(model.settings).net_change_year, priors)
        _observe_survey(numbers * efficiency[:, None], survey, priors)
    return graph
