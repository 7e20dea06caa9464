"""The figures of a bridge."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from ..bridging.findings import joined_name
from ..bridging.result import Bridge
from ..errors import InputError, choices, require
from ..messages import message
from .digits import figures
from .figures.canvas import BLUE, GREEN, VERMILION, canvas, table_band
from .words import Words

LONGEST_LABEL = 30  # columns of a step's name on an axis
OLD_COLOUR = "0.35"


def step_label(name: str, t: Words) -> str:
    """Return a row of the waterfall in words, as a table or an axis begins it."""
    text = t.note(joined_name(name))
    return text[:1].upper() + text[1:]


def _shortened(label: str) -> str:
    columns = np.cumsum([2 if character > "\u2e80" else 1 for character in label])
    return label if columns[-1] <= LONGEST_LABEL else f"{label[: (columns < LONGEST_LABEL).sum()]}…"


def signed(value: float) -> str:
    """Return a change with its sign."""
    return f"+{figures(value)}" if value > 0 else figures(value)


def waterfall(bridge: Bridge, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw how each step of a bridge moves the ABC, from what the old run projected to the new run's.

    Parameters
    ----------
    bridge : Bridge
        The result of `bridge`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    lang : str
        The language of the labels: "en" or "ja".

    Returns
    -------
    matplotlib.axes.Axes
        The ABC is in tonnes. A whisker spans two Monte Carlo standard errors of a step on each side.

    Examples
    --------
    >>> import bayesassess as ba
    >>> old = ba.fit_deterministic(ba.load_model("round_herring", reference_points={"replicates": 20}))
    >>> new = ba.fit_deterministic(old.model.update(data={"natural_mortality": 0.6}))
    >>> ba.plot.waterfall(ba.bridge(old, new)).get_xlabel()
    'ABC for 2017 (t)'
    """
    require("plot.waterfall", bridge, Bridge)
    steps = bridge.steps
    abc = steps["abc_tonnes"].to_numpy()
    change = steps["change_tonnes"].to_numpy()[1:]
    error = 2 * steps["monte_carlo_se_tonnes"].to_numpy()[1:]
    rows = np.arange(1, len(steps))
    with canvas(bridge.marked_fit, ax, lang) as (ax, t):
        ends = [0, len(steps)]
        ax.barh(ends, abc[[0, -1]], height=0.6, color=[OLD_COLOUR, BLUE])
        ax.barh(rows, change, left=abc[:-1], height=0.6, color=np.where(change > 0, GREEN, VERMILION))
        ax.hlines(rows, abc[1:] - error, abc[1:] + error, color="black", linewidth=1)
        ax.vlines(abc, np.arange(len(steps)) + 0.3, np.arange(len(steps)) + 0.7, color="0.5", linewidth=0.8)
        right_edges = [abc[0], *np.maximum(abc[:-1], abc[1:] + error), abc[-1]]
        texts = [figures(abc[0]), *map(signed, change), figures(abc[-1])]
        for row, (edge, text) in enumerate(zip(right_edges, texts, strict=True)):
            ax.annotate(text, (edge, row), xytext=(4, 0), textcoords="offset points", va="center", size=9)
        labels = [*(step_label(name, t) for name in steps["step"]), t("bridge_new_abc")]
        ax.yaxis.set_major_locator(ticker.FixedLocator(range(len(labels))))
        ax.yaxis.set_major_formatter(ticker.FixedFormatter([_shortened(label) for label in labels]))
        ax.set(xlim=(0, 1.22 * max(right_edges) or 1), xlabel=t("bridge_abc_axis", year=bridge.year))
        ax.set_ylim(len(steps) + 0.6, -1.2 if bridge.marked_fit.cautions else -0.6)
    return ax


def _draw_run(ax: Axes, rows: pd.DataFrame, t: Words, name: str, colour: str) -> None:
    past = rows[~rows["projected"]]
    table_band(ax, past["year"], past, t, name, colour)
    future = rows[rows["projected"]]
    if len(future):
        joined = pd.concat([past[past["year"] < future["year"].min()].tail(1), future])
        ax.plot(joined["year"].to_numpy(), joined["estimate"].to_numpy(), color=colour, linestyle="--")
        ax.fill_between(joined["year"], joined["p05"], joined["p95"], color=colour, alpha=0.1, linewidth=0)


def both_runs(bridge: Bridge, quantity: str = "ssb_tonnes", ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the old run and the new one together: their histories and, dashed, their headline projections.

    Parameters
    ----------
    bridge : Bridge
        The result of `bridge`.
    quantity : str
        One of ssb_tonnes, catch_tonnes, biomass_tonnes, recruits_thousands and mean_F. The first two are projected.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    lang : str
        The language of the labels: "en" or "ja".

    Returns
    -------
    matplotlib.axes.Axes
        The lines are medians, and the bands are 90% intervals.

    Examples
    --------
    >>> import bayesassess as ba
    >>> old = ba.fit_deterministic(ba.load_model("round_herring", reference_points={"replicates": 20}))
    >>> new = ba.fit_deterministic(old.model.update(data={"natural_mortality": 0.6}))
    >>> ax = ba.plot.both_runs(ba.bridge(old, new), "recruits_thousands")
    """
    require("plot.both_runs", bridge, Bridge)
    known = list(bridge.series["quantity"].unique())
    if quantity not in known:
        problem = message("bridge_unknown_quantity", quantity=quantity)
        raise InputError.at("plot.both_runs", "", problem, choices(str(quantity), known))
    series = bridge.series[bridge.series["quantity"] == quantity]
    with canvas(bridge.marked_fit, ax, lang, years=True) as (ax, t):
        _draw_run(ax, series[series["run"] == "old"], t, t("bridge_old_run"), VERMILION)
        _draw_run(ax, series[series["run"] == "new"], t, t("bridge_new_run"), BLUE)
        ax.set_ylabel(t.name(quantity))
        ax.set_ylim(bottom=0)
    return ax
