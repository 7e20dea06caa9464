"""What is observed of the catch: the landings, and their age composition."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from ..inputs.catch_design import composition_groups, landed_weight, observed_catch
from ..inputs.model import Model
from ..population.catch import caught_share
from .age_priors import AgePriors
from .observations import Observed, error_sd, observe_landings
from .priors import Parameter
from .variables import Tensor, dimension, scored_by_year, sum_by


def log_shares(log_values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Each value's log share of its group's total. Groups are consecutive on the last axis."""
    return (
        log_values
        - np.logaddexp.reduceat(log_values, np.flatnonzero(np.diff(group, prepend=-1)), axis=-1)[..., group]
    )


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


def _observe_composition(catch: Tensor, model: Model, prior: Parameter) -> None:
    stock, counted, (groups, group) = model.age_stock, observed_catch(model), composition_groups(model)
    year, age = np.nonzero(~np.isnan(counted))
    observed = Observed.of(stock.ages[age], stock.years[year], counted[year, age], age)
    above = np.arange(len(stock.ages)) - stock.oldest[:, None]
    if (above > 0).any():
        catch += pt.where(above == 0, pt.where(above > 0, catch, 0.0).sum(axis=1, keepdims=True), 0.0)
    shares = _LogisticNormal(pd.factorize(year)[0])
    made = pm.CustomDist(
        "log_composition",
        pt.log(catch[year, age]),
        observed.total_sd(error_sd(prior, dimension("age_group", groups))[group[year, age]]),
        logp=shares.logp,
        random=shares.random,
        observed=log_shares(observed.log_value, shares.year),
        dims=dimension(
            "log_composition_point",
            [f"{y} age {a}" for y, a in zip(observed.year, stock.ages[age], strict=True)],
        ),
    )
    scored_by_year(made, observed.year, "composition_year")


def observe_catch(model: Model, numbers: Tensor, f: Tensor, m: Tensor, priors: AgePriors) -> None:
    """C[a,y] = N x the catch equation's share. Landings are lognormal, and shares at age logistic-normal."""
    stock, process, fished = model.age_stock, model.settings.process, np.flatnonzero(model.stock.landings > 0)
    catch = (numbers * caught_share(f, m, process.catch_equation, pt))[: len(stock.years)]
    landed = (catch * landed_weight(stock)).sum(axis=1)[fished]
    observe_landings(
        stock.landings[fished], landed, process.landings_sd, dimension("landings_year", stock.years[fished])
    )
    if priors.composition_sd:
        _observe_composition(catch, model, priors.composition_sd)
