"""The numbered figures and tables that a page is made of."""

import base64
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...fit import Fit
from ..digits import figures
from ..figures.canvas import SIZE, fit_margins, style
from ..tables import csv_bytes, readable, shading
from ..words import Words


class Image(NamedTuple):
    caption: str
    svg: Callable[[], str]  # in base64


class Sheet(NamedTuple):
    caption: str
    header: list[str]
    rows: list[list[tuple[str, str]]]  # each cell's text and style
    csv: str  # in base64
    name: str


@dataclass
class Part:
    """A section. One with nothing in it is left out."""

    key: str
    items: list[Image | Sheet] = field(default_factory=list)
    points: list[str] = field(default_factory=list)


@dataclass
class Maker:
    fit: Fit
    t: Words

    def image(self, caption: str, draw: Callable[..., Axes], *args: object) -> Image:
        def svg() -> str:
            # A fixed salt and no date: the same results give the same page.
            with mpl.rc_context(style() | {"svg.hashsalt": "bayesassess", "axes.titley": 1.0}):
                figure, out = Figure(SIZE), io.StringIO()
                draw(*args, ax=figure.subplots(), lang=self.t.lang)
                fit_margins(figure)
                figure.savefig(out, format="svg", metadata={"Date": None, "Creator": None})
            return base64.b64encode(out.getvalue().encode()).decode()

        return Image(caption, svg)

    def _sheet(
        self,
        caption: str,
        name: str,
        table: pd.DataFrame,
        header: list[str],
        rows: list[list[tuple[str, str]]],
    ) -> Sheet:
        csv = base64.b64encode(csv_bytes(table, self.fit.cautions)).decode()
        return Sheet(" · ".join([caption, *map(self.t, self.fit.cautions)]), header, rows, csv, name)

    def table(self, caption: str, name: str, table: pd.DataFrame) -> Sheet:
        cells = readable(table, self.t)
        return self._sheet(
            caption,
            name,
            table,
            list(cells.columns),
            [[(text, "") for text in row] for row in cells.to_numpy()],
        )

    def grid(self, caption: str, name: str, table: pd.DataFrame, chances: bool = False) -> Sheet:
        """A table of one quantity, with labels down and across."""
        header = [self.t.name(table.index.name), *map(self.t.name, table.columns)]
        rows = [
            [
                (self.t.name(label), ""),
                *((f"{v:.0f}", shading(v)) if chances else (figures(v), "") for v in values),
            ]
            for label, *values in table.itertuples()
        ]
        return self._sheet(caption, name, table.reset_index(), header, rows)
