"""Figures of several series at once, as lines or stacked."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...advice.rules.index_rule import IndexAdvice
from ...fit import Fit
from ..text import fit_in
from .canvas import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, advice_of, canvas, need, threshold_lines
from .outlook import Advised

MOST_NAMED = 12


def lines(
    fit: Fit,
    table: pd.DataFrame,
    y: str,
    x: str = "year",
    stacked: bool = False,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Each column of `table` against its index. `x` and `y` are the axes' labels."""
    with canvas(fit, ax, lang, years=x in ("year", "age")) as (ax, t):
        count = table.shape[1]
        colours = (
            (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)[:count]
            if count <= 6
            else list(mpl.colormaps["turbo"](np.linspace(0.05, 0.95, count)))
        )
        labels = [t.name(name) if i % -(-count // MOST_NAMED) == 0 else "_" for i, name in enumerate(table)]
        if stacked:
            ax.stackplot(table.index, table.fillna(0).T.to_numpy(), labels=labels, colors=colours, alpha=0.85)
        else:
            for (_, values), label, colour in zip(table.items(), labels, colours, strict=True):
                ax.plot(values.dropna(), color=colour, marker=".", markersize=4, linewidth=1.2, label=label)
        ax.set(xlabel=t.name(x), ylabel=t.name(y), ylim=(0 if table.min(axis=None) >= 0 else None, None))
    return ax


def _by_age(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns="age {}".format) if table.columns.name == "age" else table


def stacked(
    result: Advised, quantity: str = "catch_tonnes", *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """A quantity of at_age.csv over the years, stacked by age or category."""
    advice = advice_of(result)
    rows, draws = advice.tables["at_age"], advice.fit.draws
    need(quantity in set(rows["quantity"]), f"one of {', '.join(rows['quantity'].unique())}")
    table = rows[rows["quantity"] == quantity].pivot_table("estimate", "year", rows.columns[1])
    parts = [name for name in table if name in draws["F"].indexes[draws["F"].dims[-1]]] or list(
        table
    )  # without totals by sex
    return lines(
        advice.fit,
        _by_age(table[parts]),
        quantity,
        stacked=quantity.endswith(("tonnes", "thousands")),
        ax=ax,
        lang=lang,
    )


def equilibrium(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """The long-run catch by age against the long-run SSB."""
    advice = advice_of(result)
    need("equilibrium" in advice.tables, "MSY reference points")
    rows = advice.tables["equilibrium"]
    table = (
        rows.dropna(subset="age")
        .pivot_table("estimate", "largest_F", "age")
        .set_axis(rows.query("quantity == 'ssb_tonnes'")["estimate"])
    )
    ax = lines(advice.fit, _by_age(table), "long_run_catch", "ssb_tonnes", stacked=True, ax=ax, lang=lang)
    with canvas(advice.fit, ax, lang) as (ax, t):
        threshold_lines(ax.axvline, advice.thresholds, t)
    return ax


def series(result: Advised | IndexAdvice, title: str, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """A `[[series]]` of the model file, beside our own estimate if it is to be compared with one."""
    fit = fit_in(result)
    entry = next((entry for entry in fit.model.settings.series if entry.title == title), None)
    need(entry, f"one of {', '.join(fit.model.shown)}")
    assert entry
    table = fit.model.shown[title].T
    if entry.compare_with and not isinstance(result, IndexAdvice):
        rows = advice_of(result).tables["series"]
        table = (
            rows[rows["title"] == title]
            .pivot_table("value", "year_or_age", "series", sort=False)
            .sort_index()
        )
    return lines(fit, table, entry.unit, entry.axis, entry.stacked, ax=ax, lang=lang)
