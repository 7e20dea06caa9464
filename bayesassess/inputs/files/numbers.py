"""The numbers of a table, all read with the same decimal mark."""

import functools
import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import InputError
from ...messages import message
from .cells import Cell, unmarked, word
from .grid import Grid

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", ".", "..", "...", "--", *"-‐–—―ー−"}
MISSING |= {"×", "欠測", "未調査", "調査なし", "データなし"}

# Words where a cell is. That costs more than reading the cell, so it waits until there is a fault.
type Place = Callable[[], str]


class PlacedCell(NamedTuple):
    place: Place
    cell: Cell


def _digits(cell: str) -> str:
    """Return a number's text without footnote marks, a percent sign, or spaces between its thousands."""
    text = unmarked(cell).replace("−", "-").removesuffix("%").strip()
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)


def _as_number(text: str, decimal: str) -> float | None:
    separator = "," if decimal == "." else "."
    grouped = rf"[+-]?[1-9]\d{{0,2}}(?:[{separator}]\d{{3}})+"
    pattern = rf"(?:{grouped}|[+-]?\d*)(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    if not re.fullmatch(pattern, text) or not re.match(r"[+-]?[.,]?\d", text):
        return None
    return float(text.replace(separator, "").replace(decimal, "."))


def is_missing(cell: Cell) -> bool:
    """Return whether a cell is empty, or says that it has no value."""
    return isinstance(cell, str) and word(cell) in MISSING


@functools.lru_cache(4096)
def is_number(cell: Cell) -> bool:
    """Return whether a cell is a number under either decimal mark."""
    return not isinstance(cell, str) or any(_as_number(_digits(cell), mark) is not None for mark in ".,")


def _decimal_mark(cells: Sequence[PlacedCell], grid: Grid) -> str:
    """Return the decimal mark that the table's own numbers prove, as 1.5 does and 1.500 does not."""
    points: list[tuple[Place, str]] = []
    commas: list[tuple[Place, str]] = []
    doubtful: list[tuple[Place, str]] = []
    for place, cell in cells:
        if not isinstance(cell, str) or is_missing(cell):
            continue
        text = _digits(cell)
        with_point = _as_number(text, ".")
        with_comma = _as_number(text, ",")
        if with_point == with_comma:
            continue
        proven = commas if with_point is None else points if with_comma is None else doubtful
        proven.append((place, text))

    if points and commas:
        rarer, usual = sorted([commas, points], key=len)
        place, text = rarer[0]
        raise InputError.at(
            grid.source, place(), message("table_two_decimal_marks", odd=text, usual=usual[0][1])
        )
    # One slip of the keyboard must not rescale every other number by a thousand.
    outnumbered = 0 < len(commas) <= 2 and len(doubtful) > 2 * len(commas)
    if outnumbered and not any(text.startswith("0,") for _, text in commas):
        place, text = commas[0]
        raise InputError.at(
            grid.source, place(), message("table_stray_comma", odd=text, usual=doubtful[0][1])
        )
    if commas:
        return ","
    if points or grid.japanese:
        return "."
    for place, text in doubtful:
        if grid.delimiter == ";" or (grid.delimiter != "," and "," in text):
            raise InputError.at(grid.source, place(), message("table_doubtful_decimal_mark", text=text))
    return "."


def _is_percent(cell: Cell) -> bool:
    return isinstance(cell, str) and unmarked(cell).endswith("%")


def _value(cell: Cell, decimal: str) -> float | None:
    if is_missing(cell):
        return math.nan
    return _as_number(_digits(cell), decimal) if isinstance(cell, str) else cell


def parse_numbers(cells: Sequence[PlacedCell], grid: Grid, decimal: str | None) -> list[float]:
    """Return the cells' values, with NaN where one is missing. Without `decimal`, the cells decide the mark."""
    decimal = decimal or _decimal_mark(cells, grid)
    has_percents = any(_is_percent(cell) for _, cell in cells)
    values = []
    for place, cell in cells:
        value = _value(cell, decimal)
        if value is None or math.isinf(value):
            raise InputError.at(grid.source, place(), message("table_not_a_number", cell=f"{cell!r:.40}"))
        if _is_percent(cell):
            value /= 100
        elif has_percents and value > 1:
            raise InputError.at(grid.source, place(), message("table_lacks_percent", cell=f"{cell!r:.40}"))
        values.append(value)
    return values
