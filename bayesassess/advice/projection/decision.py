"""The decision table: what it risks to take one tonnage from every replicate in the ABC year."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...summaries import percent_above, quantiles
from ..reference.points import Thresholds
from ..rules.rule import Taken
from .catch import f_for_catch
from .future import Future

GRID_STEPS = 20


def fished_at(stock: Future, f: np.ndarray) -> Taken:
    """Return this year's catch and SSB at `f`, and next year's SSB at the same F. The stock is left as it was."""
    stock = stock.fork()
    catch = stock.catch(f)
    ssb = stock.fish(f)
    return Taken(catch, ssb, next_ssb=stock.ssb_at(f))


def catch_grid(stock: Future, abc: float, limit_f: np.ndarray | None) -> np.ndarray:
    """Return round tonnages, from none to well past the ABC and past most replicates' overfishing limit."""
    limits = stock.catch(stock.f_current if limit_f is None else limit_f)
    top = max(1.5 * abc, np.quantile(limits, 0.95), 1e-9)
    least_step = top / GRID_STEPS
    round_steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(least_step))
    step = round_steps[round_steps >= least_step][0]
    return step * np.arange(np.ceil(top / step) + 1)


def decision_table(
    stock: Future, catches: Iterable[tuple[str, float]], limit_f: np.ndarray | None, thresholds: Thresholds
) -> pd.DataFrame:
    """Return a row for each labelled tonnage. Its SSB is that of the first spawning that the catch affects."""
    selectivity = limit_f if limit_f is not None and limit_f.any() else stock.f_current
    overfishing_limit = np.nan if limit_f is None else stock.catch(limit_f) * (1 + 1e-9)
    rows = []
    for label, tonnes in catches:
        f, _ = f_for_catch(stock.open_to_fishing(), selectivity, tonnes)
        taken = fished_at(stock, f)
        ssb = taken.ssb if stock.spawns_after_fishing else taken.next_ssb
        low, median, high = quantiles(ssb)
        rows.append(
            {
                "year": stock.year,
                "label": label,
                "catch_tonnes": tonnes,
                "prob_overfishing_percent": percent_above(tonnes, overfishing_limit),
                "prob_above_target_percent": percent_above(ssb, thresholds.target),
                "prob_above_limit_percent": percent_above(ssb, thresholds.limit),
                "ssb_year": stock.year if stock.spawns_after_fishing else stock.year + 1,
                "ssb_p05_tonnes": low,
                "ssb_median_tonnes": median,
                "ssb_p95_tonnes": high,
                "catch_cut_percent": percent_above(tonnes * (1 - 1e-6), taken.catch),
            }
        )
    return pd.DataFrame(rows)
