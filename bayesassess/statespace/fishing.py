"""Fishing mortality."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..inputs.catch_design import share_f_from_age
from ..inputs.model import Model
from .age_priors import AgePriors
from .priors import Parameter, Priors
from .rough import Rough, extended
from .variables import Tensor, dimension, log_normal_of, state, variable
from .walks import smooth_contrasts


@dataclass(frozen=True, eq=False)
class Fishery:
    """F has a column for each fished age. Older ages share the last."""

    fished_ages: np.ndarray
    column: np.ndarray  # by year and age
    importance: np.ndarray  # each column's share of all landings
    is_open: np.ndarray  # by year
    rough_log_f: np.ndarray  # by year and column

    @classmethod
    def of(cls, model: Model, rough: Rough) -> Self:
        stock, n_years = model.age_stock, len(rough.f)
        shared = model.settings.process.oldest_share_f & (stock.oldest >= 2)
        top = extended(np.where(shared, stock.oldest - 1, stock.oldest), n_years)
        top = top.clip(max=share_f_from_age(model) - stock.ages[0])
        width, column = top.max() + 1, np.minimum(np.arange(len(stock.ages)), top[:, None])
        landed = np.nan_to_num(stock.catch * stock.catch_weight)
        importance = np.bincount(column[: len(landed)].ravel(), landed.ravel(), width) / landed.sum()
        closed = np.pad(stock.landings == 0, (0, n_years - len(landed)))
        return cls(stock.ages[:width], column, importance, ~closed, np.log(rough.f[:, :width]))


def overall_f(priors: Priors, rough_log_f: np.ndarray, by: str | None = None) -> Tensor:
    """overall[y] = overall[y-1] + Normal(0, f_step_sd), with one walk for each label of `by`."""
    step, first = variable(priors.f_step_sd, by), log_normal_of(priors.f_start)
    dims = (by, "year") if by else ("year",)
    walk = pm.GaussianRandomWalk("log_overall_f", sigma=step, init_dist=first, dims=dims)
    walk.tag.priors = {priors.f_start.name: pm.logp(first, walk[..., 0])}
    return state(walk, rough_log_f)


def _selectivity(fishery: Fishery, step: Parameter, sd: Parameter) -> Tensor:
    """selectivity[a] + deviation[a,y]: a mean pattern, and a random walk around it for each age."""
    ages, rough = fishery.fished_ages, fishery.rough_log_f
    steps = variable(step, dimension("step_age", ages[1:]), np.diff(rough.mean(axis=0)))
    step_sd = variable(sd, dimension("selectivity_group", ["youngest", "older"]))
    deviation = smooth_contrasts("selectivity_wave", step_sd[0], step_sd[1], len(rough), ages)
    pattern = deviation + pt.concatenate([pt.zeros(1), pt.cumsum(steps)])
    # Centred on the ages that make up the landings, so that landings inform overall F alone.
    return pattern - (pattern * fishery.importance).sum(axis=1, keepdims=True)


def fishing_mortality(fishery: Fishery, priors: AgePriors) -> Tensor:
    """log F[a,y] = overall[y] + selectivity[a] + deviation[a,y], and F = 0 in a closed year."""
    log_f = overall_f(priors, fishery.rough_log_f @ fishery.importance)[:, None]
    if priors.selectivity_step and priors.selectivity_sd:
        log_f += _selectivity(fishery, priors.selectivity_step, priors.selectivity_sd)
    by_age = pt.exp(log_f)[np.arange(len(fishery.column))[:, None], fishery.column]
    f = pm.Deterministic("F", pt.where(fishery.is_open[:, None], by_age, 0.0), dims=("year", "age"))
    if priors.mean_f:
        pm.Potential("mean_f", pm.logp(log_normal_of(priors.mean_f), pt.log(f.mean())))
    return f
