"""Stage 1: rows of cells, from a text file or a DataFrame."""

import csv
import functools
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ..limits import MAX_TABLE_CELLS
from .cells import Cell, is_error, plain, word
from .labels import YEAR_WORDS, parse_year
from .text import read_text, too_large


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows by their line number, empty rows left out."""

    source: str
    rows: dict[int, list[Cell]]
    delimiter: str | None = None  # None where cells cannot slip out of their column
    merged: Mapping[tuple[int, int], tuple[int, int]] = field(
        default_factory=dict
    )  # a cell, and the one it repeats

    @cached_property
    def japanese(self) -> bool:
        return any(
            isinstance(cell, str) and re.search("[ぁ-ヿ一-鿿]", cell)
            for row in self.rows.values()
            for cell in row
        )

    def within(self, cells: str) -> "Grid | None":
        """Only a range such as B3:K7; None if `cells` is no range."""
        if not (
            found := re.fullmatch(r"\$?([A-Z]{1,3})\$?(\d+):\$?([A-Z]{1,3})\$?(\d+)", plain(cells).upper())
        ):
            return None
        left, right = (
            functools.reduce(lambda n, letter: 26 * n + ord(letter) - 64, found[k], 0) for k in (1, 3)
        )
        rows = {
            line: [""] * (left - 1) + row[left - 1 : right]
            for line, row in self.rows.items()
            if int(found[2]) <= line <= int(found[4])
        }
        return replace(grid_of(f"{self.source}#{cells}", rows.items(), self.delimiter), merged=self.merged)


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\ufeff\u200b")
    if value is None or value is pd.NA or value != value:
        return ""
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def grid_of(source: str, rows: Iterable[tuple[int, Sequence[object]]], delimiter: str | None = None) -> Grid:
    kept, size = {}, 0
    for line, row in rows:
        size += len(row) + 1
        if size > MAX_TABLE_CELLS:
            raise too_large(source)
        cells = [_cell(value) for value in row]
        if any(cell != "" for cell in cells) and (not str(cells[0]).startswith("#") or is_error(cells[0])):
            kept[line] = cells
    if not kept:
        raise InputError.at(source, "", "empty", "Put the table in it")
    return Grid(source, kept, delimiter)


def from_text(path: Path) -> Grid:
    text = read_text(path)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].splitlines() if line.strip()]
        # Commas come last, as they may be decimal marks between the other delimiters.
        used = (d for d in "\t;|," if 2 * sum(d in line.strip(" ") for line in lines) >= len(lines))
        delimiter = next(used, "," if any("," in line for line in lines) else " ")
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.splitlines())
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return grid_of(str(path), ((reader.line_num, row) for row in reader), delimiter)
    except csv.Error as error:
        raise InputError.at(path, f"line {reader.line_num}", str(error), "Look for a stray quote") from None


def from_frame(frame: pd.DataFrame | pd.Series, source: str) -> Grid:
    frame = frame.to_frame("value") if isinstance(frame, pd.Series) else frame
    if frame.empty:
        raise InputError.at(source, "", "empty", "Put the table in it")
    # An unnamed index of small integers only counts rows, unless the table has no label column of its own.
    counts_rows = (
        frame.index.names == [None]
        and pd.api.types.is_integer_dtype(frame.index)
        and parse_year(_cell(frame.columns[0]), False) is None
        and (parse_year(float(frame.index[0])) is None or word(frame.columns[0]) in YEAR_WORDS)
        and frame.shape[1] > 1
    )
    if not counts_rows:
        frame = frame.reset_index(names=[n or f"Unnamed {i}" for i, n in enumerate(frame.index.names)])
    return grid_of(source, enumerate([list(frame.columns), *frame.itertuples(index=False)], 1))
