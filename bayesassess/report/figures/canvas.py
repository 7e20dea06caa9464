"""What every figure shares: colours, fonts, bands and the marks of an untrustworthy fit."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ...advice.comparison import Comparison
from ...advice.reference.points import Thresholds
from ...advice.result import Advice
from ...errors import InputError
from ...fit import Fit
from ...summaries import interval
from ..text import advice_in
from ..words import Words, japanese_font

# Okabe and Ito's colour-blind-safe palette.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, YELLOW = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
SIZE = (5.8, 3.8)
LEGEND_CHARACTERS = 78
Drawn = Fit | Advice | Comparison


@functools.cache
def style() -> dict:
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


def fit_of(result: Drawn) -> Fit:
    return result if isinstance(result, Fit) else advice_of(result).fit


def advice_of(result: Drawn) -> Advice:
    if isinstance(result, Fit):
        raise InputError.at(
            "plot", "", "this figure needs advice", "Pass the result of `advise` or `compare`"
        )
    return advice_in(result)


def need(condition: object, what: str) -> None:
    if not condition:
        raise InputError.at(
            "plot", "", f"this figure needs {what}", "Choose another figure for this stock or method"
        )


def _ticks(value: float, _: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:g}"


@contextmanager
def canvas(fit: Fit, ax: Axes | None, lang: str, years: bool = False) -> Iterator[tuple[Axes, Words]]:
    """Axes to draw on. Afterwards the legend goes above them, where it can hide nothing."""
    t = Words(lang, fit.model)
    figure = None
    if ax is None:
        import matplotlib.pyplot as plt

        # A notebook's first figure turns on inline display, which leaving the context below would undo.
        figure = plt.figure(figsize=SIZE, layout="constrained")
    with mpl.rc_context(style()):
        ax = figure.subplots() if figure else ax
        assert ax is not None
        ax.yaxis.set_major_formatter(_ticks)
        ax.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
        ax.xaxis.set_major_locator(ticker.MaxNLocator(7 if years else 5, integer=years, steps=[1, 2, 5, 10]))
        if years:
            ax.set_xlabel(t("year"))
        else:
            ax.xaxis.set_major_formatter(_ticks)
        yield ax, t
        if labels := ax.get_legend_handles_labels()[1]:
            # Japanese characters are twice as wide.
            widest = max(len(label) + sum(char > "\u3000" for char in label) for label in labels)
            columns = min(max(LEGEND_CHARACTERS // (widest + 6), 1), 4)
            ax.legend(
                loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, columnspacing=1.2
            )
        if fit.cautions:
            box = {"facecolor": "white", "edgecolor": VERMILION, "alpha": 0.8}
            marks = " · ".join(map(t, fit.cautions))
            ax.text(
                0.985,
                0.97,
                marks,
                transform=ax.transAxes,
                ha="right",
                va="top",
                size=8,
                color=VERMILION,
                bbox=box,
            )


def band(
    ax: Axes, x: ArrayLike, values: np.ndarray, t: Words, name: str, colour: str = BLUE, **line: Any
) -> None:
    """The median over the first axis and, unless there is one draw, the 90% band."""
    limits = interval(values)
    stated_band(ax, x, limits["p05"], limits["estimate"], limits["p95"], t, name, colour, **line)


def stated_band(
    ax: Axes,
    x: ArrayLike,
    low: ArrayLike,
    median: ArrayLike,
    high: ArrayLike,
    t: Words,
    name: str,
    colour: str = BLUE,
    **line: Any,
) -> None:
    banded = not np.isnan(np.asarray(low, float)).all()
    ax.plot(x, median, color=colour, label=t("with_band", name=name) if banded else name, **line)
    if banded:
        ax.fill_between(
            np.asarray(x), np.asarray(low), np.asarray(high), color=colour, alpha=0.2, linewidth=0
        )


def threshold_lines(draw_line: Callable[..., object], thresholds: Thresholds, t: Words) -> None:
    looks = ((GREEN, "--"), (ORANGE, "-."), ("0.3", ":"))
    for (name, level), (colour, dashes) in zip(thresholds._asdict().items(), looks, strict=True):
        if not np.isnan(level):
            draw_line(level, color=colour, linestyle=dashes, linewidth=1.2, label=t(name))


def fit_margins(figure: Figure) -> None:
    """Room for the legend and the tick labels. A layout engine would find it by drawing everything twice."""
    ax, legend = figure.axes[0], figure.axes[0].get_legend()
    rows = -(-len(legend.get_texts()) // getattr(legend, "_ncols", 1)) if legend else 0
    for axis in (ax.xaxis, ax.yaxis):  # ticks beyond the axes cost as much as those on them
        (low, high), at = sorted(axis.get_view_interval()), np.asarray(axis.get_majorticklocs())
        if not isinstance(axis.get_major_locator(), ticker.FixedLocator):
            axis.set_major_locator(
                ticker.FixedLocator(list(at[np.abs(at - (low + high) / 2) <= (high - low) * 0.5000001]))
            )
    ticks = max(
        (
            len(text) + sum(char > "\u3000" for char in text)
            for text in ax.yaxis.get_major_formatter().format_ticks(list(ax.get_yticks()))
        ),
        default=0,
    )
    left = 0.055 + 0.0145 * ticks + (0.02 if ticks else -0.03)
    figure.subplots_adjust(
        left=left, right=0.9 if figure.axes[1:] else 0.965, bottom=0.125, top=0.97 - 0.05 * rows
    )
    # Stated places save measuring every tick label twice more.
    box = ax.get_position()
    ax.xaxis.set_label_coords(box.x0 + box.width / 2, 0.05, figure.transFigure)
    ax.yaxis.set_label_coords(0.035, box.y0 + box.height / 2, figure.transFigure)
    if legend and left > 0.15:
        legend.set_bbox_to_anchor((-(left - 0.1) / (0.965 - left), 1))
