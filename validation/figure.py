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
from bayesassess.report.digits import number

OUTSIDE = (
    Path(__file__).parents[2] / "shared" / "outside"
)  # other people's data, which is not ours to distribute


class Item(NamedTuple):
    """Where the figures that follow stand in FRA's report, and where in our results."""

    theirs: str
    ours: str


@dataclass(frozen=True)
class Figure:
    name: str
    published: object
    reproduced: object
    tolerance: float
    unit: str = ""  # "%" makes the gap relative

    def _pairs(self):
        theirs, ours = (
            np.atleast_1d(np.asarray(values, float)).ravel() for values in (self.published, self.reproduced)
        )
        printed = ~np.isnan(theirs)
        assert theirs.shape == ours.shape and printed.any(), self.name
        theirs, ours = theirs[printed], ours[printed]
        return theirs, ours, np.abs(100 * (ours / theirs - 1) if self.unit == "%" else ours - theirs)

    @property
    def gap(self):
        return self._pairs()[2].max()

    def row(self):
        """A table shows its worst cell."""
        theirs, ours, gaps = self._pairs()
        worst, unit = gaps.argmax(), f" {self.unit}".replace(" %", "%").rstrip()
        name = self.name + f" (worst of {len(gaps)})" * (len(gaps) > 1)
        gap = number(float(f"{self.gap:.2g}"))
        return f"| {name} | {number(theirs[worst])} | {number(ours[worst])} | {gap}{unit} | {self.tolerance:g}{unit} |"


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


def projection_figures(label, theirs, advice, points, ssb, catch, unit):
    ours, chances = beside(theirs, advice), ["prob_above_target_percent", "prob_above_limit_percent"]
    yield Figure(f"{label}: probabilities", theirs[chances], ours[chances], points, "points")
    yield Figure(f"{label}: mean SSB", theirs["mean_ssb_tonnes"], ours["mean_ssb_tonnes"], ssb, unit)
    yield Figure(
        f"{label}: mean catch",
        theirs["mean_catch_tonnes"].replace(0, np.nan),
        ours["mean_catch_tonnes"],
        catch,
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


def reevaluation(stock, advice, tonnes):
    theirs = (
        published(stock, "abc_reevaluation").groupby("year").last()[["abc_limit_tonnes", "abc_target_tonnes"]]
    )
    return Figure("Re-evaluated ABC", theirs, advice.tables["abc_reevaluation"]["abc_tonnes"], tonnes, "t")


def ratios(stock, advice, points, per_kg):
    theirs = published(stock, "summary")
    yield Figure(
        "Exploitation rate",
        theirs["exploitation_percent"],
        series(advice, "exploitation_percent"),
        points,
        "points",
    )
    if per_kg:
        yield Figure(
            "Recruits per kg of SSB", theirs["recruits_per_kg_ssb"], series(advice, "recruits_per_kg"), per_kg
        )
