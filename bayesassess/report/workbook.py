"""One Excel workbook: the tables in FRA's layout, then the tidy ones."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import openpyxl
import pandas as pd
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet

from ..advice.result import Advice
from .tables import PROBABILITIES, projected_quantities, shade
from .text import all_notes, paragraphs
from .words import Words


def _sheet(book: openpyxl.Workbook, name: str, rows: Iterable[Iterable[object]], width: int) -> Worksheet:
    sheet = book.create_sheet(name[:31])
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            if isinstance(value, str):
                # A user's name that starts with = must stay text.
                sheet.cell(r, c, ILLEGAL_CHARACTERS_RE.sub("", value)).data_type = "s"
            elif not pd.isna(value):
                sheet.cell(r, c, value)
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = max(width, min(len(str(cell.value)) + 2, 34))
    return sheet


def write_workbook(path: Path, advice: Advice, tidy: Mapping[str, pd.DataFrame], t: Words) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    about = [t.stock(advice.fit), *paragraphs(advice, t), *map(t.note, all_notes(advice))]
    _sheet(book, "about", ([line] for line in about), 100)
    for quantity in projected_quantities(advice):
        table, chance = advice.table(quantity), quantity in PROBABILITIES
        title = " · ".join([t(f"t_{quantity}"), *map(t, advice.fit.cautions)])
        rows = [[title], [t("scenario"), *table.columns], *table.itertuples()]
        sheet = _sheet(book, f"above_{quantity}" if chance else f"mean_{quantity}", rows, 10)
        sheet.freeze_panes = "B3"
        for row in sheet.iter_rows(min_row=3, min_col=2):
            for cell in row:
                cell.number_format = "#,##0"
                if chance:
                    cell.fill = PatternFill("solid", fgColor=shade(cell.value))
    for name, table in tidy.items():
        _sheet(book, name, [table.columns, *table.itertuples(index=False)], 12).freeze_panes = "A2"
    book.save(path)
