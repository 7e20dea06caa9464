"""Fetch what each [data] key points to, and remember what was read."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ..files.cells import plain
from ..files.choosing import find_tables
from ..files.entries import Kind
from ..files.grid import Grid, from_frame
from ..files.reference import open_grid, split_reference
from ..files.tables import Table, read_table
from ..files.text import read_bytes
from ..settings.data import Data
from ..settings.series import ShownSeries
from ..units import COMPARABLE_UNITS, UNIT_KEYS
from . import lowestoft

FRAME = "<DataFrame>"


@dataclass
class Sources:
    data: Data
    origin: str  # the model file, for messages
    folder: Path
    frames: Mapping[str, pd.DataFrame]
    index_names: Sequence[str] = ()  # as the model file spells them
    hashes: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)  # where each key's table was found

    def index_name(self, label: str) -> str:
        """The model file's spelling of a table's label, which may differ in the width of its characters."""
        return next((name for name in self.index_names if plain(name) == plain(label)), label)

    def fault(self, key: str, problem: str, remedy: str) -> InputError:
        return InputError.at(self.origin, f"key data.{key}", problem, remedy)

    def require(self, *keys: str) -> None:
        for key in keys:
            if getattr(self.data, key) is None and not self.ices_file(key):
                remedy = f"Add {lowestoft.FILES[key]} to the ices folder" if self.data.ices else "Add it"
                raise self.fault(key, "missing", remedy)

    def refuse(self, life_cycle: str, *keys: str) -> None:
        for key in keys:
            if getattr(self.data, key) is not None:
                raise self.fault(
                    key, f'not used with life_cycle = "{life_cycle}"', "Remove it, or change life_cycle"
                )

    def _record(self, name: str, path: Path) -> Path:
        self.hashes[name] = hashlib.sha256(read_bytes(path)).hexdigest()
        return path

    def ices_file(self, key: str) -> Path | None:
        """The Lowestoft file that stands for `key`, unless the model file gives that key itself."""
        given = getattr(self.data, key)
        if isinstance(given, str) and given.lower().endswith(".dat") and self.data.ices:
            return self._record(given, self.folder / given)
        if not self.data.ices or given is not None or key not in lowestoft.FILES:
            return None
        folder = self.folder / self.data.ices
        if not folder.is_dir():
            raise self.fault("ices", f"{folder} is not a folder", "Name the folder that holds cn.dat")
        found = [path for path in folder.iterdir() if path.name.lower() == lowestoft.FILES[key]]
        return self._record(f"{self.data.ices}/{found[0].name}", found[0]) if found else None

    def grid(self, key: str, reference: str | None = None) -> tuple[Grid, list[str]]:
        """The cells, and the titles or columns that the reference goes on to name."""
        if key in self.frames:
            self.hashes[key] = hashlib.sha256(self.frames[key].to_csv().encode()).hexdigest()
            return from_frame(self.frames[key], f"DataFrame {key}"), []
        reference = reference or getattr(self.data, key)
        path, part = split_reference(reference, self.folder)
        if not os.path.isfile(path):
            raise self.fault(
                key, f"there is no file {path}", "Check the name; paths are relative to the model file"
            )
        self._record(reference, path)
        return open_grid(path, part)

    def _unit(self, key: str, table: Table) -> str:
        """The model file's unit for the table, which the table's own title must not contradict."""
        if not (unit_key := UNIT_KEYS.get(key)):
            return ""
        unit, stated = getattr(self.data, unit_key), table.units & COMPARABLE_UNITS[unit_key]
        if stated and unit not in stated:
            problem = f"is {unit}, but {table.place} says {' or '.join(sorted(stated))}"
            raise self.fault(unit_key, problem, "Set it to match, or convert the table and correct its title")
        return unit

    def table(self, key: str, kind: Kind = "age") -> Table | None:
        if path := self.ices_file(key):
            table = replace(lowestoft.read_lowestoft(path), place=path.name)
        elif isinstance(getattr(self.data, key), str):
            grid, picks = self.grid(key)
            table = read_table(
                grid,
                kind,
                self.data.decimal,
                picks,
                self.index_names,
                counts=key in ("catch_at_age", "landings"),
            )
        else:
            return None
        self.notes += table.notes
        self.places[key] = ", ".join(filter(None, [table.place, self._unit(key, table)]))
        return table

    def shown(self, series: ShownSeries) -> pd.DataFrame:
        """Series down, and years or ages across."""
        grid, picks = self.grid(f"series ({series.title})", series.table)
        if series.axis == "year":
            return read_table(grid, "name", self.data.decimal, picks).values
        names = picks or [name for table in find_tables(grid, "age")[0] for name in table.names]
        return pd.DataFrame(
            {name: read_table(grid, "age", self.data.decimal, [name]).values.iloc[:, 0] for name in names}
        ).T
