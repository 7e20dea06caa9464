"""From a reference such as `book.xlsx#sheet#title` to a grid, and to what is still to be picked from it."""

import os
import re
from pathlib import Path

from ...errors import InputError
from .cells import word
from .grid import Grid, from_text
from .workbooks import WORKBOOKS, open_workbook


def split_reference(reference: str, folder: Path) -> tuple[Path, str]:
    """The file, and the part after its name. A file's own name may hold a hash."""
    ends = [found.start() for found in re.finditer("#|$", reference)]
    paths = [folder / reference[:end].replace("\\", "/") for end in ends]
    chosen = next((i for i in reversed(range(len(ends))) if os.path.isfile(paths[i])), 0)
    return paths[chosen], reference[ends[chosen] + 1 :]


def _sheet(path: Path, sheets: list[str], part: str) -> tuple[str, str]:
    """The longest name that the part starts with, since a sheet's name may hold a hash too."""
    for end in reversed([found.start() for found in re.finditer("#|$", part)]):
        if matches := [name for name in sheets if name == part[:end]] or [
            name for name in sheets if word(name) == word(part[:end])
        ]:
            return matches[0], part[end + 1 :]
    if len(sheets) == 1:
        return sheets[0], part
    problem = f"has no sheet named {part.partition('#')[0]!r}" if part else "has several sheets"
    raise InputError.at(
        path, "", problem, "Write one of: " + ", ".join(f'"{path.name}#{name.strip()}"' for name in sheets)
    )


def open_grid(path: Path, part: str = "") -> tuple[Grid, list[str]]:
    """The cells, cut to any range that is named, and the titles or columns that are named too."""
    if path.suffix.lower() in (".ods", ".numbers"):
        raise InputError.at(path, "", "this spreadsheet format is not read", "Save it as .xlsx or CSV")
    if path.suffix.lower() in WORKBOOKS:
        book = open_workbook(path)
        sheet, part = _sheet(path, book.sheets, part)
        grid = book.grid(sheet)
    else:
        grid = from_text(path)
    picks = []
    for name in filter(None, part.split("#")):
        if cut := grid.within(name):
            grid = cut
        else:
            picks.append(name)
    return grid, picks


def read_grid(path: Path, sheet: str = "") -> Grid:
    return open_grid(path, sheet)[0]
