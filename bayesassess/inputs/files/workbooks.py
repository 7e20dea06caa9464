"""Stage 1 for Excel files: the values of each sheet, with merged cells filled and footnote marks kept apart."""

import datetime
import io
import re
import warnings
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...messages import message
from ..limits import MAX_FILE_BYTES
from .grid import Grid, grid_of
from .other_kinds import other_kind
from .text import read_bytes, too_large

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_RAISED_DIGITS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Merge(NamedTuple):
    """A merged range, with both ends included. Lines count from 1, and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int


class Workbook(ABC):
    """An open Excel file. It reads each sheet once, when that is first asked for."""

    sheets: list[str]

    def __init__(self, path: Path) -> None:
        self.path = path
        self._grids: dict[str, Grid] = {}

    @abstractmethod
    def _rows(self, sheet: str) -> Iterator[tuple[int, list[object]]]: ...

    @abstractmethod
    def _merges(self, sheet: str) -> Iterator[Merge]: ...

    def grid(self, sheet: str) -> Grid:
        """Return a sheet's cells. Every cell of a merged range has the value of its first."""
        if sheet not in self._grids:
            self._grids[sheet] = self._read(sheet)
        return self._grids[sheet]

    def _read(self, sheet: str) -> Grid:
        grid = grid_of(f"{self.path}#{sheet}", self._rows(sheet))
        width = max(map(len, grid.rows.values()))
        for row in grid.rows.values():
            row += [""] * (width - len(row))
        last_line = max(grid.rows)
        merged = {}
        for top, bottom, left, right in self._merges(sheet):
            if top not in grid.rows or left >= width:
                continue
            for line in grid.rows.keys() & range(top, min(bottom, last_line) + 1):
                for column in range(left, min(right + 1, width)):
                    grid.rows[line][column] = grid.rows[top][left]
                    merged[line, column] = (top, left)
            del merged[top, left]
        has_default_name = len(self.sheets) == 1 and re.fullmatch(r"(?i)sheet ?\d*", sheet)
        names = (self.path.stem,) if has_default_name else (sheet.strip(), self.path.stem)
        return replace(grid, merged=merged, names=names)


def _as_shown(value: object, number_format: str | None) -> object:
    """Return the year of a date whose format shows only its year, and any other value as it is."""
    codes = re.sub(r'"[^"]*"|\[[^]]*]', "", number_format or "m").lower()
    if isinstance(value, datetime.date) and not re.search("[md]", codes):
        return value.year
    return value


def _superscript(before: str, text: str) -> str:
    """Return what stands for raised text: a mark after a number or a power of ten, and nothing after a name."""
    if re.fullmatch(r"\s*[-+]?[\d.,]+\s*|.*[x×(（] ?10", before, re.S) and text.strip():
        return text.translate(_RAISED_DIGITS) if re.fullmatch(r"[0-9]+\)?", text) else "*"
    return ""


def _with_plain_superscripts(rich_text: re.Match[str]) -> str:
    """Rewrite the XML of one cell's text, whose raised digits openpyxl would join to the number before them."""
    runs = re.split(r"(<r>.*?</r>)", rich_text[0], flags=re.S)
    before = ""
    for position, run in enumerate(runs):
        text = "".join(re.findall(r"<t(?: [^>]*)?>([^<]*)", run))
        if run.startswith("<r>") and re.search("""val=["']superscript""", run):
            text = _superscript(before, text)
            runs[position] = f"<r><t>{text}</t></r>"
        before += text
    return "".join(runs)


def _without_superscripts(archive: zipfile.ZipFile) -> bytes | None:
    """Return a copy of a workbook with no raised text, or None if it has none."""
    parts = {name: archive.read(name) for name in archive.namelist()}
    marked = [name for name, part in parts.items() if name.endswith(".xml") and b"superscript" in part]
    if not marked:
        return None
    for name in marked:
        parts[name] = re.sub(
            r"(?s)<(si|is)>.*?</\1>", _with_plain_superscripts, parts[name].decode()
        ).encode()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name, part in parts.items():
            copy.writestr(name, part)
    return content.getvalue()


class _Xlsx(Workbook):
    def __init__(self, path: Path, content: bytes) -> None:
        import openpyxl

        super().__init__(path)
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(item.file_size for item in self.archive.infolist()) > 4 * MAX_FILE_BYTES:
            raise too_large(path)
        content = _without_superscripts(self.archive) or content
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            self.values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            self.formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=False)
        self.sheets = [sheet.title for sheet in self.values.worksheets]

    def _value(self, sheet: str, cell: Any, formula: object) -> object:
        if cell.value is None and formula and cell.data_type != "str":
            place = message("workbook_place_cell", sheet=sheet, cell=cell.coordinate)
            raise InputError.at(self.path, place, message("workbook_formula_not_calculated"))
        if isinstance(cell.value, datetime.date):
            return _as_shown(cell.value, cell.number_format)
        return cell.value

    def _rows(self, sheet: str) -> Iterator[tuple[int, list[object]]]:
        values = self.values[sheet]
        formulas = self.formulas[sheet]
        values.reset_dimensions()  # some programs record a wrong size
        formulas.reset_dimensions()
        for line, (cells, typed) in enumerate(zip(values.iter_rows(), formulas.values, strict=True), 1):
            yield (
                line,
                [self._value(sheet, cell, formula) for cell, formula in zip(cells, typed, strict=True)],
            )

    def _merges(self, sheet: str) -> Iterator[Merge]:
        """Read the merged ranges from the XML, as openpyxl gives them only with the whole workbook in memory."""
        from openpyxl.utils import range_boundaries

        xml = self.archive.read(self.values[sheet]._worksheet_path)
        for cells in re.findall(rb'<(?:\w+:)?mergeCell ref="([A-Z0-9:]+)"', xml):
            left, top, right, bottom = range_boundaries(cells.decode())
            yield Merge(top, bottom, left - 1, right - 1)


class _Xls(Workbook):
    def __init__(self, path: Path, content: bytes) -> None:
        import xlrd

        super().__init__(path)
        self.book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
        self.sheets = self.book.sheet_names()

    def _plain_text(self, text: str, runs: list[tuple[int, int]]) -> str:
        """Return a text that has several fonts. Each of the `runs` is a starting position and a font."""
        ends = [start for start, _ in runs[1:]] + [len(text)]
        kept = text[: runs[0][0]]
        for (start, font), end in zip(runs, ends, strict=True):
            is_raised = self.book.font_list[font].escapement == 1
            kept += _superscript(kept, text[start:end]) if is_raised else text[start:end]
        return kept

    def _value(self, cell: Any, runs: list[tuple[int, int]] | None) -> object:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            number_format = self.book.format_map[self.book.xf_list[cell.xf_index].format_key].format_str
            return _as_shown(xlrd.xldate_as_datetime(cell.value, self.book.datemode), number_format)
        return self._plain_text(cell.value, runs) if runs else cell.value

    def _rows(self, sheet: str) -> Iterator[tuple[int, list[object]]]:
        own = self.book.sheet_by_name(sheet)
        runs = own.rich_text_runlist_map
        for row in range(own.nrows):
            yield (
                row + 1,
                [self._value(cell, runs.get((row, column))) for column, cell in enumerate(own.row(row))],
            )

    def _merges(self, sheet: str) -> Iterator[Merge]:
        for top, bottom, left, right in self.book.sheet_by_name(sheet).merged_cells:
            yield Merge(top + 1, bottom, left, right - 1)


def _opened(path: Path) -> Workbook:
    content = read_bytes(path)
    try:
        return _Xlsx(path, content) if content.startswith(b"PK") else _Xls(path, content)
    except InputError:
        raise
    except Exception:  # the libraries have no one error class
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError.at(path, "", message("workbook_has_password")) from None
        # A damaged workbook is a zip archive too.
        fault = None if content.startswith(b"PK") else other_kind(path)
        raise InputError.at(path, "", fault or message("workbook_is_unreadable")) from None


def open_workbook(path: Path, workbooks: dict[Path, Workbook] | None = None) -> Workbook:
    """Return an open workbook, and keep it in the caller's `workbooks` so that it is opened only once."""
    workbooks = {} if workbooks is None else workbooks
    if path not in workbooks:
        workbooks[path] = _opened(path)
    return workbooks[path]
