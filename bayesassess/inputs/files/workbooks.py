"""Stage 1 for Excel files: each sheet's values, with merged cells filled and footnote marks left out."""

import datetime
import functools
import io
import re
import warnings
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ..limits import MAX_FILE_BYTES
from .grid import Grid, grid_of
from .text import read_bytes, too_large

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
Span = tuple[int, int, int, int]  # first and last line, first and last column


class Workbook(ABC):
    sheets: list[str]

    def __init__(self, path: Path) -> None:
        self.path, self.grid = path, functools.cache(self._grid)

    @abstractmethod
    def _rows(self, sheet: str) -> Iterator[tuple[int, list[object]]]: ...

    @abstractmethod
    def _merges(self, sheet: str) -> Iterator[Span]: ...

    def _grid(self, sheet: str) -> Grid:
        grid, merged = grid_of(f"{self.path}#{sheet}", self._rows(sheet)), {}
        width = max(map(len, grid.rows.values()))
        for row in grid.rows.values():
            row += [""] * (width - len(row))
        for top, bottom, left, right in self._merges(sheet):
            if top in grid.rows and left < width:
                for line in filter(grid.rows.__contains__, range(top, min(bottom, max(grid.rows)) + 1)):
                    for column in range(left, min(right + 1, width)):
                        grid.rows[line][column], merged[line, column] = grid.rows[top][left], (top, left)
                del merged[top, left]
        return replace(grid, merged=merged)


def _shown(value: object, number_format: str | None) -> object:
    """A date whose format shows only its year is that year."""
    if isinstance(value, datetime.date) and not re.search(
        "[md]", re.sub(r'"[^"]*"|\[[^]]*]', "", number_format or "m").lower()
    ):
        return value.year
    return value


def _without_superscripts(archive: zipfile.ZipFile) -> bytes | None:
    """A raised digit is a footnote mark, which openpyxl would join to the number. None if there are none."""
    parts = {name: archive.read(name) for name in archive.namelist()}
    raised = re.compile(rb"<r>(?:(?!</r>).)*?superscript.*?</r>", re.S)
    if not (
        marked := [name for name, part in parts.items() if name.endswith(".xml") and b"superscript" in part]
    ):
        return None
    with zipfile.ZipFile(content := io.BytesIO(), "w") as copy:
        for name, part in parts.items():
            copy.writestr(name, raised.sub(b"", part) if name in marked else part)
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
            self.values, self.formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=cached)
                for cached in (True, False)
            )
        self.sheets = [sheet.title for sheet in self.values.worksheets]

    def _rows(self, sheet: str) -> Iterator[tuple[int, list[object]]]:
        values, formulas = self.values[sheet], self.formulas[sheet]
        values.reset_dimensions()  # some programs record a wrong size
        formulas.reset_dimensions()
        for line, (shown, typed) in enumerate(zip(values.iter_rows(), formulas.values, strict=True), 1):
            row = []
            for cell, formula in zip(shown, typed, strict=True):
                if (value := cell.value) is None and formula and cell.data_type != "str":
                    place, remedy = f"sheet {sheet}, cell {cell.coordinate}", "Open and save it in Excel"
                    raise InputError.at(self.path, place, "a formula that was never calculated", remedy)
                row.append(_shown(value, cell.number_format) if isinstance(value, datetime.date) else value)
            yield line, row

    def _merges(self, sheet: str) -> Iterator[Span]:
        """openpyxl gives these only when it holds the whole workbook in memory."""
        from openpyxl.utils import range_boundaries

        for cells in re.findall(
            rb'<(?:\w+:)?mergeCell ref="([A-Z0-9:]+)"', self.archive.read(self.values[sheet]._worksheet_path)
        ):
            left, top, right, bottom = range_boundaries(cells.decode())
            yield top, bottom, left - 1, right - 1


class _Xls(Workbook):
    def __init__(self, path: Path, content: bytes) -> None:
        import xlrd

        super().__init__(path)
        self.book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
        self.sheets = self.book.sheet_names()

    def _rows(self, sheet: str) -> Iterator[tuple[int, list[object]]]:
        import xlrd

        book, own = self.book, self.book.sheet_by_name(sheet)
        for r in range(own.nrows):
            row = []
            for c, cell in enumerate(own.row(r)):
                value = cell.value
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code[value]
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    value = bool(value)
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    shown_as = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                    value = _shown(xlrd.xldate_as_datetime(value, book.datemode), shown_as)
                elif runs := own.rich_text_runlist_map.get((r, c)):
                    spans = zip(runs, [start for start, _ in runs[1:]] + [None], strict=True)
                    value = value[: runs[0][0]] + "".join(
                        value[start:end]
                        for (start, font), end in spans
                        if book.font_list[font].escapement != 1
                    )
                row.append(value)
            yield r + 1, row

    def _merges(self, sheet: str) -> Iterator[Span]:
        return (
            (top + 1, bottom, left, right - 1)
            for top, bottom, left, right in self.book.sheet_by_name(sheet).merged_cells
        )


@functools.lru_cache(2)
def _opened(path: Path, content: bytes) -> Workbook:
    try:
        return (_Xlsx if content.startswith(b"PK") else _Xls)(path, content)
    except InputError:
        raise
    except Exception:  # the libraries have no one error class
        raise InputError.at(path, "", "not a readable workbook", "Save it again as .xlsx") from None


def open_workbook(path: Path) -> Workbook:
    return _opened(path, read_bytes(path))
