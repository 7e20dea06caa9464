"""A table's numbers, under one convention for them all."""

import functools
import math
import re
from collections.abc import Mapping

from ...errors import InputError
from .cells import Cell, unmarked, word
from .grid import Grid

MISSING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    "nd",
    "n.d.",
    ".",
    "..",
    "...",
    "×",
    "欠測",
    "未調査",
    "調査なし",
    "データなし",
    "--",
    *"-‐–—―ー−",
}

_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+"


def _digits(cell: str) -> str:
    text = unmarked(cell).replace("−", "-").removesuffix("%").strip()
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)


def _as_number(text: str, decimal: str) -> float | None:
    group = "," if decimal == "." else "."
    pattern = rf"(?:{_GROUPED.format(group)}|[+-]?\d*)(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    if not re.fullmatch(pattern, text) or not re.match(r"[+-]?[.,]?\d", text):
        return None
    return float(text.replace(group, "").replace(decimal, "."))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and word(cell) in MISSING


@functools.lru_cache(4096)
def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(_as_number(_digits(cell), mark) is not None for mark in ".,")


def _decimal_mark(texts: Mapping[str, str], source: str, delimiter: str | None, japanese: bool) -> str:
    """The mark that the table's own numbers prove, as 1.5 does and 1.500 does not."""
    proof: dict[str, list[str]] = {".": [], ",": []}
    doubtful = []
    for place, text in texts.items():
        point, comma = _as_number(text, "."), _as_number(text, ",")
        if (point is None) != (comma is None):
            proof["," if point is None else "."].append(place)
        elif point != comma:
            doubtful.append(place)
    if proof["."] and proof[","]:
        odd, usual = sorted(",.", key=lambda mark: len(proof[mark]))
        problem = f"{texts[proof[odd][0]]!r} and {texts[proof[usual][0]]!r} have different decimal marks"
        raise InputError.at(source, proof[odd][0], problem, "Use one decimal mark throughout")
    commas = proof[","]
    # One slip of the keyboard must not rescale every other number by a thousand.
    if (
        0 < len(commas) <= 2
        and len(doubtful) > 2 * len(commas)
        and not any(texts[place].startswith("0,") for place in commas)
    ):
        problem = (
            f"{texts[commas[0]]!r} would make a comma the decimal mark, "
            f"against numbers like {texts[doubtful[0]]!r}"
        )
        raise InputError.at(source, commas[0], problem, 'Correct it, or set decimal = "," under [data]')
    if commas or proof["."]:
        return "," if commas else "."
    for place in () if japanese else doubtful:
        if delimiter == ";" or (delimiter != "," and "," in texts[place]):
            problem = f"{texts[place]!r} could have a decimal mark or a thousands separator"
            raise InputError.at(source, place, problem, 'Set decimal = "." or "," under [data]')
    return "."


def parse_numbers(cells: Mapping[str, Cell], grid: Grid, decimal: str | None) -> list[float]:
    """The cells' values, NaN where missing. Keys say where each cell is."""
    texts = {
        place: _digits(cell)
        for place, cell in cells.items()
        if isinstance(cell, str) and not is_missing(cell)
    }
    decimal = decimal or _decimal_mark(texts, grid.source, grid.delimiter, grid.japanese)
    percent = {place for place in texts if unmarked(cells[place]).endswith("%")}
    values = []
    for place, cell in cells.items():
        value = (
            _as_number(texts[place], decimal)
            if place in texts
            else math.nan
            if isinstance(cell, str)
            else cell
        )
        if value is None or value in (math.inf, -math.inf):
            remedy = "Write a plain number, or leave the cell empty if it is missing"
            raise InputError.at(grid.source, place, f"{cell!r:.40} is not a number", remedy)
        if percent and place not in percent and value > 1:
            raise InputError.at(
                grid.source, place, f"{cell!r:.40} has no %, as other cells do", "Write them all alike"
            )
        values.append(value / 100 if place in percent else value)
    return values
