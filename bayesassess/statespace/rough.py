"""A rough history from the catches alone. It scales the priors and starts the chains."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..deterministic.cohort import CohortAnalysis
from ..inputs.model import Model
from ..population.catch import caught_share

ASSUMED_F = 0.4


class Rough(NamedTuple):
    numbers: np.ndarray
    f: np.ndarray
    typical_ssb: float


def geometric_mean(values: np.ndarray) -> float:
    return float(np.exp(np.log(values).mean()))


def bridged(values: np.ndarray) -> np.ndarray:
    """Zeros and gaps down each column filled from nearby years, or else with a small number."""
    filled = pd.DataFrame(np.where(values > 0, values, np.nan)).interpolate(limit_direction="both")
    return filled.fillna(np.nanmin(filled) / 2).to_numpy()


def extended(table: np.ndarray, n_years: int) -> np.ndarray:
    """With its last year repeated."""
    return table[np.arange(n_years).clip(max=len(table) - 1)]


def modelled_years(model: Model) -> np.ndarray:
    """Those of the catch, and one more if an index has seen it."""
    stock = model.age_stock
    used = stock.indices[stock.indices["name"].isin([index.name for index in model.settings.index])]
    return np.arange(stock.years[0], max([stock.years[-1], *used["year"]]) + 1)


def rough_history(model: Model) -> Rough:
    stock = model.age_stock
    catch = bridged(stock.catch)
    scale = stock.total_landings / np.nansum(catch * stock.catch_weight * stock.exists, axis=1)
    catch = catch * np.where(scale > 0, scale, 1)[:, None]
    if len(stock.ages) == 1:
        stated = model.settings.priors.get("mean_f")
        f = np.full(catch.shape, (stated and stated.median) or ASSUMED_F)
        numbers = catch / caught_share(f, stock.m, "pope")
    else:
        analysis = CohortAnalysis(catch, stock.m, stock.oldest, stock.plus_group)
        top = stock.oldest[-1]
        terminal = np.full((1, top), ASSUMED_F)
        for _ in range(10):  # let the last year's selectivity settle on that of the years before
            numbers, f = (table[0] for table in analysis.run(terminal))
            recent = f[-4:-1, :top].mean(axis=0, keepdims=True)
            terminal = ASSUMED_F * recent / recent.max()
    ssb = (numbers * model.biology.spawning_weight(f)).sum(axis=1)
    n_years = len(modelled_years(model))
    return Rough(extended(numbers, n_years), extended(f.clip(1e-4, 3), n_years), geometric_mean(ssb))
