"""Every table in a user's files, with what it seems to hold."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ...errors import InputError
from ..files.entries import Kind
from ..files.found import Found, find_tables, picks_for
from ..files.grid import Grid
from ..files.reference import read_grid
from ..files.tables import Table, read_table
from ..files.workbooks import WORKBOOKS, open_workbook
from .names import DISCARDS, LANDINGS, Meaning, meaning_of

_PROJECTION = re.compile(r"将来|予測|projection|forecast", re.IGNORECASE)
_CONTINUED = re.compile(r"続き|つづき|continued|\bcont\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Candidate:
    """One table, or one column of a table that has several quantities."""

    sheet: str  # the reference of its file or sheet
    picks: tuple[str, ...]
    names: tuple[str, ...]  # the most telling first
    grid: Grid | None  # None if the file cannot be read; `check` will say why
    meaning: Meaning | None

    @property
    def reference(self) -> str:
        return "#".join([self.sheet, *self.picks])

    @property
    def key(self) -> str:
        return self.meaning.key if self.meaning else ""

    @property
    def part(self) -> str:
        return self.meaning.part if self.meaning else ""

    @property
    def is_of_projection(self) -> bool:
        """Whether its own names, or the heading of its sheet, speak of the future."""
        heading = self.grid.texts[:1] if self.grid else []
        return any(_PROJECTION.search(text) for text in (*self.names, *heading))

    @property
    def is_continuation(self) -> bool:
        """Whether its sheet, or its own title, says that it goes on from another."""
        heading = self.grid.texts[:1] if self.grid else []
        return any(_CONTINUED.search(text) for text in (self.sheet, *self.names, *heading))

    def read(self, kind: Kind, wanted: Collection[str] = ()) -> Table | None:
        """Return the table as the model would read it, or None if that fails."""
        grid = self.grid
        if grid is None:
            return None
        picks = []
        try:
            for pick in self.picks:
                if cut := grid.within(pick):
                    grid = cut
                else:
                    picks.append(pick)
            return read_table(grid, kind, picks=picks, wanted=wanted, indices=self.key != "landings")
        except InputError:
            return None

    @cached_property
    def by_age(self) -> Table | None:
        return self.read("age")

    @cached_property
    def by_name(self) -> Table | None:
        return self.read("name")


def _has_several_quantities(table: Found) -> bool:
    return len(table.names) > 1 and all(entry.age for entry in table.data)


def _column_meaning(column: str, whole: Meaning | None) -> Meaning | None:
    """Return what a column holds. In a table of one quantity, its name says whose that is, as a fleet's does."""
    own = meaning_of([column])
    if whole and whole.key in ("catch_at_age", "catch_weight_at_age", "landings"):
        key = "catch_weight_at_age" if whole.key == "catch_weight_at_age" else "catch_at_age"
        as_part = meaning_of([f"caa {column}"])
        if (
            as_part
            and as_part.key == "catch_at_age"
            and (own is None or own.key in ("catch_at_age", "landings"))
        ):
            return Meaning(key, own.part if own and own.key == "catch_at_age" else as_part.part)
    return own


def _settled(candidate: Candidate) -> Candidate:
    """Decide by its layout whether a table that is called "catch" or "landings" is by age."""
    if candidate.key != "landings" or not candidate.by_age or len(candidate.by_age.values) < 2:
        return candidate
    is_landed = any(re.search("land|水揚", name.lower()) for name in candidate.names)
    part = " ".join(filter(None, [candidate.part, LANDINGS if is_landed else ""]))
    return replace(candidate, meaning=Meaning("catch_at_age", part))


def _name_in_corner(table: Found) -> str:
    """Return the text where a table's years and ages meet, if it names a quantity by age."""
    block = table.blocks[0]
    corner = next((cell for cell in block.header[block.columns.start :] if cell != ""), "")
    is_by_age = block.layout == "years across" and all(entry.age for entry in table.data)
    return corner if is_by_age and isinstance(corner, str) and meaning_of([corner]) else ""


def _in_grid(sheet: str, name: str, grid: Grid) -> Iterator[Candidate]:
    tables = find_tables(grid, "age")[0]
    of_sheet = meaning_of([name])
    if not tables or (of_sheet and of_sheet.key == "indices" and not of_sheet.part):
        if tables or of_sheet:  # all of a sheet's indices are read together
            yield Candidate(sheet, (), (name,), grid, of_sheet)
        return
    for table, pick in zip(tables, picks_for(tables), strict=True):
        picks = (pick,) if len(tables) > 1 else ()
        names = (table.title,) if picks and table.title else (name, table.title)
        if not (table.title and meaning_of([table.title])) and (corner := _name_in_corner(table)):
            names = (corner,)
        whole = meaning_of(names) or (of_sheet if of_sheet and of_sheet.key == "indices" else None)
        if picks and table.title and not whole and of_sheet:  # as under a title that names only the fleet
            whole = _column_meaning(table.title, of_sheet)
        if _has_several_quantities(table) and not (whole and whole.key == "indices"):
            for column in table.names:
                yield Candidate(sheet, (*picks, column), (column,), grid, _column_meaning(column, whole))
        else:
            headings = table.names if len(table.names) == 1 else []
            yield Candidate(sheet, picks, names, grid, whole or meaning_of(headings))


def _in_file(path: Path, folder: Path) -> Iterator[Candidate]:
    file = path.relative_to(folder).as_posix()
    book = open_workbook(path) if path.suffix.lower() in WORKBOOKS else None
    sheets = book.sheets if book else [""]
    for sheet in sheets:
        reference = f"{file}#{sheet.strip()}" if len(sheets) > 1 else file
        name = sheet if len(sheets) > 1 or meaning_of([sheet]) else path.stem
        try:
            grid = book.grid(sheet) if book else read_grid(path)
        except InputError:
            if meaning := meaning_of([name]):
                yield Candidate(reference, (), (name,), None, meaning)
        else:
            yield from map(_settled, _in_grid(reference, name, grid))


def _without_shared_words(candidates: list[Candidate]) -> list[Candidate]:
    """Drop the words that the names of all the catches and weights share, such as the stock's in `had_catage`."""
    main = [c for c in candidates if c.key in ("catch_at_age", "weight_at_age", "catch_weight_at_age")]
    if len({candidate.key for candidate in main}) < 2:
        return candidates
    shared = set.intersection(*(set(candidate.part.split()) for candidate in main)) - {LANDINGS, DISCARDS}

    def without_them(candidate: Candidate) -> Candidate:
        part = " ".join(word for word in candidate.part.split() if word not in shared)
        return (
            replace(candidate, meaning=Meaning(candidate.key, part)) if part != candidate.part else candidate
        )

    return [without_them(candidate) for candidate in candidates]


def candidates_in(paths: Iterable[Path], folder: Path) -> tuple[list[Candidate], list[InputError]]:
    """Return the tables of some files, with references from `folder`, and the faults of workbooks that do not open."""
    candidates: list[Candidate] = []
    faults = []
    for path in paths:
        try:
            candidates += _in_file(path, folder)
        except InputError as fault:
            faults.append(fault)
    return _without_shared_words(candidates), faults
