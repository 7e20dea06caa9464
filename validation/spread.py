"""Measure how far each figure moves with the rounding of a report's inputs, and with the seed.

`python -m validation.spread [STOCK ...]` takes about seven minutes for all stocks, and rewrites their rows of
spread.csv. No published result enters the two sds. The file also records each figure's gap, which the tests do not
allow to grow.
"""

import sys

import numpy as np
import pandas as pd

from .figure import Figure
from .stocks import STOCKS
from .trial import Trial
from .verdict import SPREAD

RERUNS = 8


def figures_of(stock, trial):
    return [entry for entry in stock(trial) if isinstance(entry, Figure)]


def largest_sd(figure, reruns):
    """Return the sd of our values over reruns, for the cell in which it is largest."""
    values = np.array([rerun.cells()[1] for rerun in reruns])
    return figure.in_unit((values - values[0]).std(axis=0, ddof=1)).max()


def measure(stock):
    seeds = range(2, 2 + RERUNS)
    as_printed = figures_of(stock, Trial())
    other_inputs = [figures_of(stock, Trial(rounding_seed=seed)) for seed in seeds]
    other_seeds = [figures_of(stock, Trial(seed=seed)) for seed in seeds]
    for position, figure in enumerate(as_printed):
        yield {
            "stock": stock.__name__,
            "figure": figure.name,
            "input_sd": largest_sd(figure, [rerun[position] for rerun in other_inputs]),
            "monte_carlo_sd": largest_sd(figure, [rerun[position] for rerun in other_seeds]),
            "gap": figure.gaps().max(),
        }


if __name__ == "__main__":
    for stock in STOCKS:
        if stock.__name__ in sys.argv[1:] or not sys.argv[1:]:
            rows = pd.read_csv(SPREAD).query("stock != @stock.__name__").to_dict("records")
            table = pd.DataFrame(rows + list(measure(stock))).sort_values("stock", kind="stable")
            table.round(12).to_csv(SPREAD, index=False, float_format="%.3g", lineterminator="\n")
