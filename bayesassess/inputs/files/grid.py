"""Stage 1 of reading a table: rows of cells, from a text file or a DataFrame."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ...messages import message
from ..limits import MAX_TABLE_CELLS
from .cells import Cell, as_typed, column_number, is_error, plain, word
from .labels import YEAR_WORDS, parse_year
from .places import at_line
from .text import read_text, too_large

Row = list[Cell]
_RANGE = re.compile(r"\$?(?P<left>[A-Z]{1,3})\$?(?P<top>\d+):\$?(?P<right>[A-Z]{1,3})\$?(?P<bottom>\d+)")


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of one sheet or text file."""

    source: str
    rows: dict[int, Row]  # by line number, without the empty ones
    delimiter: str | None = None  # None where cells cannot slip out of their column
    merged: Mapping[tuple[int, int], tuple[int, int]] = field(
        default_factory=dict
    )  # the cell that each repeats
    names: tuple[str, ...] = ()  # of its sheet and its file, the more telling first
    comments: tuple[str, ...] = ()  # the lines that start with #

    @property
    def short_source(self) -> str:
        """The source without its folder."""
        return re.split(r"[/\\]", self.source)[-1]

    @cached_property
    def texts(self) -> list[str]:
        """Every cell that holds text, from the top down."""
        return [cell for row in self.rows.values() for cell in row if isinstance(cell, str) and cell]

    @cached_property
    def japanese(self) -> bool:
        """Whether any cell is in Japanese, where a comma is never a decimal mark."""
        return any(re.search("[ぁ-ヿ一-鿿]", text) for text in self.texts)

    def within(self, cells: str) -> "Grid | None":
        """Return only the cells of a range such as B3:K7, or None if `cells` is no range."""
        found = _RANGE.fullmatch(plain(cells).upper())
        if not found:
            return None
        left = column_number(found["left"])
        right = column_number(found["right"])
        lines = range(int(found["top"]), int(found["bottom"]) + 1)
        rows = [
            (line, [""] * left + row[left : right + 1]) for line, row in self.rows.items() if line in lines
        ]
        cut = grid_of(f"{self.source}#{cells}", rows, self.delimiter)
        return replace(cut, merged=self.merged, names=self.names)


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\ufeff\u200b")
    if value is None or value is pd.NA or value != value:
        return ""
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def grid_of(source: str, rows: Iterable[tuple[int, Sequence[object]]], delimiter: str | None = None) -> Grid:
    """Return the grid of some numbered rows."""
    kept = {}
    comments = []
    size = 0
    for line, row in rows:
        size += len(row) + 1
        if size > MAX_TABLE_CELLS:
            raise too_large(source)
        cells = [_cell(value) for value in row]
        filled = [cell for cell in cells if cell != ""]
        if not filled:
            continue
        if str(cells[0]).startswith("#") and not is_error(cells[0]):
            comments.append((" " if delimiter == " " else ", ").join(map(as_typed, filled)))
        else:
            kept[line] = cells
    if not kept:
        raise InputError.at(source, "", message("table_is_empty"))
    return Grid(source, kept, delimiter, comments=tuple(comments))


def _delimiter_of(text: str) -> str:
    """Return the delimiter that at least half of the lines have."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].splitlines() if line.strip()]
    # Commas come last, as they may be decimal marks between the other delimiters.
    for delimiter in "\t;|,":
        if 2 * sum(delimiter in line.strip(" ") for line in lines) >= len(lines):
            return delimiter
    return "," if any("," in line for line in lines) else " "


def from_text(path: Path) -> Grid:
    """Return the grid of a CSV file, or of a text file with another delimiter."""
    text = read_text(path)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter = declared[1]
        text = text[declared.end() - 1 :]
    else:
        delimiter = _delimiter_of(text)
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.splitlines())
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        grid = grid_of(str(path), ((reader.line_num, row) for row in reader), delimiter)
    except csv.Error as error:
        raise InputError.at(path, at_line(reader.line_num), message("table_bad_csv", reason=error)) from None
    return replace(grid, names=(path.stem,))


def _index_only_counts_rows(frame: pd.DataFrame) -> bool:
    """Return whether a frame's index is the unnamed one of small integers, beside a label column of its own."""
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index) or frame.shape[1] == 1:
        return False
    first_heading = frame.columns[0]
    if parse_year(_cell(first_heading), bare_era=False):
        return False
    return parse_year(float(frame.index[0])) is None or word(first_heading) in YEAR_WORDS


def from_frame(frame: pd.DataFrame | pd.Series, source: str) -> Grid:
    """Return the grid of a DataFrame, as it would be saved."""
    frame = frame.to_frame("value") if isinstance(frame, pd.Series) else frame
    if frame.empty:
        raise InputError.at(source, "", message("table_is_empty"))
    if not _index_only_counts_rows(frame):
        frame = frame.reset_index(names=[name or f"Unnamed {i}" for i, name in enumerate(frame.index.names)])
    return grid_of(source, enumerate([list(frame.columns), *frame.itertuples(index=False)], 1))
