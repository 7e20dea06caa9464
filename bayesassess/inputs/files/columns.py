"""What each column of a block holds. Whatever the layout, a column holds either labels or values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from ...errors import InputError
from ...messages import message
from .blocks import Block
from .cells import Cell
from .grid import Grid
from .labels import (
    AGE_WORDS,
    NAME_WORDS,
    REMARK_WORDS,
    UNIT_WORDS,
    YEAR_WORDS,
    description_in,
    heading,
    is_summary,
    parse_age,
    parse_year,
)
from .numbers import is_number
from .places import at_line
from .rows import cell_at, filled, is_value

Role = Literal["year", "age", "name", "unit", "description", "aside", "value"]
Kind = Literal["age", "name"]  # what a table's rows are meant to be: ages, or named series


@dataclass(frozen=True)
class Columns:
    roles: dict[int, Role]

    def of(self, role: Role) -> list[int]:
        """Return the columns that have one role."""
        return [column for column, own in self.roles.items() if own == role]


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _is_text(cell: Cell) -> bool:
    return not is_value(cell)


def _holds_years(block: Block, head: Cell, cells: Sequence[Cell], before: Sequence[Role]) -> bool:
    if heading(head) in YEAR_WORDS:
        return True
    another_is_named = any(
        heading(cell) in YEAR_WORDS for cell in block.header[block.columns.start : block.columns.stop]
    )
    return (
        not another_is_named and "value" not in before and "year" not in before and _mostly(cells, parse_year)
    )


def _holds_ages(block: Block, cells: Sequence[Cell], kind: Kind, before: Sequence[Role]) -> bool:
    """Return whether a column of labels holds ages, though its heading does not say so."""
    ages = [age for cell in cells if (age := parse_age(cell))]
    if 2 * len(ages) <= len(cells):
        return False
    if kind == "name":
        # Beside a row such as `ssb`, rows `age0` and `age1` are the names of indices.
        return ages[0].worded and (len(ages) == len(cells) or "name" in before)
    return ages[0].worded or (block.layout in ("years across", "ages down") and "age" not in before)


def _role(block: Block, column: int, kind: Kind, before: Sequence[Role]) -> Role:
    """Return the role of one column, given those of the columns before it."""
    head = block.header[column]
    label = heading(head)
    cells = [cell for cell in block.cells(column) if not is_summary(cell)]
    labels_run_across = block.layout.endswith("across")
    before_values = "value" not in before

    if block.layout == "years across" and parse_year(head):
        return "value"
    if block.layout == "ages across" and parse_age(head):
        return "value"
    if label in UNIT_WORDS:
        return "unit"
    if label in REMARK_WORDS or (head == "" and not cells):
        return "aside"
    if block.layout == "years across" and "name" in before and description_in(head):
        return "description"
    if block.layout == "years down" and _holds_years(block, head, cells, before):
        return "aside" if "year" in before else "year"
    if label in AGE_WORDS:
        return "age"
    if not before_values and label not in NAME_WORDS:
        holds_remarks = bool(cells) and all(map(_is_text, cells)) and (head == "" or labels_run_across)
        return "aside" if holds_remarks else "value"
    if _holds_ages(block, cells, kind, before):
        return "age"
    if labels_run_across or _mostly(cells, _is_text):
        return "name"
    holds_row_numbers = head == "" and before_values and "year" not in before  # as R writes them
    return "aside" if holds_row_numbers else "value"


def columns_of(block: Block, kind: Kind) -> Columns:
    """Return the role of each of a block's columns."""
    roles: dict[int, Role] = {}
    for column in block.columns:
        has_heading = column < len(block.header)
        roles[column] = _role(block, column, kind, list(roles.values())) if has_heading else "aside"
    found = Columns(dict(roles))

    numbered_names = [column for column in found.of("name")[:-1] if all(map(is_number, block.cells(column)))]
    for column in found.of("age")[:-1] + numbered_names:
        roles[column] = "aside"  # row numbers

    if found.of("year") and not found.of("age") and not found.of("name"):
        years = block.cells(found.of("year")[0])
        if len(set(years)) < len(years):  # a long table whose series are numbered
            for column in found.of("value")[:-1]:
                if heading(block.header[column]) in NAME_WORDS:
                    roles[column] = "name"
    return Columns(roles)


def check_row_lengths(grid: Grid, block: Block, columns: Columns) -> None:
    """Refuse a row that is longer or shorter than its header, since its values may have slipped a year."""
    used = [column for column, role in columns.roles.items() if role != "aside"]
    headed = [column for column in block.columns if cell_at(block.header, column) != ""]
    width = max([0, *used, *headed]) + 1
    needed = max([0, *used]) + 1
    for line, row in block.body.items():
        if is_summary(cell_at(row, block.columns.start)):
            continue
        beyond_header = row[max(width, block.columns.start) : block.columns.stop]
        too_long = any(map(is_value, filled(beyond_header)))
        too_short = bool(grid.delimiter) and len(row) < needed and bool(filled(row[1:]))
        if too_long or too_short:
            fault = message("table_row_has_other_length", cells=len(row), width=width)
            raise InputError.at(grid.source, at_line(line), fault)
