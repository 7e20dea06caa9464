"""The names of series that have none of their own, or whose labels could be either names or ages."""

import re
from collections.abc import Collection

from .cells import as_typed, plain, word
from .entries import Entry
from .found import Found
from .grid import Grid
from .labels import ages_in_order, parse_age

UNNAMED = "value"


def named_by_titles(tables: list[Found]) -> list[Found]:
    """Name by its title each table of one series that has no name, or has the same name as all the others."""
    all_alike = len(tables) > 1 and len({tuple(table.names) for table in tables}) == 1
    named = []
    for table in tables:
        lacks_name = table.names == [""] or (all_alike and len(table.names) == 1)
        named.append(table.renamed(table.title) if lacks_name and table.title else table)
    return named


def name_from_file(grid: Grid) -> str:
    """Return the name that a sheet or file gives its one index: `survey_smb.csv` gives `smb`."""
    if not grid.names:
        return UNNAMED
    return re.sub(r"(?i)^(survey|index)[ _.-]+(?=[^\W\d]\w)", "", grid.names[0])


def _name_in_file(grid: Grid, index_names: Collection[str]) -> str | None:
    """Return the one index of the model file whose name is the sheet's or the file's, or is a part of it."""
    for own in map(word, grid.names):
        whole = [name for name in index_names if word(name) in (own, word(name_from_file(grid)))]
        parts = [
            name for name in index_names if re.search(rf"(?<![^\W_]){re.escape(word(name))}(?![^\W_])", own)
        ]
        if len(found := whole or parts) == 1:
            return found[0]
    return None


def _numbers_as_ages(table: Found, stated: set[str]) -> Found:
    """Read series labelled 1, 2, 3 as the ages of one survey, unless the model file names one of them."""
    labels = list(dict.fromkeys(entry.name for entry in table.data))
    are_ages = len(ages_in_order(labels)) == len(labels) and not any(entry.age for entry in table.data)
    if not are_ages or stated & set(map(plain, labels)):
        return table

    def as_age(entry: Entry) -> Entry:
        if entry.aside:
            return entry._replace(name="")
        return entry._replace(name="", age=parse_age(entry.name), age_label=entry.name)

    return table.changed(as_age)


def _ages_as_names(table: Found, stated: set[str], is_named_otherwise: bool) -> Found:
    """Read a row such as `age1` as an index of that name, if it stands alone or the model file names it."""
    if table.names != [""] or not all(entry.age and entry.age.worded for entry in table.data):
        return table
    labels = {plain(entry.age_label) for entry in table.data}
    stands_alone = len(labels) == 1 and not is_named_otherwise and not table.title
    if stands_alone or labels & stated:
        return table.changed(lambda entry: entry._replace(name=as_typed(entry.age_label), age=None))
    return table


def named_as_indices(tables: list[Found], grid: Grid, index_names: Collection[str]) -> list[Found]:
    """Name the series of some tables as indices, given the names that the model file uses.

    A lone series that the model file does not name by its label or its title goes by its sheet or file.
    """
    stated = set(map(plain, index_names))
    from_file = _name_in_file(grid, index_names)
    tables = [_numbers_as_ages(table, stated) for table in tables]
    tables = [_ages_as_names(table, stated, bool(from_file) or UNNAMED in stated) for table in tables]
    tables = named_by_titles(tables)

    names = {name for table in tables for name in table.names}
    if len(names) != 1:
        return tables
    (name,) = names
    if plain(name or UNNAMED) in stated or "#" in name:
        return tables
    new_name = from_file or name or name_from_file(grid)
    return tables if new_name == name else [table.renamed(new_name) for table in tables]
