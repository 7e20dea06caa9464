"""Whether a figure is reproduced. One rule gives every tolerance, and it never looks at the gap.

A cell may differ from the published one by half its last printed digit, and by three sds of what else separates the
two calculations: the report's authors had unrounded inputs, and other random numbers. `spread.py` measures both.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesassess.report.digits import number

from .figure import Figure

SPREAD = Path(__file__).with_name("spread.csv")
SDS = 3
ARITHMETIC = 1e-9


class Verdict(NamedTuple):
    figure: Figure
    input_sd: float
    monte_carlo_sd: float  # of the difference between two simulations
    recorded_gap: float

    @property
    def tolerances(self):
        _, _, steps = self.figure.cells()
        return self.figure.in_unit(steps / 2) + SDS * np.hypot(self.input_sd, self.monte_carlo_sd)

    @property
    def reproduced(self):
        return bool((self.figure.gaps() <= self.tolerances + ARITHMETIC).all())

    @property
    def no_worse(self):
        """Whether the gap is still what was recorded, to its three digits and Monte Carlo error."""
        return self.figure.gaps().max() <= 1.01 * self.recorded_gap + SDS * self.monte_carlo_sd + ARITHMETIC

    @property
    def reason(self):
        """The least that is needed to account for the gap."""
        _, _, steps = self.figure.cells()
        if not self.reproduced:
            return "NOT REPRODUCED"
        if (self.figure.gaps() <= self.figure.in_unit(steps / 2) + ARITHMETIC).all():
            return "printed digits"
        return "rounded inputs" if self.input_sd > self.monte_carlo_sd else "Monte Carlo error"

    def row(self):
        """Return a row of Markdown. A table shows the cell that does worst against its tolerance."""
        theirs, ours, _ = self.figure.cells()
        gaps = self.figure.gaps()
        worst = np.argmax(gaps - self.tolerances)
        unit = f" {self.figure.unit}".replace(" %", "%").rstrip()
        name = self.figure.name + (f" (worst of {len(gaps)})" if len(gaps) > 1 else "")
        gap, tolerance = (number(float(f"{values[worst]:.2g}")) + unit for values in (gaps, self.tolerances))
        return f"| {name} | {number(theirs[worst])} | {number(ours[worst])} | {gap} | {tolerance} | {self.reason} |"


def verdict_on(stock, figure):
    spread = pd.read_csv(SPREAD, index_col=["stock", "figure"]).loc[stock.__name__].loc[figure.name]
    input_sd = 0 if figure.computed else spread["input_sd"]
    return Verdict(figure, input_sd, np.sqrt(2) * spread["monte_carlo_sd"], spread["gap"])
