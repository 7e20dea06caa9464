"""Find the labelled table in a grid: wide, transposed, long, or one value per age."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from ...errors import InputError
from ..limits import MAX_AGES, MAX_YEARS
from .cells import (
    AGE_WORDS,
    NAME_WORDS,
    REMARK_WORDS,
    YEAR_WORDS,
    Cell,
    is_total,
    parse_age,
    parse_numbers,
    parse_year,
    plain,
    word,
)
from .grid import Grid

Rows = dict[int, list[Cell]]
Entry = tuple[int, Cell, Cell | None, Cell]  # line, row label, year, value
ALL_YEARS = 0


@dataclass(frozen=True)
class Table:
    """Ages or names down and years across. One column, `ALL_YEARS`, serves every year."""

    source: str
    values: pd.DataFrame
    plus_ages: frozenset[int] = frozenset()  # those labelled as a plus group
    by_age: Mapping[str, tuple[str, int, bool]] = field(
        default_factory=dict
    )  # a label's name, age and plus mark


def _without_margin(rows: Rows) -> Rows:
    """Drop the empty columns left of the table, with any title that stands in them."""
    starts = [row.index(_filled(row)[0]) for row in rows.values() if len(_filled(row)) > 1]
    margin = min(starts, default=0)
    return {line: row[margin:] for line, row in rows.items() if _filled(row[margin:])}


def _filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if cell != ""]


def body_below(grid: Grid, rows: Rows, header_line: int) -> tuple[list[Cell], Rows]:
    """The header and the rows under it, all of one width. Totals and footnotes are left out."""
    header = rows[header_line]
    body = {
        line: row
        for line, row in rows.items()
        if line > header_line
        and not is_total(row[0])
        and row != header
        and (_filled(row[1:]) or parse_age(row[0]) or parse_year(row[0]))
    }
    if not body:
        raise InputError.at(grid.source, f"line {header_line}", "no rows below the header", "Add the data")
    one_short = all(len(row) == len(header) + 1 and row[-1] != "" for row in body.values())
    if one_short and grid.delimiter and (parse_year(header[0]) or parse_age(header[0])):
        header = ["", *header]  # R's write.table leaves out the corner
    width = max(i for i, cell in enumerate(header) if cell != "") + 1
    for line, row in body.items():
        if _filled(row[width:]) or (len(row) < width and grid.delimiter):
            problem = f"{len(row)} cells under a header of {width}"
            remedy = "Give each column a heading and each row a cell (empty or NA) in every column"
            raise InputError.at(grid.source, f"line {line}", problem, remedy + "; quote numbers like 1,234")
    return header[:width], {line: (row + [""] * width)[:width] for line, row in body.items()}


def _column(header: list[Cell], words: set[str]) -> int | None:
    return next((i for i, cell in enumerate(header) if word(cell) in words), None)


def _others(header: list[Cell], labels: int) -> list[int]:
    """The columns of values: not the labels, nor remarks, nor the row numbers that R writes first."""
    return [
        i
        for i, cell in enumerate(header)
        if i != labels and word(cell) not in REMARK_WORDS and not (cell == "" and i < labels)
    ]


def _long(grid: Grid, header: list[Cell], body: Rows, year: int, key: int, column: str) -> Iterator[Entry]:
    others = [i for i in _others(header, year) if i != key and header[i] != ""]
    chosen = [i for i in others if word(header[i]) == word(column)] if column else others
    if len(chosen) != 1:
        names = ", ".join(plain(header[i]) for i in others)
        remedy = f'Keep one column of values, or name it as in "table.csv#COLUMN". Found: {names}'
        raise InputError.at(grid.source, "header", "cannot tell which column holds the values", remedy)
    return ((line, row[key], row[year], row[chosen[0]]) for line, row in body.items())


def _entries(grid: Grid, kind: str, column: str) -> Iterator[Entry]:
    rows = _without_margin(grid.rows)
    lines = [line for line, row in rows.items() if len(_filled(row)) > 1 or row[0] == ""]
    for line, following in zip(lines, lines[1:], strict=False):
        row = rows[line]
        year, key = _column(row, YEAR_WORDS), _column(row, AGE_WORDS if kind == "age" else NAME_WORDS)
        years = sum(parse_year(cell) is not None for cell in row[0 if key else 1 :])
        if (
            years >= 2
            and 2 * years > len(_filled(row[1:]))
            and not (parse_year(row[0]) and parse_year(rows[following][0]))
        ):
            header, body = body_below(grid, rows, line)
            at = key or 0
            return ((n, r[at], header[i], r[i]) for n, r in body.items() for i in _others(header, at))
        in_rows = parse_year((rows[following] + [""] * len(row))[year or 0]) is not None
        if in_rows and year is not None and key is not None and len(_filled(row)) > 2:
            return _long(grid, *body_below(grid, rows, line), year, key, column)
        if in_rows and not (year is None and parse_year(row[0])):
            header, body = body_below(grid, rows, line)
            at = year or 0
            return ((n, header[i], r[at], r[i]) for n, r in body.items() for i in _others(header, at))
        if (
            kind == "age"
            and len(_filled(row[1:])) == 1
            and not parse_age(row[0])
            and parse_age(rows[following][0])
        ):
            return ((n, r[0], None, r[1]) for n, r in body_below(grid, rows, line)[1].items())
    remedy = (
        f"Put years across the top and one {kind} a row, or the transpose, or use columns year, {kind}, value"
    )
    raise InputError.at(grid.source, "", "no table with year labels was found", remedy)


def read_table(
    grid: Grid, kind: Literal["age", "name"], decimal: str | None = None, column: str = ""
) -> Table:
    cells: dict[str, Cell] = {}
    keys: dict[tuple[Any, int], int] = {}
    plus_ages = set()
    for line, label, year_label, cell in _entries(grid, kind, column):
        if is_total(label) or is_total(year_label or "") or (cell == "" and "" in (label, year_label)):
            continue
        year = ALL_YEARS if year_label is None else parse_year(year_label)
        if year is None:
            problem, remedy = (
                f"{plain(year_label)!r} is not a year",
                "Write years as 2024, and remove other columns",
            )
            raise InputError.at(grid.source, f"line {line} or its header", problem, remedy)
        key: int | str = plain(label)
        if kind == "age":
            if (age := parse_age(label)) is None:
                remedy = "Write ages as 0, 1, 2 or 4+, and remove other rows"
                raise InputError.at(
                    grid.source, f"line {line} or its header", f"{key!r} is not an age", remedy
                )
            key = age[0]
            plus_ages |= {key} if age[1] and cell != "" else set()
        place = f"line {line} ({'age ' if kind == 'age' else ''}{key}{f', year {year}' if year else ''})"
        if (key, year) in keys:
            raise InputError.at(
                grid.source, place, "appears twice", "Keep one table a file or sheet, each label once"
            )
        keys[key, year], cells[place] = line, cell
    if not keys:
        raise InputError.at(grid.source, "", "the table has no values", "Add the data")
    check_size(grid.source, {year for _, year in keys}, {key for key, _ in keys} if kind == "age" else {0})
    numbers = parse_numbers(cells, grid.source, grid.delimiter, decimal)
    values = pd.Series(numbers, pd.MultiIndex.from_tuples(keys)).unstack()
    order = sorted(values.index) if kind == "age" else list(dict.fromkeys(key for key, _ in keys))
    return Table(grid.source, values.loc[order].sort_index(axis=1), frozenset(plus_ages))


def check_size(source: object, years: Any, ages: Any) -> None:
    for labels, limit, noun in ((years, MAX_YEARS, "years"), (ages, MAX_AGES, "ages")):
        if max(labels) - min(labels) >= limit:
            problem = f"{noun} run from {min(labels)} to {max(labels)}, over the limit of {limit} {noun}"
            raise InputError.at(source, "", problem, "Check the labels, or shorten the table")


def read_records(grid: Grid, labels: list[str], decimal: str | None = None) -> pd.DataFrame:
    """A long table with the named label columns and one more, returned as `value`."""
    rows = _without_margin(grid.rows)
    line = next((n for n, row in rows.items() if set(labels) <= set(map(word, row))), None)
    if line is None:
        raise InputError.at(grid.source, "header", "columns are missing", f"Name them {', '.join(labels)}")
    header, body = body_below(grid, rows, line)
    names = [word(cell) for cell in header]
    others = [i for i, name in enumerate(names) if name and name not in labels]
    if len(others) != 1:
        remedy = f"Keep the columns {', '.join(labels)} and one of values"
        raise InputError.at(grid.source, "header", f"{len(others)} columns could hold the values", remedy)
    records = pd.DataFrame(
        {k: [plain(row[names.index(k)]) for row in body.values()] for k in labels}, list(body)
    )
    records["year"] = records["year"].map(parse_year)
    cells = {f"line {n}": row[others[0]] for n, row in body.items()}
    records["value"] = parse_numbers(cells, grid.source, grid.delimiter, decimal)
    for faulty, problem, remedy in (
        (records["year"].isna(), "not a year", "Write years as 2024"),
        (records.duplicated(labels), "repeats an earlier row", "Keep one"),
        (records["value"] < 0, "a negative value", "Correct it, or leave the cell empty if it is missing"),
    ):
        if faulty.any():
            raise InputError.at(grid.source, f"line {faulty.idxmax()}", problem, remedy)
    check_size(grid.source, records["year"], {0})
    return records
