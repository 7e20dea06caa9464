"""The arrays of a moulting stock."""

import numpy as np
import pandas as pd

from ..inputs.life_cycle import life_cycle, moults_from
from ..inputs.model import Model
from ..population.catch import pulse_f
from .arrays import Arrays, Structure
from .priors import parameters
from .rough import bridged


def first_instars(model: Model) -> dict[str, int]:
    stages = model.settings.stages
    assert stages
    return dict.fromkeys(stages.recruit_instar, stages.first_instar)


def stage_arrays(model: Model) -> Arrays:
    stock, stages, first = model.stage_stock, model.settings.stages, first_instars(model)
    assert stages
    cycle, moults = life_cycle(model.settings, first), moults_from(model.settings, first)
    priors = {name: parameter.prior for name, parameter in parameters(model).items()}
    survey = pd.DataFrame(stock.survey, columns=stock.stages).reindex(columns=cycle.stages).to_numpy()
    rough = bridged(survey)
    rough_f = pulse_f(bridged(stock.catch / cycle.biomass(rough)).clip(max=0.9), 1)
    sources = [cycle.stages[step.source] for step in cycle.steps]
    shares = np.array([moult.terminal_share for moult in moults])
    estimated = (shares > 0) & (shares < 1)
    year, stage = np.nonzero(~np.isnan(survey))
    group, groups = pd.factorize(
        np.array([name.split("_")[0] + ("_terminal" if "terminal" in name else "") for name in cycle.stages])
    )
    fished_year, category = np.nonzero(stock.catch > 0)

    coords = {
        "year": stock.years,
        "stage": list(cycle.stages),
        "later_stage": list(cycle.stages[len(first) :]),
        "sex": list(first),
        "category": list(stock.categories),
        "moult": sources,
        "survey_group": list(groups),
        "landings_point": [
            f"{stock.categories[k]} {stock.years[y]}" for y, k in zip(fished_year, category, strict=True)
        ],
    }
    arrays = Arrays(Structure(steps=cycle.steps), priors, coords)
    labels = [f"{cycle.stages[s]} {stock.years[y]}" for y, s in zip(year, stage, strict=True)]
    arrays.add_observed("log_survey", labels, survey[year, stage], stage)
    arrays.add(
        rough_initial=rough[0, len(first) :],
        open_years=stock.catch != 0,
        is_fished_as=np.array(cycle.fished_as)[:, None] == np.arange(len(stock.categories)),
        season_weight=cycle.season_weight,
        spawns=cycle.spawns,
        terminal_mortality=cycle.terminal_mortality,
        fixed_terminal_share=np.where(estimated, 0.0, shares),
        survey_cell=year * len(cycle.stages) + stage,
        survey_row=year,
        stage_group=group,
        survey_group_of=group[stage],
        new_net=stock.years >= (stages.net_change_year or np.inf),
        landings_cell=fished_year * len(stock.categories) + category,
        log_landings_data=np.log(stock.catch[fished_year, category]),
        landings_sd=model.settings.process.landings_sd,
    )
    if estimated.any():
        arrays.coords["partial_moult"] = [
            name for name, partial in zip(sources, estimated, strict=True) if partial
        ]
        arrays.add(terminal_share_applies=np.eye(len(moults))[:, estimated])
    log_recruits = np.log(rough[:, : len(first)])
    arrays.start.update(log_overall_f=np.log(rough_f).T, survey_year_shock=0.0)
    arrays.start["recruit_deviation"] = (log_recruits - log_recruits.mean(axis=0)).mean(axis=1)
    return arrays
