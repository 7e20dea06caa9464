"""Turn a text file, a worksheet or a DataFrame into rows of cells."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ..limits import MAX_FILE_BYTES, MAX_TABLE_CELLS
from .cells import YEAR_WORDS, Cell, parse_year, word

WORKBOOKS = (".xlsx", ".xlsm")


@dataclass(frozen=True)
class Grid:
    """Rows by their line number, empty rows left out."""

    source: str
    rows: dict[int, list[Cell]]
    delimiter: str | None = None  # None where cells cannot slip out of their column


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            remedy = "Check the name; paths are relative to the model file"
            raise InputError.at(path, "", "no such file", remedy)
        if path.stat().st_size > MAX_FILE_BYTES:
            raise _too_large(path)
        return path.read_bytes()
    except OSError as error:
        remedy = "Close it in other programs and check its permissions"
        raise InputError.at(path, "", f"cannot be read ({error.strerror})", remedy) from None


def _too_large(source: object) -> InputError:
    problem = f"larger than the limit of {MAX_FILE_BYTES >> 20} MB or {MAX_TABLE_CELLS:,} cells"
    return InputError.at(source, "", problem, "Keep only the table that the assessment needs")


def read_text(path: Path) -> str:
    raw = read_bytes(path)
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw:
        encodings = ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    else:
        # A wrong code page can garble only a name, which then fails to match; digits are the same in all.
        encodings = ["utf-8-sig", "cp932", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")
    raise InputError.at(path, "", "not text in UTF-8, UTF-16 or Shift-JIS", "Save it as CSV UTF-8 or .xlsx")


def _grid(source: str, rows: Any, delimiter: str | None = None) -> Grid:
    kept, size = {}, 0
    for line, row in rows:
        size += len(row) + 1
        if size > MAX_TABLE_CELLS:
            raise _too_large(source)
        cells = [_cell(value) for value in row]
        if any(cell != "" for cell in cells) and not str(cells[0]).startswith("#"):
            kept[line] = cells
    if not kept:
        raise InputError.at(source, "", "empty", "Put the table in it")
    return Grid(source, kept, delimiter)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\ufeff\u200b")
    if value is None or value is pd.NA or value != value:
        return ""
    return float(value) if pd.api.types.is_number(value) and not isinstance(value, bool) else str(value)


def _from_text(path: Path) -> Grid:
    text = read_text(path)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].splitlines() if line.strip()]
        # Commas come last, as they may be decimal marks between the other delimiters.
        used = (d for d in "\t;|," if 2 * sum(d in line.strip(" ") for line in lines) >= len(lines))
        delimiter = next(used, "," if any("," in line for line in lines) else " ")
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.splitlines())
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return _grid(str(path), ((reader.line_num, row) for row in reader), delimiter)
    except csv.Error as error:
        raise InputError.at(path, f"line {reader.line_num}", str(error), "Look for a stray quote") from None


def _open_workbook(path: Path, values: bool) -> Any:
    import openpyxl

    content = io.BytesIO(read_bytes(path))
    try:
        unpacked = sum(item.file_size for item in zipfile.ZipFile(content).infolist())
        if unpacked <= 4 * MAX_FILE_BYTES:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions
                return openpyxl.load_workbook(content, read_only=True, data_only=values)
    except Exception:  # openpyxl has no error class of its own
        raise InputError.at(path, "", "not a readable workbook", "Save it again as .xlsx") from None
    raise _too_large(path)


def sheet_names(path: Path) -> list[str]:
    return [sheet.title for sheet in _open_workbook(path, True).worksheets]


def _from_workbook(path: Path, sheet: str) -> Grid:
    names = sheet_names(path)
    if not sheet and len(names) == 1:
        sheet = names[0]
    if sheet not in names:
        problem = f"has no sheet named {sheet!r}" if sheet else "has several sheets"
        raise InputError.at(path, "", problem, f'Write "{path.name}#SHEET" with one of: {", ".join(names)}')
    values, formulas = (_open_workbook(path, cached)[sheet] for cached in (True, False))
    values.reset_dimensions()  # some programs record a wrong size
    formulas.reset_dimensions()

    def rows() -> Any:
        for line, (shown, typed) in enumerate(zip(values.iter_rows(), formulas.values, strict=True), 1):
            for cell, formula in zip(shown, typed, strict=True):
                if cell.value is None and formula and cell.data_type != "str":
                    place, remedy = f"sheet {sheet}, cell {cell.coordinate}", "Open and save it in Excel"
                    raise InputError.at(path, place, "a formula that was never calculated", remedy)
            yield line, [cell.value for cell in shown]

    return _grid(f"{path}#{sheet}", rows())


def from_frame(frame: pd.DataFrame | pd.Series, source: str) -> Grid:
    frame = frame.to_frame("value") if isinstance(frame, pd.Series) else frame
    if frame.empty:
        raise InputError.at(source, "", "empty", "Put the table in it")
    # An unnamed index of small integers only counts rows, unless the table has no label column of its own.
    counts_rows = (
        frame.index.names == [None]
        and pd.api.types.is_integer_dtype(frame.index)
        and parse_year(_cell(frame.columns[0])) is None
        and (parse_year(float(frame.index[0])) is None or word(frame.columns[0]) in YEAR_WORDS)
        and frame.shape[1] > 1
    )
    if not counts_rows:
        frame = frame.reset_index(names=[n or f"Unnamed {i}" for i, n in enumerate(frame.index.names)])
    return _grid(source, enumerate([list(frame.columns), *frame.itertuples(index=False)], 1))


def split_reference(reference: str, folder: Path) -> tuple[Path, str]:
    """`book.xlsx#sheet` or `table.csv#column` as the path and the part after the hash."""
    whole = folder / reference.replace("\\", "/")
    name, _, part = whole.name.partition("#")
    return (whole, "") if not part or whole.is_file() else (whole.with_name(name), part)


def read_grid(path: Path, sheet: str = "") -> Grid:
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError.at(path, "", "this spreadsheet format is not read", "Save it as .xlsx or CSV")
    return _from_workbook(path, sheet) if path.suffix.lower() in WORKBOOKS else _from_text(path)
