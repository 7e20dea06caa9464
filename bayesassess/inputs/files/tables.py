"""Stage 4 of reading a table: its numbers by label and year, with notes on whatever was set aside."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from ...errors import InputError
from ...messages import Message, message
from ..limits import MAX_AGES, MAX_YEARS
from .cells import Cell, plain
from .choosing import choose
from .entries import UNLABELLED, Entry, Kind
from .found import Found
from .grid import Grid
from .labels import description_in
from .naming import UNNAMED
from .numbers import PlacedCell, is_missing, parse_numbers
from .places import at_cell, at_line
from .remarks import footnotes_of_values, labels_of, notes_on
from .stated_units import units_in

ALL_YEARS = 0


@dataclass(frozen=True)
class Table:
    """A table with ages or names down and years across. A single column, `ALL_YEARS`, serves every year."""

    source: str
    values: pd.DataFrame
    plus_ages: frozenset[int] = frozenset()  # those labelled as a plus group
    # For each row of a survey by age: the survey's name, the age, and whether that is labelled as a plus group.
    by_age: Mapping[str, tuple[str, int, bool]] = field(default_factory=dict)
    place: str = ""  # the title and range, for `check`
    units: frozenset[str] = frozenset()  # those that its title, its headings or its file's name state
    notes: tuple[str, ...] = ()
    # What the table says of an index, by the index's name and the topic that `description_in` gives.
    descriptions: Mapping[tuple[str, str], Cell] = field(default_factory=dict)
    # The footnote of each marked value of a series, by its name and year.
    footnotes: Mapping[tuple[str, int], str] = field(default_factory=dict)

    @property
    def series_names(self) -> list[str]:
        """The names of its series, with a survey by age named once."""
        return list(
            dict.fromkeys(self.by_age[row][0] if row in self.by_age else row for row in self.values.index)
        )


def _with_wanted_totals(entries: list[Entry], wanted: Collection[str]) -> list[Entry]:
    """Keep as data a series that reads like a total, if it is the only one or the model file names it."""
    is_only_series = len({entry.name for entry in entries}) == 1
    names = set(map(plain, wanted))
    return [
        entry._replace(aside="")
        if entry.aside == entry.name and entry.year and (is_only_series or plain(entry.name) in names)
        else entry
        for entry in entries
    ]


def _unmerged(grid: Grid, entries: list[Entry]) -> list[Entry]:
    """Read a count that is merged over ages as their total, and so a plus group. It cannot stand for several years."""
    by_cell = {(entry.line, entry.column): entry for entry in entries}
    for cell, entry in list(by_cell.items()):
        first = by_cell.get(grid.merged[cell]) if cell in grid.merged else None
        if first is None or is_missing(entry.value):
            continue
        if not (first.age and entry.age) or first.year != entry.year:
            raise InputError.at(grid.source, at_cell(*cell), message("table_count_is_merged_over_years"))
        by_cell[cell] = entry._replace(value="")
        by_cell[first.line, first.column] = first._replace(age=first.age._replace(plus=True))
    return list(by_cell.values())


def _place(entry: Entry, grid: Grid) -> Message:
    where = at_line(entry.line) if grid.delimiter else at_cell(entry.line, entry.column)
    return message("table_value_with_labels", value=where, labels=labels_of(entry))


def _row_label(entry: Entry, grid: Grid, kind: Kind) -> int | str:
    if kind == "name":
        name = entry.name or UNNAMED
        return f"{name} age {entry.age.age}" if entry.age else name
    if not entry.age:
        raise InputError.at(
            grid.source, at_line(entry.line), message("table_row_is_no_age", label=entry.name)
        )
    return entry.age.age


def _by_label_and_year(grid: Grid, entries: list[Entry], kind: Kind) -> dict[tuple[int | str, int], Entry]:
    """Return the one entry of each row and year. Rows `3` and `3+` may both be there, if only one has a value."""
    kept: dict[tuple[int | str, int], Entry] = {}
    for entry in entries:
        key = (_row_label(entry, grid, kind), entry.year or ALL_YEARS)
        earlier = kept.get(key)
        if earlier and (
            earlier.age == entry.age or not (is_missing(entry.value) or is_missing(earlier.value))
        ):
            raise InputError.at(grid.source, _place(entry, grid), message("table_cell_appears_twice"))
        if not earlier or not is_missing(entry.value):
            kept[key] = entry
    if not kept or (kind == "name" and any(year == ALL_YEARS for _, year in kept)):
        raise InputError.at(grid.source, "", message("table_has_no_values"))
    return kept


def _check_unlabelled_rows(
    grid: Grid, unlabelled: list[Entry], data: list[Entry], numbers: list[float], decimal: str | None
) -> None:
    """Refuse a row with no label, unless it is the total of the rows above it to within rounding."""
    cells = pd.DataFrame(
        {"line": [e.line for e in data], "column": [e.column for e in data], "value": numbers}
    )
    first_line = 0
    for line in dict.fromkeys(entry.line for entry in unlabelled):
        own = [entry for entry in unlabelled if entry.line == line]
        placed = [PlacedCell(partial(at_cell, line, entry.column), entry.value) for entry in own]
        totals = np.array(parse_numbers(placed, grid, decimal))
        columns_above = cells[cells["line"].between(first_line, line)].groupby("column")["value"]
        above = columns_above.agg(["sum", "size"]).reindex([entry.column for entry in own]).fillna(0)
        rounding = 0.005 * totals + np.minimum(above["size"], 0.05 * totals)
        if (np.abs(above["sum"] - totals) > rounding).any():
            raise InputError.at(grid.source, at_line(line), message("table_row_lacks_label"))
        first_line = line


def _units(grid: Grid, data: list[Entry]) -> frozenset[str]:
    """Return the units that the table states, or else those of the comments, the sheet's name or the file's."""
    if own := frozenset(unit for units in {entry.units for entry in data} for unit in units):
        return own
    in_comments = frozenset(unit for comment in grid.comments for unit in units_in(comment))
    return in_comments or frozenset(unit for name in grid.names[:1] for unit in units_in(name))


def _title_and_range(grid: Grid, tables: list[Found], picks: Sequence[str]) -> str:
    parts = dict.fromkeys(part for table in tables for part in (table.title, table.cells) if part)
    columns = [pick for pick in picks if pick not in parts and any(pick in table.names for table in tables)]
    return ", ".join([grid.short_source.replace("#", ", "), *parts, *columns])


def read_table(
    grid: Grid,
    kind: Kind,
    decimal: str | None = None,
    picks: Sequence[str] = (),
    wanted: Collection[str] = (),
    counts: bool = False,
    indices: bool = False,
) -> Table:
    """Return the table that a grid holds.

    Parameters
    ----------
    grid
        The cells of a sheet or file.
    kind
        Whether the rows are to be ages, or named series.
    decimal
        The decimal mark. By default the table's own numbers decide it.
    picks
        The titles or columns that a reference names after its sheet.
    wanted
        The model file's names of indices. They decide whether `1`, `age1` or `Total` is the name of a series.
    counts
        Whether the values add up over ages, so that a merged cell is a total.
    indices
        Whether the series are indices, though `wanted` names none.
    """
    tables, stray_lines = choose(grid, kind, picks, wanted if wanted or indices else None)
    entries = [entry for table in tables for entry in table.entries]
    if kind == "name":
        entries = _with_wanted_totals(entries, wanted)
    if counts and grid.merged:
        entries = _unmerged(grid, entries)
    kept = _by_label_and_year(grid, [entry for entry in entries if not entry.aside], kind)
    data = list(kept.values())
    check_size(grid.source, {year for _, year in kept}, {entry.age.age for entry in data if entry.age} or {0})

    placed = [PlacedCell(partial(_place, entry, grid), entry.value) for entry in data]
    numbers = parse_numbers(placed, grid, decimal)
    if unlabelled := [entry for entry in entries if entry.aside == UNLABELLED]:
        _check_unlabelled_rows(grid, unlabelled, data, numbers, decimal)
    values = pd.Series(numbers, pd.MultiIndex.from_tuples(kept)).unstack()
    order = sorted(values.index) if kind == "age" else list(dict.fromkeys(label for label, _ in kept))

    by_age = {
        str(label): (entry.name or UNNAMED, entry.age.age, entry.age.plus)
        for (label, _), entry in kept.items()
        if kind == "name" and entry.age
    }
    return Table(
        source=grid.source,
        values=values.loc[order].sort_index(axis=1),
        plus_ages=frozenset(e.age.age for e in data if e.age and e.age.plus and not is_missing(e.value)),
        by_age=by_age,
        place=_title_and_range(grid, tables, picks),
        units=_units(grid, data),
        notes=tuple(notes_on(grid, entries, stray_lines)),
        descriptions={(e.name, description_in(e.aside)): e.value for e in entries if e.describes},
        footnotes=footnotes_of_values(grid, data),
    )


def check_size(source: object, years: Collection[float], ages: Collection[float]) -> None:
    """Refuse a table whose years or ages span more than the limits."""
    if max(years) - min(years) >= MAX_YEARS:
        fault = message("table_has_too_many_years", first=min(years), last=max(years), limit=MAX_YEARS)
        raise InputError.at(source, "", fault)
    if max(ages) - min(ages) >= MAX_AGES:
        fault = message("table_has_too_many_ages", first=min(ages), last=max(ages), limit=MAX_AGES)
        raise InputError.at(source, "", fault)
