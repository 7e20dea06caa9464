"""Survival, and the cohorts that it thins."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..population.catch import surviving_share
from ..population.cohorts import diagonals, numbers_at_age
from ..population.per_recruit import Biology
from .age_priors import AgePriors
from .rough import Rough
from .variables import Tensor, dimension, shocks, variable


def natural_mortality(given: np.ndarray, priors: AgePriors) -> Tensor:
    """M = m_multiplier x the given M"""
    return given * variable(priors.m_multiplier) if priors.m_multiplier else pt.as_tensor(given)


def total_mortality(f: Tensor, m: Tensor, fixed_sd: float, priors: AgePriors) -> Tensor:
    """Z[a,y] = F + M - s e[a,y] + s²/2, with e standard normal and s = survival_sd."""
    if not (priors.survival_sd or fixed_sd):
        return f + m
    sd = variable(priors.survival_sd) if priors.survival_sd else np.float64(fixed_sd)
    return f + m - sd * shocks("survival_shock", ("year", "age")) + sd**2 / 2


def first_year(rough: Rough, ages: np.ndarray, priors: AgePriors) -> Tensor:
    """log N[a,first] = log(rough N x initial_ratio), for the ages above the recruits."""
    # Ages that the first plus group has swallowed start almost empty.
    log_rough = pt.as_tensor(np.log(rough.numbers[0, 1:].clip(1e-9 * rough.numbers[0].max())))
    if not priors.initial_ratio:
        return log_rough
    return log_rough + pt.log(variable(priors.initial_ratio, dimension("later_age", ages[1:])))


def cohorts(
    log_recruits: Tensor, log_initial: Tensor, z: Tensor, shape: tuple[int, ...], plus_group: bool
) -> Tensor:
    """N[a+1,y+1] = N[a,y] exp(-Z[a,y]), and a plus group keeps its own survivors."""
    numbers = numbers_at_age(log_recruits, log_initial, z, diagonals(*shape), plus_group, pt)
    return pm.Deterministic("numbers", numbers, dims=("year", "age"))


def spawning_weight(f: Tensor, m: Tensor, biology: Biology) -> Tensor:
    """SSB per fish: weight x maturity, after the F and M that precede spawning."""
    alive = surviving_share(f, m, biology.f_before_spawning, biology.m_before_spawning, pt)
    return biology.weight * biology.maturity * alive
