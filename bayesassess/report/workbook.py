"""One Excel workbook: the headline table, the ABC, the projections in FRA's layout, then the tidy tables."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import openpyxl
import pandas as pd
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from ..advice.result import Advice
from ..advice.rules.index_rule import IndexAdvice
from .headline import headline_rows
from .quoted import quoted_table
from .tables import PROBABILITIES, cell_name, knowledge, projected_quantities, shade
from .text import Result, advice_in, all_notes, differences, fit_in
from .words import Words

TIDY_SHEETS = (
    "abc",
    "decision",
    "catch_scenarios",
    "reference_points",
    "reference_f",
    "summary",
    "risk",
    "breakdown",
    "fleets",
    "advice_by_m",
)
LONGEST_SHEET_NAME = 31  # Excel's limit
BOLD = Font(bold=True)
FAINT = Font(color="777777")
WARNING = Font(bold=True, color="B84A00")


def _append(sheet: Worksheet, values: Iterable[object], font: Font | None = None) -> list[Cell]:
    """Add a row and return its cells. Text stays text, though a user's name may start with =."""
    cells = []
    for value in values:
        if isinstance(value, str):
            cell = Cell(sheet, value=ILLEGAL_CHARACTERS_RE.sub("", value))
            cell.data_type = "s"
        else:
            cell = Cell(sheet, value=None if pd.isna(value) else value)
        if font:
            cell.font = font
        cells.append(cell)
    sheet.append(cells)
    return cells


def _new_sheet(book: openpyxl.Workbook, t: Words, *parts: str) -> Worksheet:
    """Add a sheet. In English it has the name of its CSV file, which programs read."""
    name = "".join(part if t.lang == "en" else t(f"sheet_{part}") for part in parts)
    return book.create_sheet(name[:LONGEST_SHEET_NAME])


def _append_projection(sheet: Worksheet, table: pd.DataFrame, quantity: str, t: Words) -> None:
    """Add scenarios down and years across, and shade them if they are probabilities."""
    _append(sheet, [t("scenario"), *table.columns], BOLD)
    numbers = []
    for label, values in zip(table.index, table.to_numpy().tolist(), strict=True):
        numbers += _append(sheet, [label, *values])[1:]
    for cell in numbers:
        cell.number_format = "#,##0"
    if quantity in PROBABILITIES:
        scale = ColorScaleRule("num", 0, shade(0), end_type="num", end_value=100, end_color=shade(100))
        sheet.conditional_formatting.add(f"{numbers[0].coordinate}:{numbers[-1].coordinate}", scale)


def _first_sheet(book: openpyxl.Workbook, result: Result, t: Words) -> None:
    sheet = _new_sheet(book, t, "about")
    sheet.column_dimensions["A"].width = 38
    sheet.column_dimensions["B"].width = 14
    sheet.column_dimensions["C"].width = 14
    _append(sheet, [t.stock(fit_in(result))], BOLD)
    for row in headline_rows(result, t):
        if row.value:
            # The figure as it is quoted, and then as a number that a formula can use.
            _, value, number, _ = _append(sheet, [row.label, row.value, row.number, f" {row.detail}"])
            number.font = FAINT
            number.number_format = "#,##0.00"
            value.font = BOLD
            value.alignment = Alignment(horizontal="right")
        else:
            label, _ = _append(sheet, [row.label, row.detail])
            label.font = WARNING if row.warning else BOLD

    if not isinstance(result, IndexAdvice):
        quoted = quoted_table(advice_in(result), t)
        sheet.append([])
        _append(sheet, [quoted.caption], BOLD)
        _append(sheet, [quoted.reason])
        _append_projection(sheet, quoted.table.rename(index=t.name), quoted.quantity, t)

    sheet.append([])
    for text in (*(text for _, text in result.warnings), *differences(result), *all_notes(result)):
        _append(sheet, [t.note(text)])


def _projection_sheets(book: openpyxl.Workbook, advice: Advice, t: Words) -> None:
    managers: list[tuple[list[str], str, Callable]] = [([], knowledge(advice, t), advice.table)]
    if advice.evaluation:
        managers.append((["estimated_"], t("assuming_shortcut"), advice.evaluation.table))
    for prefix, knows, table_of in managers:
        for quantity in projected_quantities(advice):
            name = f"above_{quantity}" if quantity in PROBABILITIES else f"mean_{quantity}"
            sheet = _new_sheet(book, t, *prefix, name)
            _append(sheet, [t.marked(advice.fit, t(f"t_{quantity}"), knows)], BOLD)
            table = table_of(quantity)
            _append_projection(sheet, table if t.lang == "en" else table.rename(index=t.name), quantity, t)
            sheet.column_dimensions["A"].width = 30
            sheet.freeze_panes = "B3"


def _tidy_sheet(book: openpyxl.Workbook, name: str, table: pd.DataFrame, t: Words) -> None:
    sheet = _new_sheet(book, t, name)
    in_english = t.lang == "en"
    for cell in _append(sheet, table.columns if in_english else map(t.name, table.columns), BOLD):
        sheet.column_dimensions[cell.column_letter].width = max(12, min(len(str(cell.value)) + 2, 34))
    for row in table.to_numpy(object).tolist():
        values = [
            cell_name(value, column, t) if isinstance(value, str) and not in_english else value
            for column, value in zip(table.columns, row, strict=True)
        ]
        _append(sheet, values)
    sheet.freeze_panes = "A2"


def write_workbook(path: Path, result: Result, tables: Mapping[str, pd.DataFrame], t: Words) -> None:
    """Write advice.xlsx. `tables` are the result's CSV files, by name."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    _first_sheet(book, result, t)
    abc, *others = [name for name in TIDY_SHEETS if name in tables]
    _tidy_sheet(book, abc, tables[abc], t)
    if not isinstance(result, IndexAdvice):
        _projection_sheets(book, advice_in(result), t)
    for name in others:
        _tidy_sheet(book, name, tables[name], t)
    book.save(path)
