"""Stage 2 of reading a table: every block of a sheet, each with its own header and the title above it."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from .cells import Cell, word
from .grid import Grid, Row
from .labels import (
    AGE_WORDS,
    NAME_WORDS,
    YEAR_WORDS,
    ages_in_order,
    heading,
    parse_age,
    parse_year,
    runs_as_years,
    years_in,
)
from .numbers import is_number
from .rows import (
    Layout,
    cell_at,
    filled,
    first_filled,
    has_values,
    header_layout,
    is_data,
    is_data_of_a_year,
    is_description_row,
    is_footnote,
    is_units_row,
)
from .stated_units import is_unit


@dataclass
class Block:
    """One header, with the rows that belong to it. Rows are kept by their line number."""

    layout: Layout
    line: int  # of the header
    header: Row
    above: dict[int, Row]  # the rows of text before the header
    unit_rows: list[Row] = field(default_factory=list)
    descriptions: dict[int, Row] = field(default_factory=dict)  # rows that describe each column's index
    body: dict[int, Row] = field(default_factory=dict)
    unit_footnotes: list[str] = field(default_factory=list)  # such as "Unit: g", just under the body
    columns: range = range(0)

    def cells(self, column: int) -> Row:
        """Return the filled cells of one column of the body."""
        return filled([cell_at(row, column) for row in self.body.values()])

    def _texts(self, row: Row) -> list[str]:
        """Return a row's texts. Where blocks stand side by side, each has those over its own columns."""
        return [
            cell for cell in row[self.columns.start : self.columns.stop] if isinstance(cell, str) and cell
        ]

    def texts_above(self) -> list[str]:
        """Return the texts above the header, the nearest first."""
        return list(dict.fromkeys(text for row in reversed(self.above.values()) for text in self._texts(row)))

    @cached_property
    def title(self) -> str:
        """The nearest text above that is not a label, a unit, a footnote or the upper row of the header."""
        for row in reversed(self.above.values()):
            titles = [text for text in self._texts(row) if _could_be_title(text)]
            is_merged_with_header = any(
                upper == lower != "" for upper, lower in zip(row, self.header, strict=False)
            )
            if titles and not (is_merged_with_header and len(set(titles)) > 1):
                return titles[0]
        return ""


def _could_be_title(text: str) -> bool:
    is_label = heading(text) in YEAR_WORDS | AGE_WORDS or parse_year(text)
    return not (is_label or is_footnote(text) or is_unit(text))


def _label_kind(head: Cell) -> str:
    """Return `year`, `age` or `name` if a heading is a word for that, and otherwise an empty text."""
    kinds = {"year": YEAR_WORDS, "age": AGE_WORDS, "name": NAME_WORDS}
    return next((kind for kind, words in kinds.items() if heading(head) in words), "")


def _side_by_side(band: Block) -> Iterator[Block]:
    """Split a band of rows into blocks where its labels begin again: under the same word, or after an empty column."""
    header = band.header
    starts = [0]
    kinds_seen: set[str] = set()
    past_values = False
    for column, head in enumerate(header):
        kind = _label_kind(head)
        cells = band.cells(column)
        after_gap = column > 0 and header[column - 1] == "" and not band.cells(column - 1)
        if band.layout == "years across":
            unlike_values = bool(kind) or after_gap or not any(map(is_number, cells))
            holds_labels = bool(cells) and not parse_year(head) and unlike_values
            begins_block = holds_labels and bool(parse_year(cell_at(header, column + 1)))
        else:
            is_first_column = len(starts) == 1 and not kinds_seen and bool(cells)
            holds_labels = kind in ("year", "age") or is_first_column
            repeats_word = kind in ("year", "age") and kind in kinds_seen
            could_begin = band.layout == "years down" and (after_gap or head == header[first_filled(header)])
            begins_block = repeats_word or (could_begin and runs_as_years(years_in(cells)))
        if begins_block and past_values:
            starts.append(column)
            kinds_seen = set()
            past_values = False
        if holds_labels or begins_block:
            kinds_seen.add(kind or "year")
        elif cells:
            past_values = True
    width = max(map(len, [header, *band.body.values()]))
    for start, stop in itertools.pairwise([*starts, width]):
        yield replace(band, columns=range(start, stop))


def _with_whole_header(band: Block, grid: Grid) -> Block:
    """Complete a header: R's write.table leaves out the corner, and one of two rows may have empty lower cells."""
    header = band.header
    rows_are_longer = all(len(row) == len(header) + 1 and row[-1] != "" for row in band.body.values())
    if grid.delimiter and rows_are_longer and (parse_year(header[0]) or parse_age(header[0])):
        header = ["", *header]
    upper = band.above.get(band.line - 1, [])
    if len(set(filled(upper))) > 1:
        header = [
            cell_at(upper, i) if cell == "" and band.cells(i) else cell for i, cell in enumerate(header)
        ]
    return replace(band, header=header)


def _first_data_row(header: Row, later: Sequence[Row]) -> Row | None:
    """Return the row that would be the first of the body under a header, or None if none could be."""
    if (
        later
        and is_units_row(later[0])
        and len(filled(header)) == 1
        and _label_kind(cell_at(later[0], first_filled(header)))
    ):
        return None  # it is a title over a header such as `year,tonnes`
    for row in later:
        if is_data_of_a_year(row):
            return row
        if not is_units_row(row) and not is_description_row(row):
            break
    return next((row for row in later[:3] if not is_units_row(row)), None)


def _describes_columns(row: Row, line: int, block: Block) -> bool:
    """Return whether a row describes the indices above or below it. So do further statistics after such a row."""
    if block.layout != "years down":
        return False
    follows_one = bool(block.body) and line - 1 in block.descriptions
    return is_description_row(row) or (
        follows_one and is_data(row, block.layout) and not years_in(filled(row)[:1])
    )


def _is_one_row_by_age(rows: Sequence[Row]) -> bool:
    """Return whether a whole file is a row of ages over a row of values, as R writes a named vector."""
    return len(rows) == 2 and len(ages_in_order(rows[0])) == len(filled(rows[0])) and has_values(rows[1])


def _is_unit_footnote(row: Row, line: int, block: Block, grid: Grid) -> bool:
    """Return whether a row gives the unit of the block just above it, and not that of the next one."""
    states_unit = bool(re.search(r"単位|\bunits?\b", word(filled(row)[0]))) or is_units_row(row)
    return states_unit and line - 1 in block.body and line + 1 not in grid.rows


def _has_stray_numbers(row: Row) -> bool:
    return any(is_number(cell) and not parse_year(cell) and not parse_age(cell) for cell in filled(row))


def find_blocks(grid: Grid) -> tuple[list[Block], list[int]]:
    """Return a grid's blocks from the top down, and the lines whose numbers belong to none."""
    bands: list[Block] = []
    texts: dict[int, Row] = {}  # the rows since the last header or data
    stray_lines = []
    rows = list(grid.rows.values())
    for position, (line, row) in enumerate(grid.rows.items()):
        current = bands[-1] if bands else None
        if current and not current.body and is_units_row(row):
            current.unit_rows.append(row)
            continue
        apart = bool(texts) or line - 1 not in grid.rows
        if current and not apart and _describes_columns(row, line, current):
            current.descriptions[line] = row
            continue

        layout: Layout | None = None
        if following := _first_data_row(row, rows[position + 1 : position + 8]):
            earlier = (current.layout, current.header) if current else None
            layout = header_layout(row, following, earlier, apart)
        if position == 0 and not layout and _is_one_row_by_age(rows):
            layout = "ages across"
        # A row of units, such as `year,tonnes`, can head only columns.
        if layout and (layout.endswith("down") or not is_units_row(row)):
            bands.append(Block(layout, line, row, texts))
            texts = {}
        elif current and is_data(row, current.layout):
            current.body[line] = row
            texts = {}
        elif current and _is_unit_footnote(row, line, current, grid):
            current.unit_footnotes += [cell for cell in row if isinstance(cell, str) and cell]
        else:
            texts[line] = row
            if _has_stray_numbers(row):
                stray_lines.append(line)
    blocks = [block for band in bands if band.body for block in _side_by_side(_with_whole_header(band, grid))]
    return blocks, stray_lines
