"""The PyMC model of a surveyed, moulting stock. The numbers are equations of docs/model.md."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from ...inputs.model import Model
from ...inputs.settings.stages import Moult
from ...population.catch import caught_share, pulse_f
from ...population.stages import UNFISHED, StageCycle, all_surveys
from ...statespace.observations import error_sd, observe_landings
from ...statespace.process import overall_f
from ...statespace.reconstruction import bridged
from ...statespace.support.densities import Observed, observe_logs
from ...statespace.support.variables import (
    Tensor,
    dimension,
    fixed_or_estimated,
    partly_centred,
    record_ssb,
    shocks,
    variable,
)
from ...statespace.support.walks import autoregression
from .priors import StagePriors, first_instars, stage_priors
from .stages import moults_from, stage_cycle
from .stock import StageStock, stage_stock, stages_of

RESOLVED_SHOCK = 0.1  # affects only how fast the sampler mixes


def _fishing(
    stock: StageStock, surveyed_biomass: np.ndarray, heavy_tails: bool, priors: StagePriors
) -> Tensor:
    """Return F by category. Each log F is a random walk, and F is zero in a closed year."""
    start_f = pulse_f(bridged(stock.catch / surveyed_biomass).clip(max=0.9), 1)
    log_f = overall_f(priors, heavy_tails, np.log(start_f).T, "category").T
    return pm.Deterministic("F", pt.where(stock.catch != 0, pt.exp(log_f), 0.0), dims=("year", "category"))


def _recruits(surveyed: np.ndarray, priors: StagePriors) -> dict[int, Tensor]:
    """Return the numbers that enter each year, by sex. The sexes settle together, so they share each year class."""
    rho = variable(priors.recruit_rho) if priors.recruit_rho else pt.constant(np.float64(0))
    start = (np.log(surveyed) - np.log(surveyed).mean(axis=0)).mean(axis=1)
    strength = autoregression("recruit_deviation", variable(priors.recruit_sd), rho, start)  # (20)
    typical = variable(priors.typical_recruits, "sex")
    return {sex: typical[sex] * pt.exp(strength) for sex in range(surveyed.shape[1])}


def _losses(f: Tensor, cycle: StageCycle, priors: StagePriors) -> Tensor:
    """Return each stage's loss: its category's F, less a shock to survival that all stages share."""
    fished = pt.where(np.array(cycle.fished_as) == UNFISHED, 0.0, f[:, list(cycle.fished_as)])
    if not priors.survival_sd:
        return fished
    sd = variable(priors.survival_sd)
    return fished - partly_centred("survival_shock", sd, RESOLVED_SHOCK, "year")[:, None] + sd**2 / 2


def _terminal_share(moults: list[Moult], names: np.ndarray, priors: StagePriors) -> Tensor:
    """Return the share for which each moult is the last. One stated between 0 and 1 is estimated."""
    stated = np.array([moult.terminal_share for moult in moults])
    share = pt.as_tensor(stated)
    free = (stated > 0) & (stated < 1)
    if priors.terminal_share:
        estimated = variable(priors.terminal_share, dimension("partial_moult", names[free]))
        share = fixed_or_estimated(np.where(free, np.nan, stated), estimated, np.cumsum(free) - 1)
    return pm.Deterministic("moult_terminal_share", share, dims="moult")


def _observe_landings(biomass: Tensor, f: Tensor, stock: StageStock, sd: float) -> None:
    """Observe the landings by category. The season is a pulse: nothing dies naturally during it."""
    year, category = np.nonzero(stock.catch > 0)
    labels = [f"{stock.categories[k]} {stock.years[y]}" for y, k in zip(year, category, strict=True)]
    landed = (biomass * caught_share(f, 0.0, "pope", pt))[year, category]  # (22)
    observe_landings(stock.catch[year, category], landed, sd, dimension("landings_point", labels))


def _survey_efficiency(years: np.ndarray, net_change_year: int | None, priors: StagePriors) -> Tensor:
    """Return the survey's efficiency: an error that each year shares, times that of a new net once it is in use."""
    log_efficiency = pt.zeros(len(years))
    if priors.survey_year_sd:
        log_efficiency += shocks("survey_year_shock", "year") * variable(priors.survey_year_sd)
    if priors.net_efficiency and net_change_year:
        log_efficiency += pt.where(years >= net_change_year, pt.log(variable(priors.net_efficiency)), 0.0)
    return pm.Deterministic("survey_efficiency", pt.exp(log_efficiency), dims="year")


def _observe_survey(seen: Tensor, survey: pd.DataFrame, priors: StagePriors) -> None:
    """Observe the survey's numbers, with a lognormal error whose sd depends on sex and moult state."""
    year, stage = np.nonzero(survey.notna().to_numpy())
    group, groups = pd.factorize(survey.columns.str.replace(r"_\d+", "", regex=True))
    sd = pm.Deterministic(
        "stage_sd", error_sd(priors.survey_sd, dimension("survey_group", groups))[group], dims="stage"
    )
    observed = Observed.of(
        survey.columns[stage], survey.index[year].to_numpy(), survey.to_numpy()[year, stage], stage
    )
    observe_logs("survey", observed, pt.log(seen[year, stage]), sd[stage])  # (23)


def stage_structured(model: Model) -> pm.Model:
    """Return the state-space model of a moulting stock."""
    stock = stage_stock(model)
    first = first_instars(model)
    priors = stage_priors(model)
    cycle = stage_cycle(model.settings, first)
    moults = moults_from(model.settings, first)
    survey = stock.survey_table.reindex(columns=cycle.stages)
    surveyed = bridged(survey.to_numpy())
    sources = np.array([cycle.stages[step.source] for step in cycle.steps])
    coords = {
        "year": stock.years,
        "stage": cycle.stages,
        "sex": list(first),
        "category": stock.categories,
        "moult": sources,
    }

    with pm.Model(coords=coords, check_bounds=False) as graph:
        f = _fishing(stock, cycle.biomass(surveyed), model.settings.process.heavy_tailed_f, priors)
        recruits = _recruits(surveyed[:, : len(first)], priors)
        later = dimension("later_stage", cycle.stages[len(first) :])
        initial = surveyed[0, len(first) :] * variable(priors.initial_ratio, later)
        rate = variable(priors.transition_rate, "moult")
        share = _terminal_share(moults, sources, priors)

        numbers = all_surveys(  # (21)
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
