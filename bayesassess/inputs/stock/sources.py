"""Fetch what each [data] key points to, and remember what was read."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ...errors import InputError, at_key
from ...messages import message
from ..files.cells import plain
from ..files.choosing import find_tables
from ..files.entries import Kind
from ..files.grid import Grid, from_frame
from ..files.records import read_records, units_of_records
from ..files.reference import open_grid, split_reference
from ..files.tables import Table, read_table
from ..files.text import read_bytes
from ..files.workbooks import Workbook
from ..formats.contents import Contents, Surveys
from ..formats.lowestoft import read_lowestoft, read_surveys
from ..formats.lowestoft_folder import FILES
from ..settings.data import Data
from ..settings.series import ShownSeries
from ..units import COMPARABLE_UNITS, UNIT_KEYS

FRAME = "<DataFrame>"
_COUNTS = ("catch_at_age", "landings")  # their values add up over ages
_INDICES = ("indices", "index_cv", "index_variance")
_UNIT_KEYS = UNIT_KEYS | {
    "landings_weight_at_age": "weight_unit",
    "discard_weight_at_age": "weight_unit",
    "survey_numbers": "catch_unit",
    "catch_by_category": "landings_unit",
}


@dataclass
class Sources:
    """The files behind a model file's [data] table. Reading them fills `hashes`, `notes` and `places`."""

    data: Data
    origin: str  # the model file, for messages
    folder: Path
    frames: Mapping[str, pd.DataFrame]  # by the key that holds each, as `maturity` or `indices (spring)`
    index_names: Sequence[str] = ()  # as the model file spells them
    hashes: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)  # where each key's table was found
    workbooks: dict[Path, Workbook] = field(default_factory=dict)  # those already opened

    def index_name(self, label: str) -> str:
        """Return the model file's spelling of a table's label, which may differ in the width of its characters."""
        return next((name for name in self.index_names if plain(name) == plain(label)), label)

    def fault(self, key: str, problem: str, remedy: str = "") -> InputError:
        """Return the error for a fault in one key of [data]."""
        return InputError.at(self.origin, at_key(f"data.{key}"), problem, remedy)

    def has(self, key: str) -> bool:
        """Return whether the key is given, by the model file or by the files of `ices` or `assessment`."""
        return (
            getattr(self.data, key) is not None or bool(self.ices_file(key)) or key in self.assessment.tables
        )

    def require(self, *keys: str) -> None:
        """Refuse the model unless all of these keys are given."""
        for key in keys:
            if self.has(key):
                continue
            if self.data.ices:
                raise self.fault(key, message("data_missing_from_ices", file=FILES[key]))
            if self.data.assessment:
                raise self.fault(key, message("data_missing_from_assessment", file=self.data.assessment))
            raise self.fault(key, message("data_key_missing"))

    def refuse(self, life_cycle: str, *keys: str) -> None:
        """Refuse the model if it gives any of these keys, for which its life cycle has no use."""
        for key in keys:
            if getattr(self.data, key) is not None:
                raise self.fault(key, message("data_key_of_other_life_cycle", life_cycle=life_cycle))

    def refuse_all_but(self, life_cycle: str, *used: str) -> None:
        """Refuse every key that names data, but for those that the life cycle uses."""
        naming_data = [
            key for key, own in Data.model_fields.items() if own.default is None and key != "decimal"
        ]
        self.refuse(life_cycle, *(key for key in naming_data if key not in used))

    def _record(self, name: str, path: Path) -> Path:
        self.hashes[name] = hashlib.sha256(read_bytes(path)).hexdigest()
        return path

    @property
    def assessment(self) -> Contents:
        """The contents of the file that `data.assessment` names, which are empty if there is none."""
        return Contents("")

    def ices_file(self, key: str) -> Path | None:
        """Return the Lowestoft file that stands for `key`, unless the model file gives that key itself."""
        given = getattr(self.data, key)
        if isinstance(given, str) and given.lower().endswith(".dat") and self.data.ices:
            return self._record(given, self.folder / given)
        if not self.data.ices or given is not None or key not in FILES:
            return None
        folder = self.folder / self.data.ices
        if not folder.is_dir():
            raise self.fault("ices", message("ices_is_no_folder", folder=folder))
        found = [path for path in folder.iterdir() if path.name.lower() == FILES[key]]
        return self._record(f"{self.data.ices}/{found[0].name}", found[0]) if found else None

    def _file(self, key: str, reference: str) -> tuple[Path, str]:
        """Return the file of a reference, and the part after its name."""
        path, part = split_reference(reference, self.folder)
        if not os.path.isfile(path):
            raise self.fault(key, message("data_file_absent", path=path))
        return self._record(reference, path), part

    def grid(self, key: str, reference: str | None = None) -> tuple[Grid, list[str]]:
        """Return the cells, and the titles or columns that the reference goes on to name."""
        if key in self.frames:
            self.hashes[key] = hashlib.sha256(self.frames[key].to_csv().encode()).hexdigest()
            return from_frame(self.frames[key], f"DataFrame {key}"), []
        return open_grid(*self._file(key, reference or getattr(self.data, key)), self.workbooks)

    def _unit(self, key: str, units: frozenset[str], place: str) -> str:
        """Return the model file's unit for the table, which the table's own title must not contradict."""
        unit_key = _UNIT_KEYS.get(key)
        if not unit_key:
            return ""
        unit = getattr(self.data, unit_key)
        stated = units & COMPARABLE_UNITS[unit_key]
        if stated and unit not in stated:
            others = " or ".join(sorted(stated))
            raise self.fault(unit_key, message("unit_contradicted", unit=unit, place=place, stated=others))
        return unit

    def _noted(self, key: str, label: str, table: Table) -> Table:
        self.notes += table.notes
        self.places[label] = ", ".join(filter(None, [table.place, self._unit(key, table.units, table.place)]))
        return table

    def table(self, key: str, kind: Kind = "age") -> Table | None:
        """Return the table of a key. It is None if the key is absent, or is a number or a list."""
        given = getattr(self.data, key)
        if isinstance(given, str):
            return self.referenced(key, given, kind)
        if given is not None:
            return None
        if path := self.ices_file(key):
            return self._noted(key, key, read_lowestoft(path))
        table = self.assessment.tables.get(key)
        return table and self._noted(key, key, table)

    def referenced(
        self, key: str, reference: str, kind: Kind = "age", label: str | None = None, name: str | None = None
    ) -> Table:
        """Return the table at a reference, read as `key` requires.

        `label` names a key that lies deeper in [data], and `name` is the model file's name for the table's one series.
        """
        label = label or key
        if reference.lower().endswith(".dat") and self.data.ices:
            return self._noted(key, label, read_lowestoft(self._record(reference, self.folder / reference)))
        grid, picks = self.grid(label, reference)
        wanted = list(self.index_names)
        if name:
            grid = replace(grid, names=(name,))
            wanted.append(name)
        decimal = self.data.decimal
        table = read_table(grid, kind, decimal, picks, wanted, counts=key in _COUNTS, indices=key in _INDICES)
        return self._noted(key, label, table)

    def surveys(self, label: str, reference: str | None) -> Surveys | None:
        """Return the surveys in another program's file; with no reference, those of `ices` or `assessment`.

        A reference to a plain table gives None.
        """
        if reference is None:
            path = self.ices_file("indices")
            return read_surveys(path) if path else self.assessment.surveys
        if reference.lower().endswith(".dat") and self.data.ices:
            return read_surveys(self._record(reference, self.folder / reference))
        return None

    def records(self, key: str, labels: list[str]) -> tuple[str, pd.DataFrame]:
        """Return where a long table is, and its columns of labels with the one other column as `value`."""
        grid = self.grid(key)[0]
        rows = read_records(grid, labels, self.data.decimal)
        self._unit(key, units_of_records(grid, labels), grid.source)
        return grid.source, rows

    def shown(self, series: ShownSeries) -> pd.DataFrame:
        """Return the table of a [[series]] entry, with series down, and years or ages across."""
        grid, picks = self.grid(f"series ({series.title})", series.table)
        if series.axis == "year":
            return read_table(grid, "name", self.data.decimal, picks).values
        names = picks or [name for table in find_tables(grid, "age")[0] for name in table.names]
        columns = {
            name: read_table(grid, "age", self.data.decimal, [name]).values.iloc[:, 0] for name in names
        }
        return pd.DataFrame(columns).T
