"""What every figure shares: colours, fonts, bands and the marks of an untrustworthy fit."""

import functools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ...advice.reference.points import Thresholds
from ...fit import Fit
from ...summaries import interval
from ..words import Words, japanese_font

# Okabe and Ito's colour-blind-safe palette.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
LINE_STYLES = ("-", "--", "-.")

SIZE = (5.8, 3.8)  # inches
LEGEND_CHARACTERS = 78  # that fit across a figure
MOST_NAMED = 12  # series in a legend
DRAWS = 500  # enough for a band that no table reports


class PageAxes(Axes):
    """Axes of a figure in a report, whose legend is written by `svg.figure_svg` and not by matplotlib."""


@functools.cache
def style() -> dict:
    """Return the matplotlib settings of every figure. The first call registers the Japanese font."""
    font_manager.fontManager.addfont(japanese_font())
    return {
        "font.family": ["DejaVu Sans", "IPAexGothic"],
        "font.size": 10,
        "legend.fontsize": 8.5,
        "legend.frameon": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "text.parse_math": False,  # a name may hold dollar signs
    }


@contextmanager
def canvas(fit: Fit, ax: Axes | None, lang: str, years: bool = False) -> Iterator[tuple[Axes, Words]]:
    """Yield the axes to draw on and the words for their labels, and then add the legend and any caution.

    The legend goes above the axes, where it can hide nothing. With `years`, the x axis has whole numbers.
    """
    t = Words(lang, fit.model)
    figure = None
    if ax is None:
        import matplotlib.pyplot as plt

        # A notebook's first figure turns on inline display, which leaving the context below would undo.
        figure = plt.figure(figsize=SIZE, layout="constrained")
    with mpl.rc_context(style()):
        ax = figure.subplots() if figure else ax
        assert ax is not None
        ax.yaxis.set_major_formatter(tick_label)
        ax.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
        ax.xaxis.set_major_locator(ticker.MaxNLocator(7 if years else 5, integer=years, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter("{x:.0f}" if years else tick_label)
        if years:
            ax.set_xlabel(t("year"))
        yield ax, t
        if not isinstance(ax, PageAxes):
            _add_legend(ax)
        if fit.cautions:
            _add_caution(ax, " · ".join(map(t, fit.cautions)))


def tick_label(value: float, _position: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:g}"


def _add_legend(ax: Axes) -> None:
    _, labels = ax.get_legend_handles_labels()
    if not labels:
        return
    # Japanese characters are twice as wide.
    widest = max(len(label) + sum(char > "\u3000" for char in label) for label in labels)
    columns = min(max(LEGEND_CHARACTERS // (widest + 6), 1), 4)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, columnspacing=1.2)


def _add_caution(ax: Axes, text: str) -> None:
    box = {"facecolor": "white", "edgecolor": VERMILION, "alpha": 0.8}
    ax.text(
        0.985, 0.97, text, transform=ax.transAxes, ha="right", va="top", size=8, color=VERMILION, bbox=box
    )


def band(
    ax: Axes, x: ArrayLike, values: np.ndarray, t: Words, name: str, colour: str = BLUE, **line: Any
) -> None:
    """Draw the median of values by draw and, unless there is only one draw, their 90% band."""
    table_band(ax, x, interval(values), t, name, colour, **line)


def table_band(
    ax: Axes,
    x: ArrayLike,
    rows: pd.DataFrame | dict[str, np.ndarray],
    t: Words,
    name: str,
    colour: str = BLUE,
    **line: Any,
) -> None:
    """Draw a table's `estimate` column and, where they are filled, the band from `p05` to `p95`."""
    x = np.asarray(x)
    low = np.asarray(rows["p05"], float)
    high = np.asarray(rows["p95"], float)
    has_band = not np.isnan(low).all()
    label = t("with_band", name=name) if has_band else name
    ax.plot(x, np.asarray(rows["estimate"], float), color=colour, label=label, **line)
    if has_band:
        ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)


def observed_points(ax: Axes, x: ArrayLike, y: ArrayLike, label: str) -> None:
    ax.plot(np.asarray(x), np.asarray(y), "ko", markersize=4, label=label)


def threshold_lines(
    draw_line: Callable[..., object], thresholds: Thresholds, t: Words, phrase: str = "{}"
) -> None:
    """Draw the target, the limit and the ban level with `ax.axhline` or `ax.axvline`. `phrase` takes their names."""
    looks = {"target": (GREEN, "--"), "limit": (ORANGE, "-."), "ban": ("0.3", ":")}
    for name, (colour, dashes) in looks.items():
        level = getattr(thresholds, name)
        if not np.isnan(level):
            draw_line(level, color=colour, linestyle=dashes, linewidth=1.2, label=t(phrase.format(name)))


def mark_year(ax: Axes, year: int, x: float, y: float) -> None:
    ax.plot(x, y, "o", color=VERMILION, markeredgecolor="black", markersize=7, zorder=5)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1}
    ax.annotate(str(year), (x, y), xytext=(6, 6), textcoords="offset points", size=9, bbox=box, zorder=6)


def series_colours(count: int) -> list:
    """Return a colour for each of several series that have no order."""
    palette = [BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY]
    if count <= len(palette):
        return palette[:count]
    return list(mpl.colormaps["turbo"](np.linspace(0.05, 0.95, count)))


def legend_labels(names: Sequence[str]) -> list[str]:
    """Return the names for a legend. Of very many, evenly spaced ones are kept, and the rest are hidden."""
    step = -(-len(names) // MOST_NAMED)
    return [name if position % step == 0 else "_" for position, name in enumerate(names)]
