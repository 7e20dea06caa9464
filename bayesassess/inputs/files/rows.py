"""What one row of a sheet is: a header of some layout, a row of units, a footnote or data."""

import re
from typing import Literal

from .cells import Cell, is_error, word
from .grid import Row
from .labels import (
    AGE_WORDS,
    YEAR_WORDS,
    ages_in_order,
    description_in,
    heading,
    is_summary,
    parse_age,
    parse_year,
    runs_as_years,
    years_in,
)
from .numbers import is_missing, is_number
from .stated_units import is_unit

Layout = Literal["years across", "years down", "ages across", "ages down"]


def filled(row: Row) -> Row:
    """Return the cells that are not empty."""
    return [cell for cell in row if cell != ""]


def first_filled(row: Row) -> int:
    """Return the column of the first cell that is not empty."""
    return next(column for column, cell in enumerate(row) if cell != "")


def cell_at(row: Row, column: int) -> Cell:
    """Return a cell, which is empty beyond the end of a short row."""
    return row[column] if column < len(row) else ""


def _column_headed(row: Row, words: set[str]) -> int | None:
    return next((i for i, cell in enumerate(row) if isinstance(cell, str) and heading(cell) in words), None)


def is_footnote(text: Cell) -> bool:
    """Return whether a text starts as a footnote, a source or a remark on units does."""
    return bool(re.match(r"[*※†]|注|備考|出典|資料|単位|notes?\b|source\b|units?\b", word(text)))


def is_value(cell: Cell) -> bool:
    """Return whether a cell is a number, or stands where one would."""
    return is_number(cell) or is_missing(cell) or is_error(cell)


def has_values(row: Row) -> bool:
    """Return whether a row has a value after its label."""
    cells = filled(row)
    return any(map(is_value, cells[1:] or cells))


def is_units_row(row: Row) -> bool:
    """Return whether a row has units, and otherwise only the words for year and age."""
    others = [cell for cell in filled(row) if heading(cell) not in YEAR_WORDS | AGE_WORDS]
    return all(map(is_unit, others)) and any(map(is_unit, row))


def is_description_row(row: Row) -> bool:
    """Return whether a row's label says that it describes the indices, as 対象, q and b do in FRA's tables."""
    cells = filled(row)
    return len(cells) > 1 and bool(description_in(cells[0]))


def is_row_of_years(row: Row) -> bool:
    """Return whether a row is unmistakably a header of years."""
    years = years_in(row)
    return len(years) > 2 and runs_as_years(years)


def is_data_of_a_year(row: Row) -> bool:
    """Return whether a row holds the values of the year that it starts with."""
    return bool(parse_year(filled(row)[0])) and not is_row_of_years(row)


def _could_head_years(row: Row, following: Row) -> bool:
    """Return whether a row is mostly years, and the next one is not another year's data."""
    years = years_in(row)
    other_numbers = [cell for cell in filled(row)[1:] if not parse_year(cell) and is_number(cell)]
    if len(other_numbers) >= len(years):
        return False
    if not has_values(following) and not parse_age(filled(following)[0]):
        return False
    year_column = _column_headed(row, YEAR_WORDS)
    label_column = first_filled(row) if year_column is None else year_column
    if not parse_year(cell_at(following, label_column)):
        return True
    starts_with_a_year = parse_year(filled(row)[0])
    only_bare_eras = not any(parse_year(cell, bare_era=False) for cell in row)
    return not (starts_with_a_year or only_bare_eras or runs_as_years(years_in(following)))


def _heads_years_across(row: Row, following: Row, earlier: tuple[Layout, Row] | None) -> bool:
    if not _could_head_years(row, following):
        return False
    years = years_in(row)
    if earlier is None:
        is_a_title = len(years) == 2 and not runs_as_years(years) and runs_as_years(years_in(following))
        return len(years) >= 2 and not is_a_title

    # Among data, a header must be unmistakable: counts can look like years.
    if _column_headed(row, YEAR_WORDS | AGE_WORDS) is not None:
        return True
    label = filled(row)[0]
    if parse_age(label) or is_summary(label):
        return False
    layout, header = earlier
    corner = first_filled(header)
    if layout == "years across" and cell_at(row, corner) == header[corner]:
        return True
    return runs_as_years(years) and (len(years) > 2 or bool(parse_year(label)))


def header_layout(row: Row, following: Row, earlier: tuple[Layout, Row] | None, apart: bool) -> Layout | None:
    """Return the layout of the block that a row heads, or None if the row is no header.

    `earlier` is the layout and header of the block above, if any. A row is `apart` after an empty row or a title.
    """
    if _heads_years_across(row, following, earlier):
        return "years across"
    first = first_filled(following)
    lacks_corner = cell_at(row, first) == "" or len(following) == len(row) + 1
    is_a_title = len(set(filled(row))) == 1 and not lacks_corner
    if is_a_title or is_footnote(filled(row)[0]) or is_row_of_years(following):
        return None

    year_column = _column_headed(row, YEAR_WORDS)
    age_column = _column_headed(row, AGE_WORDS)
    ages = ages_in_order(row)
    year_below = parse_year(cell_at(following, first if year_column is None else year_column))
    if year_below and not parse_year(cell_at(row, first)):
        starts_afresh = (
            earlier is None or row == earlier[1] or (apart and (not has_values(row) or bool(ages)))
        )
        return "years down" if year_column is not None or starts_afresh else None
    # A row of data such as `2歳, 2.8, 3` has ages in order too, but only its label is worded.
    if ages and has_values(following) and (age_column is not None or (ages[0].worded and ages[1].worded)):
        return "ages across"
    age_below = parse_age(cell_at(following, first if age_column is None else age_column))
    if age_below and not parse_age(cell_at(row, first)) and not has_values(row):
        opens_the_sheet = earlier is None and len(filled(row)) <= 2
        return "ages down" if age_column is not None or opens_the_sheet else None
    return None


def is_data(row: Row, layout: Layout) -> bool:
    """Return whether a row under a header is data, and not a footnote or the next title."""
    cells = filled(row)
    label = cells[0]
    if parse_age(label) or (parse_year(label) and layout == "years down"):
        return True
    is_one_text = len(set(cells)) == 1 and not is_number(label)
    return has_values(row) and not is_footnote(label) and not is_one_text
