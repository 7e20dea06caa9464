"""Stage 2: every block of a sheet, each with its own header, and the title above it."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from .cells import Cell, as_typed, is_error, word
from .grid import Grid
from .labels import (
    AGE_WORDS,
    NAME_WORDS,
    YEAR_WORDS,
    Age,
    heading,
    is_summary,
    is_unit,
    parse_age,
    parse_year,
    runs_as_years,
)
from .numbers import is_missing, is_number

Row = list[Cell]
Along = Literal["years across", "years down", "ages across", "ages down"]


@dataclass
class Block:
    along: Along
    line: int  # of the header
    header: Row
    above: dict[int, Row]  # the rows of text before the header
    under: list[Row] = field(default_factory=list)  # rows of units
    body: dict[int, Row] = field(default_factory=dict)
    columns: range = range(0)

    def cells(self, column: int) -> Row:
        return [row[column] for row in self.body.values() if column < len(row) and row[column] != ""]

    def texts_above(self) -> list[str]:
        """Nearest first. Where blocks stand side by side, each has those over its own columns."""
        found = [
            cell
            for row in reversed(self.above.values())
            for cell in row[self.columns.start : self.columns.stop]
        ]
        return list(dict.fromkeys(as_typed(cell) for cell in found if isinstance(cell, str) and cell))

    @cached_property
    def title(self) -> str:
        titles = (
            text
            for text in self.texts_above()
            if heading(text) not in YEAR_WORDS | AGE_WORDS and not _is_note(text)
        )
        return next((text for text in titles if not is_unit(text) and not parse_year(text)), "")


def _is_note(text: Cell) -> bool:
    return bool(re.match(r"[*※†]|注|備考|出典|資料|単位|notes?\b|source\b|units?\b", word(text)))


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell != ""]


def _first(row: Row) -> int:
    return next(i for i, cell in enumerate(row) if cell != "")


def _at(row: Row, column: int) -> Cell:
    return row[column] if column < len(row) else ""


def _column_of(row: Row, words: set[str]) -> int | None:
    return next((i for i, cell in enumerate(row) if isinstance(cell, str) and heading(cell) in words), None)


def _has_values(row: Row) -> bool:
    filled = _filled(row)
    return any(is_number(cell) or is_missing(cell) or is_error(cell) for cell in filled[1:] or filled)


def _is_units_row(row: Row) -> bool:
    return all(
        map(is_unit, filter(lambda cell: heading(cell) not in YEAR_WORDS | AGE_WORDS, _filled(row)))
    ) and any(map(is_unit, row))


def _years_across(row: Row, following: Row, current: Block | None) -> bool:
    years, first = [year for cell in _filled(row) if (year := parse_year(cell))], _first(row)
    others = [cell for cell in _filled(row)[1:] if not parse_year(cell) and is_number(cell)]
    if (
        not years
        or len(others) >= len(years)
        or (not _has_values(following) and not parse_age(_filled(following)[0]))
    ):
        return False
    year_column = _column_of(row, YEAR_WORDS)
    under_label = parse_year(_at(following, first if year_column is None else year_column))
    if under_label and (
        parse_year(row[first])
        or not any(parse_year(cell, False) for cell in row)
        or runs_as_years(_years(following))
    ):
        return False
    if current is None:
        return len(years) >= 2 and not (
            len(years) == 2 and not runs_as_years(years) and runs_as_years(_years(following))
        )
    # Among data, a header must be unmistakable: counts can look like years.
    worded = year_column is not None or _column_of(row, AGE_WORDS) is not None
    same_corner = (
        current.along == "years across"
        and _at(row, _first(current.header)) == current.header[_first(current.header)]
    )
    labelled = bool(parse_age(row[first]) or is_summary(row[first]))
    return worded or (
        not labelled
        and (same_corner or (runs_as_years(years) and (len(years) > 2 or bool(parse_year(row[first])))))
    )


def _years(row: Row) -> list[int]:
    return [year for cell in row if (year := parse_year(cell))]


def _counts_up(row: Row) -> list[Age]:
    """The row's ages, if they run up by one."""
    ages = [age for cell in row if (age := parse_age(cell))]
    return ages if len(ages) > 1 and all(b.age - a.age == 1 for a, b in itertools.pairwise(ages)) else []


def _header(row: Row, following: Row, current: Block | None, apart: bool) -> Along | None:
    """What kind of header the row is, if any. It is `apart` after an empty row or a title."""
    if _years_across(row, following, current):
        return "years across"
    year, age, first = _column_of(row, YEAR_WORDS), _column_of(row, AGE_WORDS), _first(following)
    wide = len(set(_filled(row))) > 1 or _at(row, first) == "" or len(following) == len(row) + 1
    if not wide or _is_note(row[_first(row)]) or len(_filled(following)) < 1:
        return None
    ages = _counts_up(row)
    fresh = current is None or (apart and (not _has_values(row) or bool(ages))) or row == current.header
    if parse_year(_at(following, first if year is None else year)) and not parse_year(_at(row, first)):
        return "years down" if (year is not None or fresh) and not _is_next_header(following) else None
    if _years(following) and _is_next_header(following):
        return None
    if ages and _has_values(following) and (age is not None or ages[0].worded):
        return "ages across"
    if (
        parse_age(_at(following, first if age is None else age))
        and not parse_age(_at(row, first))
        and not _has_values(row)
    ):
        return "ages down" if age is not None or (current is None and len(_filled(row)) <= 2) else None
    return None


def _is_next_header(row: Row) -> bool:
    return len(years := _years(row)) > 2 and runs_as_years(years)


def _side_by_side(band: Block) -> Iterator[Block]:
    """A block ends where its labels begin again: under the same word, or after an empty column."""
    header, width = band.header, max(map(len, [band.header, *band.body.values()]))
    starts, seen, has_values = [0], set[str](), False
    for column, cell in enumerate(header):
        kind = next(
            (
                k
                for k, words in (("year", YEAR_WORDS), ("age", AGE_WORDS), ("name", NAME_WORDS))
                if heading(cell) in words
            ),
            "",
        )
        own, gap = band.cells(column), column > 0 and header[column - 1] == "" and not band.cells(column - 1)
        if band.along == "years across":
            labels = (
                bool(own) and not parse_year(cell) and (bool(kind) or gap or not any(map(is_number, own)))
            )
            begins = labels and bool(parse_year(_at(header, column + 1)))
        else:
            labels = kind in ("year", "age") or (not starts[1:] and not seen and bool(own))
            begins = kind in seen - {"", "name"} or (
                (gap or cell == header[_first(header)])
                and band.along == "years down"
                and runs_as_years(_years(own))
            )
        if begins and has_values:
            starts, seen, has_values = [*starts, column], set(), False
        if labels or begins:
            seen.add(kind or "year")
        has_values = has_values or (bool(own) and not labels and not begins)
    for start, stop in itertools.pairwise([*starts, width]):
        yield replace(band, columns=range(start, stop))


def find_blocks(grid: Grid) -> tuple[list[Block], list[int]]:
    """The blocks from the top down, and the lines whose numbers belong to none."""
    bands: list[Block] = []
    text: dict[int, Row] = {}
    stray, rows = [], list(grid.rows.items())
    for i, (line, row) in enumerate(rows):
        current = bands[-1] if bands else None
        if current and not current.body and _is_units_row(row):
            current.under.append(row)
            continue
        following = next((later for _, later in rows[i + 1 : i + 4] if not _is_units_row(later)), None)
        apart = bool(text) or line - 1 not in grid.rows
        if following and not _is_units_row(row) and (along := _header(row, following, current, apart)):
            bands.append(Block(along, line, row, text))
            text = {}
        elif current and _belongs(row, current, len(set(_filled(row))) == 1):
            current.body[line], text = row, {}
        else:
            text[line] = row
            stray += (
                [line]
                if any(
                    is_number(cell) and not parse_year(cell) and not parse_age(cell) for cell in _filled(row)
                )
                else []
            )
    return [block for band in bands if band.body for block in _side_by_side(_with_corner(band, grid))], stray


def _belongs(row: Row, block: Block, one_value: bool) -> bool:
    """Whether a row is data, and not a footnote or the next title."""
    label = _filled(row)[0]
    if parse_age(label) or (parse_year(label) and block.along == "years down"):
        return True
    return (
        not _is_note(label)
        and _has_values(row)
        and not (one_value and isinstance(label, str) and not is_number(label))
    )


def _with_corner(band: Block, grid: Grid) -> Block:
    """R's write.table leaves out the corner, and a header of two rows may leave its lower cells empty."""
    header, rows = band.header, band.body.values()
    if (
        grid.delimiter
        and all(len(row) == len(header) + 1 and row[-1] != "" for row in rows)
        and (parse_year(header[0]) or parse_age(header[0]))
    ):
        header = ["", *header]
    upper = band.above.get(band.line - 1, [])
    if len(set(_filled(upper))) > 1:
        header = [_at(upper, i) if cell == "" and band.cells(i) else cell for i, cell in enumerate(header)]
    return replace(band, header=header)
