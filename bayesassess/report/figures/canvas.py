"""What every figure shares: colours, fonts, bands and the marks of an untrustworthy fit."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ...advice.comparison import Comparison
from ...advice.reference.points import Thresholds
from ...advice.result import Advice
from ...errors import InputError
from ...fit import Fit
from ...summaries import quantiles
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
Result = Fit | Advice | Comparison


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


def fit_of(result: Result) -> Fit:
    return result if isinstance(result, Fit) else advice_of(result).fit


def advice_of(result: Result) -> Advice:
    if isinstance(result, Fit):
        raise InputError.at(
            "plot", "", "this figure needs advice", "Pass the result of `advise` or `compare`"
        )
    return result.posterior if isinstance(result, Comparison) else result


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
    t = Words(lang)
    with mpl.rc_context(style()):
        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots(figsize=SIZE, layout="constrained")[1]
        ax.yaxis.set_major_formatter(_ticks)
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
    low, median, high = quantiles(values)
    ax.plot(x, median, color=colour, label=t("with_band", name=name) if len(values) > 1 else name, **line)
    if len(values) > 1:
        ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)


def threshold_lines(draw_line: Callable[..., object], thresholds: Thresholds, t: Words) -> None:
    looks = ((GREEN, "--"), (ORANGE, "-."), ("0.3", ":"))
    for (name, level), (colour, dashes) in zip(thresholds._asdict().items(), looks, strict=True):
        if not np.isnan(level):
            draw_line(level, color=colour, linestyle=dashes, linewidth=1.2, label=t(name))
