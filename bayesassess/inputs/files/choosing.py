"""The table that a reference names, among those of a sheet."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ...errors import InputError
from ...messages import Message, message
from .cells import word
from .entries import Kind
from .found import Found, find_tables, picks_for
from .grid import Grid
from .labels import AGE_WORDS, YEAR_WORDS, heading, is_summary, parse_age
from .naming import named_as_indices, named_by_titles
from .places import at_header
from .stated_units import without_unit

__all__ = ["choose", "find_tables"]


def _write_one_of(grid: Grid, picks: Sequence[str], options: Iterable[str]) -> Message:
    """Return a remedy that lists references which can be pasted into the model file."""
    start = "#".join([grid.short_source, *picks])
    return message("table_write_one_of", references=[f'"{start}#{option}"' for option in options])


def _is_named(name: str, pick: str) -> bool:
    """Return whether a pick names a title or a series, if need be without its unit or its brackets."""
    for part in (name, *name.split("#")):
        if word(part) == word(pick) or heading(pick) in {heading(part), heading(without_unit(part))} - {""}:
            return True
    return False


def _series_named(tables: list[Found], pick: str) -> list[Found]:
    """Return the tables that have a series of this name, each with that series alone."""
    tables = [table for table in tables if any(_is_named(name, pick) for name in table.names)]

    def is_exact(name: str) -> bool:
        return word(pick) in map(word, name.split("#"))

    any_exact = any(is_exact(name) for table in tables for name in table.names)

    def is_chosen(name: str) -> bool:
        return is_exact(name) if any_exact else _is_named(name, pick)

    chosen = []
    for table in tables:
        entries = []
        for entry in table.entries:
            if is_chosen(entry.name):
                other_parts = [part for part in entry.name.split("#") if not is_chosen(part)]
                aside = "" if entry.aside == entry.name else entry.aside  # a total that is named is wanted
                entries.append(entry._replace(name="#".join(other_parts) or entry.name, aside=aside))
        chosen.append(replace(table, entries=entries))
    return chosen


def _heads_a_long_table(tables: list[Found], pick: str) -> bool:
    """Return whether a pick is the heading of a long table's only column of values."""
    heads = [
        head
        for table in tables
        for block in table.blocks
        if block.layout == "years down"
        for head in block.header
    ]
    texts = [head for head in heads if isinstance(head, str) and not parse_age(head) and not is_summary(head)]
    return any(_is_named(text, pick) and heading(text) not in YEAR_WORDS | AGE_WORDS for text in texts)


def _picked(grid: Grid, tables: list[Found], pick: str) -> list[Found]:
    """Return what one part of a reference names: tables by their title, or else series by their name."""
    if titled := [table for table in tables if _is_named(table.title, pick)]:
        # What seems a title may be the first of several names that each stand over some columns.
        return _series_named([table for table in titled if table.title in table.names], pick) or titled
    if series := _series_named(tables, pick):
        return series
    if partly_titled := [table for table in tables if word(pick) in word(table.title)]:
        return partly_titled
    if _heads_a_long_table(tables, pick):
        return tables
    _raise_any_fault(tables)
    options = picks_for(tables) if len(tables) > 1 else []
    options += dict.fromkeys(name for table in tables for name in table.names if name)
    remedy = _write_one_of(grid, [], options) if options else message("table_leave_pick_out")
    raise InputError.at(grid.source, "", message("table_has_no_such_pick", pick=pick), remedy)


def _raise_any_fault(tables: list[Found]) -> None:
    for table in tables:
        if table.fault:
            raise table.fault


def _overlap(tables: list[Found]) -> bool:
    keys = [table.keys() for table in tables]
    return len(set().union(*keys)) < sum(map(len, keys))


def choose(
    grid: Grid, kind: Kind, picks: Sequence[str], index_names: Collection[str] | None = None
) -> tuple[list[Found], list[int]]:
    """Return the table that is meant, and the lines whose numbers belong to no table.

    Series of different names may come from several tables. With `index_names`, they are named as indices.
    """
    tables, stray_lines = find_tables(grid, kind)
    if not tables:
        fault = message("table_of_ages_not_found") if kind == "age" else message("table_of_series_not_found")
        raise InputError.at(grid.source, "", fault)
    for pick in picks:
        tables = _picked(grid, tables, pick)
    if kind == "name":
        tables = (
            named_by_titles(tables) if index_names is None else named_as_indices(tables, grid, index_names)
        )

    if len(tables) > 1 and (kind == "age" or _overlap(tables)):
        remedy = _write_one_of(grid, picks, picks_for(tables))
        raise InputError.at(grid.source, "", message("table_is_one_of_several"), remedy)
    _raise_any_fault(tables)

    names = list(dict.fromkeys(name for table in tables for name in table.names))
    rivals = [name for name in names if "#" in name] if kind == "name" else names
    if len(rivals) > (1 if kind == "age" else 0):
        remedy = _write_one_of(grid, picks, dict.fromkeys(name.rpartition("#")[2] for name in rivals))
        raise InputError.at(grid.source, at_header(), message("table_has_several_value_columns"), remedy)
    return tables, [] if picks else stray_lines
