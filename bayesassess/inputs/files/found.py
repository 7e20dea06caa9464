"""The tables that a sheet's blocks make up."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from ...errors import InputError
from .blocks import Block, find_blocks
from .cells import address
from .entries import Entry, Kind, entries_of
from .grid import Grid
from .labels import heading
from .numbers import is_missing

CellKey = tuple[str, int | None, int | None]  # name, age and year


@dataclass
class Found:
    """One table. It may be folded into several blocks."""

    title: str
    blocks: list[Block]
    entries: list[Entry]
    fault: InputError | None = None  # raised only if this table is the one wanted

    @property
    def cells(self) -> str:
        """The table's range, as in B3:K7."""
        used = [
            column
            for block in self.blocks
            for column in block.columns
            if column < len(block.header) and (block.header[column] != "" or block.cells(column))
        ]
        last_line = max(max(block.body) for block in self.blocks)
        return f"{address(self.blocks[0].line, min(used))}:{address(last_line, max(used))}"

    @property
    def names(self) -> list[str]:
        """The names of its series, with those of totals that could be read as one."""
        return list(dict.fromkeys(entry.name for entry in self.entries if entry.aside in ("", entry.name)))

    @property
    def data(self) -> list[Entry]:
        """The entries that are not totals, means or descriptions."""
        return [entry for entry in self.entries if not entry.aside]

    def keys(self) -> set[CellKey]:
        """Return the labels of every cell that has a value."""
        valued = [entry for entry in self.data if not is_missing(entry.value)]
        return {(entry.name, entry.age.age if entry.age else None, entry.year) for entry in valued}

    def changed(self, change: Callable[[Entry], Entry]) -> Self:
        """Return the table with every entry changed."""
        return replace(self, entries=[change(entry) for entry in self.entries])

    def renamed(self, name: str) -> Self:
        """Return the table as one series of this name."""
        return self.changed(lambda entry: entry._replace(name=name))


def _title_stem(title: str) -> str:
    """Return a title without the years and the word "continued" that differ between the blocks of one table."""
    return re.sub(r"続き|つづき|continued|cont\.|\d{4}|[-~〜年]", "", heading(title))


def _continued(tables: Sequence[Found], found: Found) -> int | None:
    """Return the position of the table that a block might continue: the last with its title, or just the last."""
    stem = _title_stem(found.title)
    for position in reversed(range(len(tables))):
        if not stem or _title_stem(tables[position].title) == stem:
            return position if tables[position].blocks[0].layout == found.blocks[0].layout else None
    return None


def find_tables(grid: Grid, kind: Kind) -> tuple[list[Found], list[int]]:
    """Return a grid's tables, and the lines whose numbers belong to none.

    A block continues an earlier table if it has no title of its own, and repeats none of that table's cells.
    """
    blocks, stray_lines = find_blocks(grid)
    tables: list[Found] = []
    keys_of_tables: list[set[CellKey]] = []
    for block in blocks:
        try:
            found = Found(block.title, [block], list(entries_of(grid, block, kind)))
        except InputError as fault:
            found = Found(block.title, [block], [], fault)
        keys = found.keys()
        position = _continued(tables, found)
        if position is None or keys & keys_of_tables[position]:
            tables.append(found)
            keys_of_tables.append(keys)
            continue
        table = tables[position]
        units = table.entries[0].units if table.entries else frozenset()
        table.blocks.append(block)
        table.entries += [entry._replace(units=entry.units or units) for entry in found.entries]
        table.fault = table.fault or found.fault
        keys_of_tables[position] |= keys
    return tables, stray_lines


def picks_for(tables: Sequence[Found]) -> list[str]:
    """Return what names each table in a reference: its title if no other has it, or else its range."""
    titles = [table.title for table in tables]
    usable = {
        title for title in titles if title and titles.count(title) == 1 and not re.search(r'[#"\\\n]', title)
    }
    return [table.title if table.title in usable else table.cells for table in tables]
