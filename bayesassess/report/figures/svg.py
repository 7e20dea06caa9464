"""A figure as SVG for a report.

Matplotlib draws the data. Its ticks, legend and lettering would take three times as long again, since it builds
five objects for each tick and measures and outlines every text. So those are written here as plain SVG, at the places
and with the labels that the figure's axes give. All lengths are in points, from the top left corner.
"""

import io
from collections.abc import Callable, Iterator
from html import escape
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import IdentityTransform

from .canvas import SIZE, PageAxes, style

POINTS_PER_INCH = 72
WIDTH = SIZE[0] * POINTS_PER_INCH
HEIGHT = SIZE[1] * POINTS_PER_INCH
FONT_SIZE = 10
LEGEND_FONT_SIZE = 8.5
LEGEND_ROW = 13.0
LEGEND_KEY = 17.0  # the length of the line or patch beside a legend's label
TICK = 3.5
FONTS = "DejaVu Sans,Verdana,Helvetica,Arial,sans-serif"
# A fixed salt gives the same ids each time, and a stated title position saves a search for one.
SETTINGS: dict = {"svg.hashsalt": "bayesassess", "axes.titley": 1.0}


class Label(NamedTuple):
    text: str
    x: float
    y: float  # of the baseline
    align: str = "center"  # or left or right
    size: float = FONT_SIZE
    upright: bool = False


class Box(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float


def figure_svg(draw: Callable[..., Axes], *args: object, lang: str = "en") -> str:
    """Return the SVG text of the figure that `draw(*args, ax=, lang=)` makes. The same results give the same text."""
    with mpl.rc_context(style() | SETTINGS):
        figure = Figure(SIZE, dpi=POINTS_PER_INCH)
        ax = figure.add_subplot(axes_class=PageAxes)
        draw(*args, ax=ax, lang=lang)

        legend_labels, legend_height = _legend(figure, ax)
        box = _place_axes(figure, legend_height)
        path, frame_labels = _frame(figure, box)
        lettering = "".join(_lettering(figure, label) for label in frame_labels + legend_labels)
        for axes in figure.axes:
            axes.set_axis_off()
        out = io.StringIO()
        FigureCanvasSVG(figure).print_svg(out, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    lines = f'<path d="{path}" fill="none" stroke="#000" stroke-width="0.8" stroke-linecap="square"/>'
    data = out.getvalue().rpartition("</svg>")[0]
    return f'{data}{lines}<g font-family="{FONTS}">{lettering}</g></svg>\n'


def text_width(text: str, size: float) -> float:
    """Return about how wide a text is in the widest of `FONTS`."""
    widths = (1.0 if char > "\u2e80" else 0.36 if char in " ,.:;()fijlrtI" else 0.66 for char in text)
    return size * sum(widths)


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """Return the value and the label of each tick that lies on an axis."""
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    values = [float(value) for value in axis.get_majorticklocs()]
    labels = axis.get_major_formatter().format_ticks(values)
    return [tick for tick in zip(values, labels, strict=True) if low - slack <= tick[0] <= high + slack]


def _margin(ax: Axes) -> float:
    """Return the room that the ticks and the title of a y axis need."""
    widest = max((text_width(label, FONT_SIZE) for _, label in _ticks(ax.yaxis)), default=0)
    return min(widest + (30 if ax.get_ylabel() else 14), WIDTH / 2)


def _place_axes(figure: Figure, legend_height: float) -> Box:
    first, *twins = figure.axes
    right_margin = _margin(twins[0]) if twins else 20
    box = Box(left=_margin(first), right=WIDTH - right_margin, top=legend_height + 9, bottom=HEIGHT - 35)
    figure.subplots_adjust(
        left=box.left / WIDTH,
        right=box.right / WIDTH,
        top=1 - box.top / HEIGHT,
        bottom=1 - box.bottom / HEIGHT,
    )
    return box


def _frame(figure: Figure, box: Box) -> tuple[str, list[Label]]:
    """Return the spines and tick marks as an SVG path, and the labels of the ticks and the axes."""
    first = figure.axes[0]
    path = [f"M{box.left:.1f} {box.bottom:.1f}H{box.right:.1f}"]
    labels = [Label(first.get_xlabel(), (box.left + box.right) / 2, HEIGHT - 6)]
    for value, text in _ticks(first.xaxis):
        x = first.get_xaxis_transform().transform((value, 0))[0]
        path.append(f"M{x:.1f} {box.bottom:.1f}v{TICK}")
        labels.append(Label(text, x, box.bottom + 15))

    sides = ((box.left, -1, "right", 13), (box.right, 1, "left", WIDTH - 6))
    for ax, (spine, outward, align, title_x) in zip(figure.axes, sides, strict=False):
        path.append(f"M{spine:.1f} {box.top:.1f}V{box.bottom:.1f}")
        labels.append(Label(ax.get_ylabel(), title_x, (box.top + box.bottom) / 2, upright=True))
        for value, text in _ticks(ax.yaxis):
            y = HEIGHT - ax.get_yaxis_transform().transform((0, value))[1]
            path.append(f"M{spine:.1f} {y:.1f}h{outward * TICK}")
            labels.append(Label(text, spine + 2 * outward * TICK, y + 3.5, align))
    return "".join(path), labels


def _legend(figure: Figure, ax: Axes) -> tuple[list[Label], float]:
    """Draw the legend's keys in rows across the top of the figure, and return its labels and its height."""
    handles, texts = ax.get_legend_handles_labels()
    labels = []
    y = 0.0
    for handle, text, (x, y) in zip(handles, texts, _legend_places(texts), strict=True):
        figure.add_artist(_key(handle, x, y - 3))
        labels.append(Label(text, x + LEGEND_KEY + 4, y, "left", LEGEND_FONT_SIZE))
    return labels, y


def _legend_places(texts: list[str]) -> Iterator[tuple[float, float]]:
    """Yield where each entry of a legend starts. Entries follow one another like the words of a paragraph."""
    indent = 24.0
    x = indent
    y = LEGEND_ROW
    for text in texts:
        width = LEGEND_KEY + 4 + text_width(text, LEGEND_FONT_SIZE)
        if x > indent and x + width > WIDTH:
            x = indent
            y += LEGEND_ROW
        yield x, y
        x += width + 10


def _key(handle: Any, x: float, y: float) -> Line2D:
    """Return the sample of a line, a set of points or a filled area that stands beside its label."""
    key = Line2D(x + np.linspace(0, LEGEND_KEY, 3), np.full(3, HEIGHT - y), markevery=[1])
    if isinstance(handle, Line2D):
        key.update_from(handle)
    elif isinstance(handle, PathCollection):
        faces = handle.get_facecolor()
        key.set(linestyle="none", marker="o", markersize=np.sqrt(handle.get_sizes()[0]))
        key.set(markerfacecolor=np.ravel(faces)[:4] if len(faces) else "none")
        key.set(markeredgecolor=np.ravel(handle.get_edgecolor())[:4])
    else:
        key.set(color=np.ravel(handle.get_facecolor())[:4], linewidth=7, solid_capstyle="butt")
    key.set_transform(IdentityTransform())
    key.set_clip_on(False)
    return key


def _lettering(figure: Figure, label: Label) -> str:
    """Return a label as SVG. Japanese is added to the figure as outlines instead, so that it needs no font."""
    text = "".join(char for char in label.text if char.isprintable() or char == "\u3000")
    if any(char > "\u2e80" for char in text):
        figure.text(
            label.x / WIDTH,
            1 - label.y / HEIGHT,
            text,
            ha=label.align,
            size=label.size,
            rotation=90 if label.upright else 0,
            rotation_mode="anchor",
        )
        return ""
    anchor = {"left": "start", "center": "middle", "right": "end"}[label.align]
    turn = " rotate(-90)" if label.upright else ""
    place = f'transform="translate({label.x:.1f} {label.y:.1f}){turn}"'
    return f'<text {place} text-anchor="{anchor}" font-size="{label.size}">{escape(text)}</text>'
