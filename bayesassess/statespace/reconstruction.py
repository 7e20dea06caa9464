"""A history of the stock from its catches alone. It scales the priors and starts the chains, and is no result."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..deterministic.cohort import CohortAnalysis
from ..errors import MethodError
from ..inputs.index_design import last_seen_year
from ..inputs.model import Model
from ..inputs.stock.ages import AgeStock
from ..messages import message
from ..population.catch import caught_share, pulse_f

ASSUMED_F = 0.4
# A cohort analysis has run away if any year's biomass is this many times that with `ASSUMED_F` at the oldest age.
RUNAWAY_RATIO = 5.0


class Reconstruction(NamedTuple):
    """Numbers and F by modelled year and age, and the geometric mean of the SSB."""

    numbers: np.ndarray
    f: np.ndarray
    typical_ssb: float


def geometric_mean(values: np.ndarray) -> float:
    return float(np.exp(np.log(values).mean()))


def bridged(values: np.ndarray) -> np.ndarray:
    """Return a table with the zeros and gaps down each column filled from nearby years, or else with a small number."""
    filled = pd.DataFrame(np.where(values > 0, values, np.nan)).interpolate(limit_direction="both")
    return filled.fillna(np.nanmin(filled) / 2).to_numpy()


def extended(table: np.ndarray, n_years: int) -> np.ndarray:
    """Return a table by year with its last year repeated."""
    return table[np.arange(n_years).clip(max=len(table) - 1)]


def modelled_years(model: Model) -> np.ndarray:
    """Return the years of the catch, and one more if an index has seen it."""
    return np.arange(model.stock.years[0], last_seen_year(model) + 1)


def _cohort_analysis(stock: AgeStock, catch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the numbers and F of a VPA whose last year has `ASSUMED_F` at its most fished age."""
    analysis = CohortAnalysis(catch, stock.m, stock.oldest, stock.plus_group)
    top = stock.oldest[-1]
    terminal = np.full((1, top), ASSUMED_F)
    for _ in range(10):  # let the last year's selectivity settle on that of the years before
        numbers, f = (table[0] for table in analysis.run(terminal))
        recent = f[-4:-1, :top].mean(axis=0, keepdims=True)
        terminal = ASSUMED_F * recent / recent.max()
    return numbers, f


def _anchored(stock: AgeStock, catch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return numbers and F with `ASSUMED_F` at the oldest age of every year, so that nothing can feed back.

    A VPA takes the oldest age's F from its neighbour's. Where old fish are seldom caught, a small F then gives
    large numbers, which give a still smaller F the year before.
    """
    caught = catch * np.exp(stock.m / 2)
    terminal = np.full(len(stock.ages), ASSUMED_F)
    for _ in range(10):
        numbers = np.where(stock.exists, caught / -np.expm1(-ASSUMED_F), 0)
        numbers[-1] *= np.expm1(-ASSUMED_F) / np.expm1(-terminal)
        for year in reversed(range(len(catch) - 1)):
            traced = min(stock.oldest[year : year + 2]) - stock.plus_group
            survivors = numbers[year + 1, 1 : traced + 1]
            numbers[year, :traced] = survivors * np.exp(stock.m[year, :traced]) + caught[year, :traced]
        f = np.where(stock.exists, pulse_f(caught, np.fmax(numbers, caught * (1 + 1e-9))), ASSUMED_F)
        recent = f[-4:-1].mean(axis=0)
        terminal = ASSUMED_F * recent / recent.max()
    return numbers, f


def _numbers_and_f(model: Model, catch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    stock = model.age_stock
    if len(stock.ages) == 1:
        stated = model.settings.priors.get("mean_f")
        f = np.full(catch.shape, (stated and stated.median) or ASSUMED_F)
        return catch / caught_share(f, stock.m, "pope"), f
    with np.errstate(all="ignore"):  # a runaway is judged by its result
        numbers, f = _cohort_analysis(stock, catch)
        anchored_numbers, anchored_f = _anchored(stock, catch)
        ratio = (numbers * stock.weight).sum(axis=1) / (anchored_numbers * stock.weight).sum(axis=1)
    if np.isfinite(f).all() and (ratio < RUNAWAY_RATIO).all():
        return numbers, f
    return anchored_numbers, anchored_f


def reconstruct(model: Model) -> Reconstruction:
    """Return the stock that would have given its catches under a moderate F, or refuse if there is none."""
    stock = model.age_stock
    catch = bridged(stock.catch)
    to_landings = stock.total_landings / np.nansum(catch * stock.catch_weight * stock.exists, axis=1)
    catch = catch * np.where(to_landings > 0, to_landings, 1)[:, None]
    numbers, f = _numbers_and_f(model, catch)
    ssb = (numbers * model.biology.spawning_weight(f)).sum(axis=1)
    usable = np.isfinite(numbers).all(axis=1) & (numbers[:, 0] > 0) & (ssb > 0)
    if not usable.all():
        raise MethodError.at(model.origin, "", message("no_reconstruction", year=stock.years[~usable][0]))
    n_years = len(modelled_years(model))
    return Reconstruction(extended(numbers, n_years), extended(f.clip(1e-4, 3), n_years), geometric_mean(ssb))
