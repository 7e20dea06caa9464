"""What is observed of the catch: the landings, and their age composition."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from ..inputs.settings.estimation import Process
from ..inputs.stock.ages import AgeStock
from ..population.catch import caught_share
from .age_priors import AgePriors
from .observations import Observed, observe_landings
from .priors import Parameter
from .variables import Tensor, dimension, sum_by, variable


def log_shares(log_values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Each value's log share of its group's total."""
    totals = np.full(group.max() + 1, -np.inf)
    np.logaddexp.at(totals, group, log_values)
    return log_values - totals[group]


class _LogisticNormal:
    """Log shares of each year's catch: normal errors on the log catch at age, then rescaled to sum to one."""

    def __init__(self, year: np.ndarray) -> None:
        self.year, self.count = year, np.bincount(year)

    def logp(self, log_share: Tensor, log_catch: Tensor, sd: Tensor) -> Tensor:
        """By cell. Each year's unknown level is integrated out, and that term is shared among its cells."""
        year, residual, weight = self.year, log_share - log_catch, 1 / sd**2
        precision = sum_by(year, weight)
        level = sum_by(year, weight * residual) / precision
        shared = pt.log(precision / (2 * np.pi)) / (2 * self.count)
        return pm.logp(pm.Normal.dist(level[year], sd), residual) - shared[year]

    def random(
        self, log_catch: np.ndarray, sd: np.ndarray, rng: np.random.Generator, size: object = None
    ) -> np.ndarray:
        return log_shares(rng.normal(log_catch, sd), self.year)


def _observe_composition(catch: Tensor, stock: AgeStock, sd: Parameter) -> None:
    year, age = np.nonzero(~np.isnan(stock.catch) & (stock.landings > 0)[:, None])
    labels = [f"{y} age {a}" for y, a in zip(stock.years[year], stock.ages[age], strict=True)]
    observed = Observed.of(labels, stock.catch[year, age], age)
    above = np.arange(len(stock.ages)) - stock.oldest[:, None]
    pooled = catch + pt.where(above == 0, pt.where(above > 0, catch, 0.0).sum(axis=1, keepdims=True), 0.0)
    by_group = variable(sd, dimension("age_group", ["youngest", "middle", "oldest"]))
    shares = _LogisticNormal(pd.factorize(year)[0])
    pm.CustomDist(
        "log_composition",
        pt.log(pooled[year, age]),
        observed.total_sd(by_group[stock.age_group[year, age]]),
        logp=shares.logp,
        random=shares.random,
        observed=log_shares(observed.log_value, shares.year),
        dims=dimension("log_composition_point", labels),
    )


def observe_catch(
    numbers: Tensor, f: Tensor, m: Tensor, stock: AgeStock, process: Process, priors: AgePriors
) -> None:
    """C[a,y] = N x the catch equation's share. Landings are lognormal, and shares at age logistic-normal."""
    catch = (numbers * caught_share(f, m, process.catch_equation, pt))[: len(stock.years)]
    group = np.minimum(np.arange(len(stock.ages)), stock.oldest[:, None])
    reported, fished = (
        np.take_along_axis(~np.isnan(stock.catch), group, axis=1),
        np.flatnonzero(stock.landings > 0),
    )
    landed = (catch * np.where(reported, stock.catch_weight, 0)).sum(axis=1)[fished]
    observe_landings(
        stock.landings[fished], landed, process.landings_sd, dimension("landings_year", stock.years[fished])
    )
    if priors.composition_sd:
        _observe_composition(catch, stock, priors.composition_sd)
