"""The tables that a sheet's blocks make up, and the one that a reference names."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from .blocks import Block, find_blocks
from .cells import address, word
from .entries import Entry, Kind, entries_of
from .grid import Grid
from .labels import AGE_WORDS, YEAR_WORDS, heading, is_summary, parse_age
from .numbers import is_missing


@dataclass
class Found:
    """One table. It may be folded into several blocks."""

    title: str
    blocks: list[Block]
    entries: list[Entry]
    fault: InputError | None = None  # raised only if this table is the one wanted

    @property
    def cells(self) -> str:
        used = [
            c
            for block in self.blocks
            for c in block.columns
            if c < len(block.header) and (block.header[c] != "" or block.cells(c))
        ]
        last = max(max(block.body) for block in self.blocks)
        return f"{address(self.blocks[0].line, min(used))}:{address(last, max(used))}"

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(entry.name for entry in self.entries if entry.summary in ("", entry.name)))

    def keys(self) -> set[tuple]:
        return {
            (e.name, e.age and e.age.age, e.year)
            for e in self.entries
            if not e.summary and not is_missing(e.value)
        }


def _stem(title: str) -> str:
    return re.sub(r"続き|つづき|continued|cont\.|\d{4}|[-~〜年]", "", heading(title))


def find_tables(grid: Grid, kind: Kind) -> tuple[list[Found], list[int]]:
    """A block goes on from an earlier one if it has no title of its own, and repeats none of its cells."""
    (blocks, stray), tables = find_blocks(grid), list[Found]()
    seen: list[set[tuple]] = []
    for block in blocks:
        try:
            found = Found(block.title, [block], list(entries_of(grid, block, kind)))
        except InputError as fault:
            found = Found(block.title, [block], [], fault)
        stem, keys = _stem(found.title), found.keys()
        earlier = [
            i
            for i, table in enumerate(tables)
            if (_stem(table.title) == stem if stem else i == len(tables) - 1)
        ]
        if earlier and tables[i := earlier[-1]].blocks[0].along == block.along and not keys & seen[i]:
            units = frozenset().union(*{entry.units for entry in tables[i].entries[:1]})
            tables[i].blocks.append(block)
            tables[i].entries += [entry._replace(units=entry.units or units) for entry in found.entries]
            tables[i].fault, seen[i] = tables[i].fault or found.fault, seen[i] | keys
        else:
            tables.append(found)
            seen.append(keys)
    return tables, stray


def picks_for(tables: Sequence[Found]) -> list[str]:
    """What names each table: its title if that is its own, or else its range."""
    titles = [table.title for table in tables]
    return [
        t.title if t.title and titles.count(t.title) == 1 and not re.search(r'[#"\\\n]', t.title) else t.cells
        for t in tables
    ]


def _pasteable(grid: Grid, picks: Sequence[str], options: Iterable[str]) -> str:
    name = "#".join([re.split(r"[/\\]", grid.source)[-1], *picks])
    return ", ".join(f'"{name}#{option}"' for option in options)


def _is_named(name: str, pick: str) -> bool:
    return any(
        word(part) == word(pick) or heading(part) == heading(pick) != "" for part in (name, *name.split("#"))
    )


def _picked(grid: Grid, tables: list[Found], pick: str) -> list[Found]:
    titled = [t for t in tables if _is_named(t.title, pick)]
    if not titled and (named := [t for t in tables if any(_is_named(name, pick) for name in t.names)]):
        exact = any(word(pick) in map(word, name.split("#")) for t in named for name in t.names)

        def chosen(name: str) -> bool:
            return word(pick) in map(word, name.split("#")) if exact else _is_named(name, pick)

        return [
            replace(
                t,
                entries=[
                    e._replace(
                        name="#".join(part for part in e.name.split("#") if not chosen(part)) or e.name,
                        summary="" if e.summary == e.name else e.summary,
                    )
                    for e in t.entries
                    if chosen(e.name)
                ],
            )
            for t in named
        ]
    if titled := titled or [t for t in tables if word(pick) in word(t.title)]:
        return titled
    values = [
        head
        for t in tables
        for block in t.blocks
        if block.along == "years down"
        for head in block.header
        if isinstance(head, str) and not parse_age(head) and not is_summary(head)
    ]
    if any(_is_named(head, pick) and heading(head) not in YEAR_WORDS | AGE_WORDS for head in values):
        return tables  # a long table's only column of values
    if faults := [table.fault for table in tables if table.fault]:
        raise faults[0]
    options = [
        *(picks_for(tables) if tables[1:] else ()),
        *dict.fromkeys(name for t in tables for name in t.names if name),
    ]
    raise InputError.at(
        grid.source,
        "",
        f"has no table or column named {pick!r}",
        f"Write one of: {_pasteable(grid, [], options)}" if options else "Leave that out",
    )


def choose(grid: Grid, kind: Kind, picks: Sequence[str]) -> tuple[list[Found], list[int]]:
    """The table that is meant. Series of different names may come from several."""
    tables, stray = find_tables(grid, kind)
    if not tables:
        remedy = f"Put years across the top and one {kind} a row, or the transpose, or use columns year, {kind}, value"
        raise InputError.at(grid.source, "", "no table with year labels was found", remedy)
    for pick in picks:
        tables = _picked(grid, tables, pick)
    if kind == "name":  # a table of one series with no name of its own goes by its title
        alike = len(tables) > 1 and len({tuple(table.names) for table in tables}) == 1
        tables = [
            replace(t, entries=[e._replace(name=t.title or e.name) for e in t.entries])
            if t.names == [""] or (alike and len(t.names) == 1)
            else t
            for t in tables
        ]
    keys = [table.keys() for table in tables]
    if tables[1:] and (kind == "age" or len(set().union(*keys)) < sum(map(len, keys))):
        raise InputError.at(
            grid.source,
            "",
            "has several tables, or a label appears twice",
            f"Write one of: {_pasteable(grid, picks, picks_for(tables))}",
        )
    for table in tables:
        if table.fault:
            raise table.fault
    columns = {
        name: name.rpartition("#")[2]
        for table in tables
        for name in table.names
        if kind == "age" or "#" in name
    }
    if kind == "age" and len(columns) > 1 or (kind == "name" and columns):
        remedy = f"Write one of: {_pasteable(grid, picks, dict.fromkeys(columns.values()))}"
        raise InputError.at(grid.source, "header", "cannot tell which column holds the values", remedy)
    return tables, [] if picks else stray
