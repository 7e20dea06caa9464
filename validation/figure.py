"""One published figure, or one table of them, and how near we come."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import matplotlib.figure
import numpy as np
import pandas as pd

import bayesassess as ba
from bayesassess.draws import make_draws
from bayesassess.fit import Fit

OUTSIDE = (
    Path(__file__).parents[2] / "shared" / "outside"
)  # other people's data, which is not ours to distribute


class Item(NamedTuple):
    """Where the figures that follow stand in FRA's report, and where in our results."""

    theirs: str
    ours: str


class Erratum(NamedTuple):
    """A published value that the report's own definition contradicts. The tables in published/ keep it as printed."""

    name: str
    printed: float
    corrected: float
    reason: str


@dataclass(frozen=True)
class Figure:
    """Published values beside ours. `verdict.py` works out how far apart they may lie.

    `step` is the last digit to which the values are printed, in their own units: 100 for tonnes printed as 12.9 kt.
    A `unit` of "%" makes the gap relative. `computed` marks values that a report only draws, and that come from a
    separate calculation on the same rounded inputs as ours.
    """

    name: str
    published: object
    reproduced: object
    step: object
    unit: str = ""
    computed: bool = False

    def cells(self):
        """Return the published values, ours and their steps, for each cell that is printed."""
        theirs = np.asarray(self.published, float)
        steps = np.broadcast_to(np.asarray(self.step, float), theirs.shape).ravel()
        theirs = theirs.ravel()
        ours = np.asarray(self.reproduced, float).ravel()
        printed = ~np.isnan(theirs)
        assert theirs.shape == ours.shape and printed.any(), self.name
        return theirs[printed], ours[printed], steps[printed]

    def in_unit(self, differences):
        """Return differences in each cell as they are reported, which may be as percentages."""
        theirs, _, _ = self.cells()
        return 100 * differences / np.abs(theirs) if self.unit == "%" else differences

    def gaps(self):
        theirs, ours, _ = self.cells()
        return self.in_unit(np.abs(ours - theirs))


def drawn(plot, result, *args, **keys):
    """The points of each line that a figure has: by its label, or by its position where it has none."""
    ax = plot(result, *args, ax=matplotlib.figure.Figure().subplots(), **keys)
    return {
        i if line.get_label().startswith("_") else line.get_label(): line.get_xydata()
        for i, line in enumerate(ax.get_lines())
    }


def shown(advice, title):
    rows = advice.tables["series"]
    return rows[rows["title"] == title].pivot_table("value", "year_or_age", "series")


def by_group(advice, quantity):
    rows = advice.tables["at_age"]
    return rows[rows["quantity"] == quantity].pivot_table("estimate", "year", rows.columns[1])


def published(stock, name):
    table = pd.read_csv(Path(__file__).parent / "published" / stock / f"{name}.csv")
    return table.set_index("quantity")["value"] if name == "reference_points" else table


def series(advice, quantity):
    return advice.summary.query("quantity == @quantity")["estimate"].to_numpy()


def estimates(advice):
    return advice.reference_points.set_index("quantity")["estimate"]


def at_age(stock, column):
    return published(stock, "at_age").pivot_table(column, "year", "age")


def beside(theirs, advice, keys=("scenario", "beta", "year")):
    """Our projection's rows in the order of theirs."""
    return theirs[list(keys)].merge(advice.projection, how="left")


def projection_figures(label, theirs, advice, tonnes_step, unit):
    ours, chances = beside(theirs, advice), ["prob_above_target_percent", "prob_above_limit_percent"]
    yield Figure(f"{label}: probabilities", theirs[chances], ours[chances], 1, "points")
    yield Figure(f"{label}: mean SSB", theirs["mean_ssb_tonnes"], ours["mean_ssb_tonnes"], tonnes_step, unit)
    yield Figure(
        f"{label}: mean catch",
        theirs["mean_catch_tonnes"].replace(0, np.nan),
        ours["mean_catch_tonnes"],
        tonnes_step,
        unit,
    )


def single_draw(model, numbers, f):
    """Published numbers and F as a fit, with the adopted curve."""
    vpa = ba.fit_deterministic(model).draws
    curve = {name: vpa[name].values for name in ("curve", "curve_a", "curve_b", "recruit_sd", "recruit_rho")}
    deviation = vpa["recruit_deviation"].values + np.log(numbers[:, 0] / vpa["numbers"].values[0, :, 0])
    draws = make_draws(
        model, {}, numbers=np.nan_to_num(numbers)[None], F=f, recruit_deviation=deviation, **curve
    )
    return Fit(model, "deterministic", draws)


def reevaluation(stock, advice, step):
    theirs = (
        published(stock, "abc_reevaluation").groupby("year").last()[["abc_limit_tonnes", "abc_target_tonnes"]]
    )
    return Figure("Re-evaluated ABC", theirs, advice.tables["abc_reevaluation"]["abc_tonnes"], step, "t")


def ratios(stock, advice, percent_step, per_kg_step):
    theirs = published(stock, "summary")
    yield Figure(
        "Exploitation rate",
        theirs["exploitation_percent"],
        series(advice, "exploitation_percent"),
        percent_step,
        "points",
    )
    if per_kg_step:
        yield Figure(
            "Recruits per kg of SSB",
            theirs["recruits_per_kg_ssb"],
            series(advice, "recruits_per_kg"),
            per_kg_step,
        )
