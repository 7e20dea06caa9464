"""Stage 3 of reading a table: the cells of a block, each under its name, age and year."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ...errors import InputError
from ...messages import message
from .blocks import Block
from .cells import Cell, address, as_typed, plain
from .columns import Columns, Kind, check_row_lengths, columns_of
from .grid import Grid, Row
from .labels import AGE_WORDS, Age, heading, is_summary, parse_age, parse_year
from .rows import cell_at, filled
from .stated_units import is_unit, units_in

__all__ = ["UNLABELLED", "Entry", "Kind", "entries_of"]

UNLABELLED = message("table_row_with_no_label")
Across = Literal["year", "age", "name"]  # what the headings of a block's values are


class Entry(NamedTuple):
    """One cell of values."""

    line: int
    column: int
    name: str  # of a series or a quantity; empty if the block has only one, with no name
    age: Age | None
    year: int | None
    value: Cell
    aside: str = ""  # its label, if it is a total, a mean or a description, and so not data
    units: frozenset[str] = frozenset()
    age_label: Cell = ""  # as it was typed
    year_label: Cell = ""  # as it was typed
    describes: bool = False  # it says something of a whole index, such as what that measures


def _not_a_label(grid: Grid, line: int, column: int, label: Cell, wanted: Across) -> InputError:
    place = message("table_place_line_and_cell", line=line, cell=address(line, column))
    if wanted == "year":
        return InputError.at(grid.source, place, message("table_label_is_no_year", label=plain(label)))
    return InputError.at(grid.source, place, message("table_label_is_no_age", label=plain(label)))


def _across(block: Block, columns: Columns, kind: Kind) -> Across:
    if block.layout == "years across":
        return "year"
    if columns.of("age"):
        return "name"
    if kind == "age":
        return "age"
    ages = [
        parse_age(block.header[column])
        for column in columns.of("value")
        if not is_summary(block.header[column])
    ]
    worded = sum(age.worded for age in ages if age)
    # Beside a column such as `ssb`, columns `age0` and `age1` are the names of indices.
    has_other_names = not all(ages) and not columns.of("name")
    return "age" if 2 * worded > len(ages) and not has_other_names else "name"


def _group_names(block: Block, value_columns: list[int]) -> dict[int, str]:
    """Return the name that stands over each column, where several names each span some ages."""
    upper = block.above.get(block.line - 1, [])
    names = {}
    name = ""
    for column in value_columns:
        cell = cell_at(upper, column)
        if cell != "":
            name = "" if heading(cell) in AGE_WORDS or is_unit(cell) else as_typed(cell)
        names[column] = name
    return names if len(set(names.values())) > 1 else dict.fromkeys(value_columns, "")


def _column_units(block: Block, columns: Columns, groups: dict[int, str]) -> dict[int, set[str]]:
    """Return the units that are stated for each column of values. Its own heading overrides the block's title."""
    label_columns = columns.of("year") + columns.of("age") + columns.of("name")
    shared_texts = [*block.texts_above(), *block.unit_footnotes, *(block.header[c] for c in label_columns)]
    shared = {unit for text in shared_texts for unit in units_in(text)}
    units = {}
    for column in columns.of("value"):
        own = units_in(block.header[column]) | units_in(groups.get(column, ""))
        for row in block.unit_rows:
            own |= units_in(cell_at(row, column))
        units[column] = own or shared
    return units


def _row_entries(grid: Grid, block: Block, columns: Columns, kind: Kind) -> Iterator[tuple[Entry, Row]]:
    """Yield each row of the body, with an entry that has the labels which the row gives to all its values."""
    year_column = columns.of("year")[-1] if columns.of("year") else None
    age_column = columns.of("age")[-1] if columns.of("age") else None
    name_columns = columns.of("name")
    value_columns = columns.of("value")
    has_labels = year_column is not None or age_column is not None or bool(name_columns)
    name = ""
    last_year = None
    past_total = False
    for line, short_row in block.body.items():
        row = short_row + [""] * (block.columns.stop - len(short_row))
        year_label = "" if year_column is None else row[year_column]
        age_label = "" if age_column is None else row[age_column]
        names = [as_typed(row[column]) for column in name_columns if row[column] != ""]
        is_blank = all(row[column] == "" for column in value_columns)
        if is_blank and not parse_age(age_label) and not parse_year(year_label):
            continue

        # As in a pivot table, a name or a year that spans several ages may be written once.
        if names or age_column is None:
            name = " ".join(dict.fromkeys(names))
        labels = filled([year_label, age_label, *names])
        aside = next((as_typed(label) for label in labels if is_summary(label)), "")
        if has_labels and not labels:
            aside = UNLABELLED
        # Under the total of the ages, FRA's tables go on with rows such as the exploitation rate.
        if past_total and age_label != "" and not parse_age(age_label):
            aside = as_typed(age_label)
        past_total = bool(aside) and block.layout == "years across"

        year = None
        age = None
        if year_column is not None and not aside:
            year = last_year if year_label == "" and age_column is not None else parse_year(year_label)
            if year is None:
                raise _not_a_label(grid, line, year_column, year_label, "year")
            last_year = year
        if age_column is not None and not aside:
            age = parse_age(age_label)
            if age is None and (kind == "age" or age_label != ""):
                raise _not_a_label(grid, line, age_column, age_label, "age")
        if aside and kind == "name":
            year = parse_year(year_label)  # the model file may name a total as its series

        units = units_in(age_label) | units_in(name)
        for column in columns.of("unit"):
            units |= units_in(f"({plain(row[column]).strip('()')})")
        yield Entry(line, 0, name, age, year, "", aside, frozenset(units), age_label, year_label), row


def _descriptions(block: Block, columns: Columns) -> Iterator[Entry]:
    """Yield the cells of the rows that describe each column's index."""
    for line, row in block.descriptions.items():
        label = as_typed(filled(row)[0])
        for column in columns.of("value"):
            name = as_typed(block.header[column])
            yield Entry(line, column, name, None, None, cell_at(row, column), label, describes=True)


def entries_of(grid: Grid, block: Block, kind: Kind) -> Iterator[Entry]:
    """Yield an entry for each cell of a block's values."""
    columns = columns_of(block, kind)
    check_row_lengths(grid, block, columns)
    value_columns = columns.of("value")
    across = _across(block, columns, kind)
    groups = _group_names(block, value_columns) if across == "age" else {}
    units = _column_units(block, columns, groups)
    is_only_column = across == "name" and len(value_columns) == 1
    # The heading of a long table's only column of values says nothing that its labels do not.
    heading_is_name = not (is_only_column and kind == "name" and columns.of("name") + columns.of("age"))
    summary_columns = {c for c in value_columns if is_summary(block.header[c]) and not is_only_column}

    for of_row, row in _row_entries(grid, block, columns, kind):
        for column in value_columns:
            head = block.header[column]
            entry = of_row._replace(column=column, value=row[column], units=of_row.units | units[column])
            if column in summary_columns:
                yield entry._replace(
                    name=as_typed(head) if across == "name" else entry.name, aside=as_typed(head)
                )
            elif across == "name":
                parts = [entry.name, as_typed(head) if heading_is_name else ""]
                yield entry._replace(name="#".join(filter(None, parts)))
            elif across == "year" and (year := parse_year(head)):
                yield entry._replace(year=year, year_label=head)
            elif across == "age" and (age := parse_age(head)):
                yield entry._replace(age=age, age_label=head, name=entry.name or groups[column])
            elif row[column] != "":
                raise _not_a_label(grid, block.line, column, head, across)
        for column in columns.of("description"):
            label = as_typed(block.header[column])
            yield of_row._replace(column=column, value=row[column], aside=label, describes=True)
    yield from _descriptions(block, columns)
