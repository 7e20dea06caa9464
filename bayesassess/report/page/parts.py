"""The numbered figures and tables that a page is made of."""

import base64
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from ...fit import Fit
from ..figures.svg import figure_svg
from ..tables import csv_bytes, grid_cells, readable
from ..words import Words


class Image(NamedTuple):
    """A figure. One in the body of a report stands under a `lead`, which says what it shows for this stock."""

    caption: str
    svg: Callable[[], str]  # in base64
    lead: str = ""


class Sheet(NamedTuple):
    """A table, with the CSV file that a reader can save from it."""

    caption: str
    header: list[str]
    rows: list[list[tuple[str, str]]]  # each cell's text and style
    csv: str  # in base64
    name: str
    lead: str = ""
    chosen: str = ""  # the label of the row that the advice comes from


@dataclass
class Part:
    """A section, under the heading `h_` + `key`. An appendix is `folded`, and an empty section is left out."""

    key: str
    items: list[Image | Sheet] = field(default_factory=list)
    points: list[str] = field(default_factory=list)
    folded: bool = False


@dataclass
class Maker:
    """Makes figures and tables in one language, each marked with the fit's cautions."""

    fit: Fit
    t: Words

    def image(self, caption: str, draw: Callable[..., Axes], *args: object) -> Image:
        """Return the figure that `draw(*args, ax=, lang=)` makes. It is drawn when the page is filled in."""

        def svg() -> str:
            return base64.b64encode(figure_svg(draw, *args, lang=self.t.lang).encode()).decode()

        return Image(caption, svg)

    def table(self, caption: str, name: str, table: pd.DataFrame) -> Sheet:
        """Return a tidy table, rounded and worded. `name` is that of its CSV file."""
        cells = readable(table, self.t)
        rows = [[(text, "") for text in row] for row in cells.to_numpy()]
        return Sheet(self.t.marked(self.fit, caption), list(cells.columns), rows, self._csv(table), name)

    def grid(self, caption: str, name: str, table: pd.DataFrame, chances: bool = False) -> Sheet:
        """Return a table of one quantity, with labels down and across. Probabilities are shaded."""
        header = [self.t.name(label) for label in (table.index.name, *table.columns)]
        rows = grid_cells(table, chances, self.t)
        return Sheet(self.t.marked(self.fit, caption), header, rows, self._csv(table.reset_index()), name)

    def _csv(self, table: pd.DataFrame) -> str:
        return base64.b64encode(csv_bytes(table, self.fit.cautions)).decode()
