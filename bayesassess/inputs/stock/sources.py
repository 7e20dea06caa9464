"""Fetch what each [data] key points to, and remember what was read."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from ...errors import InputError, at_key
from ...messages import message
from ..files.cells import plain
from ..files.choosing import find_tables
from ..files.entries import Kind
from ..files.grid import Grid, from_frame
from ..files.other_kinds import refuse_other_kind
from ..files.records import read_records, units_of_records
from ..files.reference import open_grid, split_reference
from ..files.tables import Table, read_table
from ..files.text import read_bytes
from ..files.workbooks import Workbook
from ..formats.contents import Contents, FleetTables, Surveys
from ..formats.lowestoft import header_of, read_lowestoft, read_surveys
from ..formats.lowestoft_folder import ROLES, Files, stock_files
from ..formats.opening import holds_assessment, open_assessment, picked_surveys, picks_in
from ..settings.data import Data
from ..settings.section import Keys
from ..settings.series import ShownSeries
from ..units import COMPARABLE_UNITS, UNIT_KEYS

FRAME = "<DataFrame>"
_COUNTS = ("catch_at_age", "landings")  # their values add up over ages
_PROPORTIONS = ("maturity", "landed_fraction")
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
    opened: dict[tuple[str, bool], Contents] = field(default_factory=dict)  # R and ASAP files, likewise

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
                raise self.fault(key, message("data_missing_from_ices", file=ROLES[key].usual_name))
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

    def _contents(self, key: str, reference: str, only_indices: bool = False) -> Contents:
        if (reference, only_indices) not in self.opened:
            self.opened[reference, only_indices] = open_assessment(*self._file(key, reference), only_indices)
        return self.opened[reference, only_indices]

    @cached_property
    def assessment(self) -> Contents:
        """The contents of the file that `data.assessment` names, which are empty if there is none."""
        if self.data.assessment is None:
            return Contents("")
        path = self._file("assessment", self.data.assessment)[0]
        if not holds_assessment(path):
            refuse_other_kind(path)
            raise self.fault("assessment", message("not_an_assessment", path=path))
        contents = self._contents("assessment", self.data.assessment)
        self.notes += contents.notes
        return contents

    @cached_property
    def _ices_files(self) -> Files:
        if not self.data.ices:
            return {}
        target = self.folder / self.data.ices
        if not target.exists():
            raise self.fault("ices", message("ices_is_no_folder", folder=target))
        return stock_files(target)

    def ices_file(self, role: str) -> Path | None:
        """Return the Lowestoft file that `data.ices` has for a key, or for another role of `ROLES`."""
        paths = self._ices_files.get(role)
        if not paths:
            return None
        if len(paths) > 1:
            raise self.fault(
                "ices", message("lowestoft_rivals", role=role, names=[path.name for path in paths])
            )
        assert self.data.ices
        is_folder = (self.folder / self.data.ices).is_dir()
        folder = self.data.ices if is_folder else Path(self.data.ices).parent.as_posix()
        return self._record(f"{folder}/{paths[0].name}", paths[0])

    def implied_keys(self) -> Keys:
        """Return the keys of [data] that the files themselves settle, such as units, where the model file is silent."""
        weights = [self.data.weight_at_age, self.data.catch_weight_at_age]
        paths = [split_reference(given, self.folder)[0] for given in weights if isinstance(given, str)]
        in_kg = {"weight_unit": "kg"} if any(map(header_of, paths)) else {}
        return in_kg | self.assessment.settings.get("data", {})

    def fleets(self) -> list[FleetTables]:
        """Return the fleets that have tables of numbers in the files of `ices` or `assessment`."""
        if "landed_fraction" in self._ices_files and "catch_at_age" in self._ices_files:
            return []
        landed, discarded = (self._ices_table(role) for role in ("landed_numbers", "discarded_numbers"))
        if not (landed or discarded):
            return list(self.assessment.fleets)
        landings = FleetTables("landings", landed, self.table("landings_weight_at_age"))
        discards = FleetTables("discards", discarded, self.table("discard_weight_at_age"), discards=True)
        return [landings, discards] if discarded or self.has("catch_at_age") else [landings]

    def _ices_table(self, role: str) -> Table | None:
        path = self.ices_file(role)
        return self._noted(role, role, read_lowestoft(path)) if path else None

    def _is_lowestoft(self, path: Path) -> bool:
        """Return whether a file is to be read as Lowestoft's. Beside `ices`, even one with a faulty header is."""
        return bool(header_of(path) or (self.data.ices and path.suffix.lower() == ".dat"))

    def _in_other_format(self, key: str, label: str, reference: str, kind: Kind) -> Table | None:
        """Return the table for `key` in another program's file, or None if the reference is to a plain table."""
        path = self._file(label, reference)[0]
        if holds_assessment(path):
            tables = self._contents(label, reference).tables
            if key not in tables:
                raise self.fault(label, message("file_lacks_table", path=path))
            return tables[key]
        if not self._is_lowestoft(path):
            return None
        table = read_lowestoft(path)
        if kind == "age":
            return table
        if (table.values.nunique() > 1).any():
            raise InputError.at(path, "", message("lowestoft_not_yearly"))
        return replace(table, values=table.values.iloc[:1].set_axis(["value"]))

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
        if key in _PROPORTIONS and "percent" in table.units and table.values.max(axis=None) > 1:
            self.notes.append(message("percentages_read_as_proportions", key=key))
            return replace(table, values=table.values / 100)
        return table

    def table(self, key: str, kind: Kind = "age") -> Table | None:
        """Return the table of a key. It is None if the key is absent, or is a number or a list."""
        given = getattr(self.data, key)
        if isinstance(given, str):
            return self.referenced(key, given, kind)
        if given is not None:
            return None
        table = self.assessment.tables.get(key)
        return self._noted(key, key, table) if table else self._ices_table(key)

    def referenced(
        self, key: str, reference: str, kind: Kind = "age", label: str | None = None, name: str | None = None
    ) -> Table:
        """Return the table at a reference, read as `key` requires.

        `label` names a key that lies deeper in [data], and `name` is the model file's name for the table's one series.
        """
        label = label or key
        if label not in self.frames and (table := self._in_other_format(key, label, reference, kind)):
            return self._noted(key, label, table)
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
        if label in self.frames:
            return None
        path, part = self._file(label, reference)
        if holds_assessment(path):
            surveys = self._contents(label, reference, only_indices=True).surveys
            if surveys is None:
                raise self.fault(label, message("file_lacks_table", path=path))
            return surveys
        return picked_surveys(path, read_surveys(path), picks_in(part)) if self._is_lowestoft(path) else None

    def names_assessment(self, label: str, reference: str) -> bool:
        """Return whether a reference is to an R or ASAP file."""
        return holds_assessment(self._file(label, reference)[0])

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
        if not names:
            raise self.fault(f"series ({series.title})", message("series_has_no_ages"))
        columns = {
            name: read_table(grid, "age", self.data.decimal, [name]).values.iloc[:, 0] for name in names
        }
        return pd.DataFrame(columns).T
