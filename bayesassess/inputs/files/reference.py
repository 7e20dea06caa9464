"""From a reference such as `book.xlsx#sheet#title` to a grid, and to what is still to be picked from it."""

import os
import re
from pathlib import Path

from ...errors import InputError
from ...messages import message
from .cells import word
from .grid import Grid, from_text
from .other_kinds import refuse_other_kind
from .workbooks import WORKBOOKS, Workbook, open_workbook


def _possible_ends(text: str) -> list[int]:
    """Return where a name might end, the latest first, since the name of a file or a sheet may hold a hash."""
    return [found.start() for found in re.finditer("#|$", text)][::-1]


def split_reference(reference: str, folder: Path) -> tuple[Path, str]:
    """Return the file that a reference names, and the part after its name."""
    for end in _possible_ends(reference):
        path = folder / reference[:end].replace("\\", "/")
        if os.path.isfile(path):
            break
    return path, reference[end + 1 :]


def _split_sheet(path: Path, sheets: list[str], part: str) -> tuple[str, str]:
    """Return the sheet with the longest name that the part starts with, and the rest of the part."""
    for end in _possible_ends(part):
        exact = [name for name in sheets if name == part[:end]]
        alike = [name for name in sheets if word(name) == word(part[:end])]
        if matches := exact or alike:
            return matches[0], part[end + 1 :]
    if len(sheets) == 1:
        return sheets[0], part
    if part:
        problem = message("workbook_has_no_such_sheet", sheet=part.partition("#")[0])
    else:
        problem = message("workbook_has_several_sheets")
    remedy = message("table_write_one_of", references=[f'"{path.name}#{name.strip()}"' for name in sheets])
    raise InputError.at(path, "", problem, remedy)


def open_grid(
    path: Path, part: str = "", workbooks: dict[Path, Workbook] | None = None
) -> tuple[Grid, list[str]]:
    """Return the cells, cut to any range that is named, and the titles or columns that are named too.

    A caller that reads several tables passes the same `workbooks` each time, so that each file is opened once.
    """
    if path.suffix.lower() in WORKBOOKS:
        book = open_workbook(path, workbooks)
        sheet, part = _split_sheet(path, book.sheets, part)
        grid = book.grid(sheet)
    else:
        refuse_other_kind(path)
        grid = from_text(path)
    picks = []
    for name in filter(None, part.split("#")):
        if cut := grid.within(name):
            grid = cut
        else:
            picks.append(name)
    return grid, picks


def read_grid(path: Path, sheet: str = "") -> Grid:
    """Return the cells of a text file, or of one sheet of a workbook."""
    return open_grid(path, sheet)[0]
