"""Stage 4: a table of numbers by label and year, with a note of whatever was set aside."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ..limits import MAX_AGES, MAX_YEARS
from .cells import address, plain
from .choosing import choose
from .entries import UNLABELLED, Entry, Kind
from .grid import Grid
from .numbers import is_missing, parse_numbers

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
    place: str = ""  # the title and range, for `check`
    units: frozenset[str] = frozenset()  # those that its title or headings state
    notes: tuple[str, ...] = ()


def _unmerged(grid: Grid, entries: list[Entry]) -> list[Entry]:
    """A count that is merged over ages is their total, and so a plus group. It cannot stand for several years."""
    at = {(entry.line, entry.column): entry for entry in entries}
    for cell, entry in list(at.items()):
        if (first := at.get(grid.merged.get(cell, (0, 0)))) and not is_missing(entry.value):
            if not (first.age and entry.age) or first.year != entry.year:
                raise InputError.at(
                    grid.source,
                    f"cell {address(*cell)}",
                    "one count is merged over several years",
                    "Give each its own",
                )
            at[cell], at[first.line, first.column] = (
                entry._replace(value=""),
                first._replace(age=first.age._replace(plus=True)),
            )
    return list(at.values())


def _place(entry: Entry, grid: Grid) -> str:
    labels = [
        entry.name,
        f"age {entry.age.age}" if entry.age else "",
        f"year {entry.year}" if entry.year else "",
    ]
    where = f"line {entry.line}" if grid.delimiter else f"cell {address(entry.line, entry.column)}"
    return f"{where} ({', '.join(filter(None, labels))})"


def _check_unlabelled(grid: Grid, entries: list[Entry], numbers: list[float], decimal: str | None) -> None:
    """A row with no label is set aside only if it is the total of the rows above it."""
    rows: dict[int, list[Entry]] = {}
    for entry in entries:
        if entry.summary == UNLABELLED:
            rows.setdefault(entry.line, []).append(entry)
    kept, start = (
        pd.DataFrame([(e.line, e.column) for e in entries if not e.summary]).assign(value=numbers),
        0,
    )
    for line, own in rows.items():
        above = (
            kept[kept[0].between(start, line)]
            .groupby(1)["value"]
            .agg(["sum", "size"])
            .reindex([e.column for e in own])
        )
        totals = np.array(
            parse_numbers({f"cell {address(line, e.column)}": e.value for e in own}, grid, decimal)
        )
        if (
            np.abs(above["sum"].fillna(0) - totals)
            > 0.005 * totals + np.minimum(above["size"].fillna(0), 0.05 * totals)
        ).any():
            raise InputError.at(
                grid.source,
                f"line {line}",
                "has numbers but no label, and is not the total",
                "Label it, or remove it",
            )
        start = line


def read_table(
    grid: Grid,
    kind: Kind,
    decimal: str | None = None,
    picks: Sequence[str] = (),
    wanted: Collection[str] = (),
    counts: bool = False,
) -> Table:
    """`wanted` are names to keep although they read like totals. With `counts`, the values add up over ages."""
    tables, stray = choose(grid, kind, picks)
    entries = [entry for table in tables for entry in table.entries]
    if kind == "name":
        only = len({entry.name for entry in entries}) == 1
        entries = [
            e._replace(summary="")
            if e.summary == e.name and e.year and (only or plain(e.name) in map(plain, wanted))
            else e
            for e in entries
        ]
    entries = _unmerged(grid, entries) if counts and grid.merged else entries
    kept: dict[tuple[int | str, int], Entry] = {}
    by_age = {}
    for entry in (e for e in entries if not e.summary):
        if kind == "age" and not entry.age:
            raise InputError.at(
                grid.source,
                f"line {entry.line}",
                f"{entry.name!r} is not an age",
                "Write ages as 0, 1, 2 or 4+",
            )
        label: int | str = entry.age.age if kind == "age" and entry.age else entry.name or "value"
        if kind == "name" and entry.age:
            by_age[label := f"{label} age {entry.age.age}"] = (
                entry.name or "value",
                entry.age.age,
                entry.age.plus,
            )
        if earlier := kept.get(key := (label, entry.year or ALL_YEARS)):
            if earlier.age == entry.age or not (is_missing(entry.value) or is_missing(earlier.value)):
                raise InputError.at(
                    grid.source,
                    _place(entry, grid),
                    "appears twice",
                    "Keep each label once, or name one table's range",
                )
            entry = earlier if is_missing(entry.value) else entry
        kept[key] = entry
    if not kept or (kind == "name" and any(year == ALL_YEARS for _, year in kept)):
        raise InputError.at(grid.source, "", "the table has no values by year", "Add the data")
    check_size(
        grid.source,
        {year for _, year in kept},
        {entry.age.age for entry in kept.values() if entry.age} or {0},
    )
    numbers = parse_numbers({_place(entry, grid): entry.value for entry in kept.values()}, grid, decimal)
    if unlabelled := [entry for entry in entries if entry.summary == UNLABELLED]:
        _check_unlabelled(grid, [*kept.values(), *unlabelled], numbers, decimal)
    values = pd.Series(numbers, pd.MultiIndex.from_tuples(kept)).unstack()
    order = sorted(values.index) if kind == "age" else list(dict.fromkeys(label for label, _ in kept))
    name, notes = re.split(r"[/\\]", grid.source)[-1], []
    if aside := dict.fromkeys(
        entry.summary for entry in entries if entry.summary and not is_missing(entry.value)
    ):
        notes.append(f"{name}: set aside as totals or means: {', '.join(aside)}.")
    if stray:
        notes.append(f"{name}: the numbers on line {spans(stray)} are outside the table, so unused.")
    return Table(
        grid.source,
        values.loc[order].sort_index(axis=1),
        frozenset(e.age.age for e in kept.values() if e.age and e.age.plus and not is_missing(e.value)),
        by_age,
        ", ".join(
            [
                name.replace("#", ", "),
                *dict.fromkeys(part for table in tables for part in (table.title, table.cells) if part),
            ]
        ),
        frozenset().union(*{entry.units for entry in kept.values()}),
        tuple(notes),
    )


def check_size(source: object, years: Collection[float], ages: Collection[float]) -> None:
    for labels, limit, noun in ((years, MAX_YEARS, "years"), (ages, MAX_AGES, "ages")):
        if max(labels) - min(labels) >= limit:
            problem = f"{noun} run from {min(labels)} to {max(labels)}, over the limit of {limit} {noun}"
            raise InputError.at(source, "", problem, "Check the labels, or shorten the table")
