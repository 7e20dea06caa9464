"""Fetch what each [data] key points to, and remember what was read."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import pandas as pd

from ...errors import InputError
from ..files.cells import plain
from ..files.grid import WORKBOOKS, Grid, from_frame, read_bytes, read_grid, split_reference
from ..files.tables import Table, read_table
from ..settings.data import Data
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

    def grid(self, key: str) -> tuple[Grid, str]:
        """The cells, and the column of a long table if one is named."""
        if key in self.frames:
            self.hashes[key] = hashlib.sha256(self.frames[key].to_csv().encode()).hexdigest()
            return from_frame(self.frames[key], f"DataFrame {key}"), ""
        reference = getattr(self.data, key)
        path, part = split_reference(reference, self.folder)
        if not path.is_file():
            raise self.fault(
                key, f"there is no file {path}", "Check the name; paths are relative to the model file"
            )
        self._record(reference, path)
        sheet, _, column = part.partition("#") if path.suffix.lower() in WORKBOOKS else ("", "", part)
        return read_grid(path, sheet), column

    def table(self, key: str, kind: Literal["age", "name"] = "age") -> Table | None:
        if path := self.ices_file(key):
            return lowestoft.read_lowestoft(path)
        if not isinstance(getattr(self.data, key), str):
            return None
        grid, column = self.grid(key)
        return read_table(grid, kind, self.data.decimal, column)
