"""What each table in a user's files seems to hold, from its title, its sheet or its file's name."""

import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .files.found import Found, find_tables, picks_for
from .files.grid import Grid
from .files.labels import heading
from .files.reference import open_grid, read_grid, split_reference
from .files.tables import Table, read_table
from .files.workbooks import WORKBOOKS, open_workbook

TEXTS = (".csv", ".tsv", ".txt")
# The first pattern that a name matches decides. Names that match only in part are doubtful.
_OTHER = (
    r"fishing|(^|[^a-z])f$|漁獲係数|漁獲死亡|資源尾数|資源重量|親魚量$|^資源量$|努力量|effort|total.?mort"
)
_GUESSES = {
    "indices": (
        r"index|indices|cpue|(資源量)?(指標値?|指数)|資源密度指数",
        r"index|indices|cpue|survey|指標|指数",
    ),
    "catch_weight_at_age": (
        r"catch.?weight.?at.?age|waa.?catch|catch.?waa|漁獲物の?(平均)?体重",
        r"catch.?w|漁獲物.*体重",
    ),
    "weight_at_age": (
        r"waa|(mean.?|stock.?|body.?)?weights?(.?at.?age)?|(年齢別)?(平均)?体重",
        r"waa|weight|体重",
    ),
    "maturity": (r"maa|maturity(.?at.?age)?|(年齢別)?成熟(率|割合)", r"maa|matur|成熟"),
    "natural_mortality": (
        r"n?m|natural.?mortality|(年齢別)?自然死亡係数m?",
        r"(^|[^a-z])n?m$|mortality|自然死亡",
    ),
    "catch_at_age": (
        r"caa|catch.?(numbers?.?)?at.?age|catch.?numbers?|(年齢別)?(年別)?漁獲尾数",
        r"caa|catch.*(age|number)|^catch$|漁獲尾数",
    ),
}


class Candidate(NamedTuple):
    reference: str
    names: list[str]  # most telling first


class Match(NamedTuple):
    reference: str
    table: Table | None  # None if it cannot be read; `check` will say why
    sure: bool


def _in_grid(reference: str, name: str, grid: Grid) -> Iterator[Candidate]:
    tables: list[Found] = find_tables(grid, "age")[0]
    if len(tables) > 1 and _key([name])[0] == "indices":
        tables = tables[:1]  # several series, which are read together
    for table, pick in zip(tables, picks_for(tables), strict=True):
        own = f"{reference}#{pick}" if tables[1:] else reference
        if table.blocks[0].layout.startswith("ages") or (
            len(table.names) > 1 and all(entry.age for entry in table.entries if not entry.aside)
        ):
            yield from (
                Candidate(
                    f"{own}#{column}" if table.names[1:] else own,
                    [column] + ([] if table.names[1:] else [table.title, name]),
                )
                for column in table.names
            )
        else:
            yield Candidate(own, [table.title] if tables[1:] else [name, table.title])
    if not tables:
        yield Candidate(reference, [name])


def candidates(paths: Iterable[Path]) -> Iterator[Candidate]:
    for path in paths:
        sheets = open_workbook(path).sheets if path.suffix.lower() in WORKBOOKS else [""]
        for sheet in sheets:
            reference, name = (
                (f"{path.name}#{sheet.strip()}", sheet) if sheets[1:] else (path.name, path.stem)
            )
            try:
                yield from _in_grid(reference, name, read_grid(path, sheet))
            except InputError:
                yield Candidate(reference, [name])


def _key(names: list[str]) -> tuple[str | None, bool]:
    bare = [re.sub(r"^(補足)?(表|table)[\d.-]*|^\d+[._]", "", heading(name)) for name in names if name]
    if any(re.search(_OTHER, name) for name in bare):
        return None, False
    for sure in (True, False):
        for name, (key, (whole, part)) in itertools.product(bare, _GUESSES.items()):
            if re.fullmatch(whole, name) if sure else re.search(part, name):
                return key, sure
    return None, False


def _peek(folder: Path, reference: str, key: str) -> Table | None:
    with suppress(InputError):
        grid, picks = open_grid(*split_reference(reference, folder))
        return read_table(grid, "name" if key == "indices" else "age", picks=picks)
    return None


def matches(folder: Path, found: list[Candidate]) -> dict[str, Match]:
    """The likeliest table for each key. One in tonnes is no mean weight, and one that has a rival is doubtful."""
    options: dict[str, list[Match]] = {}
    for reference, names in found:
        key, sure = _key(names)
        if key and not (
            (table := _peek(folder, reference, key))
            and key != "indices"
            and table.units & {"tonnes", "kilotonnes"}
        ):
            options.setdefault(key, []).append(Match(reference, table, sure and table is not None))
    chosen = {}
    for key, own in options.items():
        best = max(own, key=lambda match: (match.sure, match.table is not None))
        # Catch weights are optional, and a catch in weight is easily taken for them.
        if best.sure or key != "catch_weight_at_age":
            chosen[key] = best._replace(sure=best.sure and sum(match.sure for match in own) == 1)
    return chosen
