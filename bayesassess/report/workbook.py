"""One Excel workbook: the tables in FRA's layout, then the tidy ones."""

import itertools
from collections.abc import Iterable, Mapping
from pathlib import Path

import openpyxl
import pandas as pd
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet

from ..advice.rules.index_rule import IndexAdvice
from .tables import PROBABILITIES, knowledge, projected_quantities, shade
from .text import Result, advice_in, all_notes, answers, fit_in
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


def _projection_sheet(
    book: openpyxl.Workbook, name: str, title: str, table: pd.DataFrame, t: Words, chances: bool
) -> None:
    rows = [
        [title],
        [t("scenario"), *table.columns],
        *(table if t.lang == "en" else table.rename(index=t.name)).itertuples(),
    ]
    sheet = _sheet(book, name, rows, 10)
    sheet.freeze_panes = "B3"
    for row in sheet.iter_rows(min_row=3, min_col=2):
        for cell in row:
            cell.number_format = "#,##0"
            if chances:
                cell.fill = PatternFill("solid", fgColor=shade(cell.value))


def write_workbook(path: Path, result: Result, tidy: Mapping[str, pd.DataFrame], t: Words) -> None:
    """In English, sheets and columns have the names of the CSV files, which programs read."""
    book, fit = openpyxl.Workbook(), fit_in(result)
    book.remove(book.active)

    def named(key: str) -> str:
        return key if t.lang == "en" else t(f"sheet_{key}")

    about = [
        t.stock(fit),
        *(t.note(text) for _, text in result.warnings),
        *answers(result, t).values(),
        *map(t.note, all_notes(result)),
    ]
    if not isinstance(result, IndexAdvice):
        about.append(f"{t('t_abc')} · {knowledge(advice_in(result), t)}")
    _sheet(book, named("about"), ([line] for line in about), 100)
    if not isinstance(result, IndexAdvice):
        advice = advice_in(result)
        managers = [("", knowledge(advice, t), advice.table)]
        if advice.evaluation:
            managers.append(("estimated_", t("assuming_shortcut"), advice.evaluation.table))
        for (prefix, knows, table), quantity in itertools.product(managers, projected_quantities(advice)):
            title, chances = (
                " · ".join([t(f"t_{quantity}"), knows, *map(t, fit.cautions)]),
                quantity in PROBABILITIES,
            )
            name = (named(prefix) if prefix else "") + named(f"{'above' if chances else 'mean'}_{quantity}")
            _projection_sheet(book, name, title, table(quantity), t, chances)
    for name, table in tidy.items():
        if t.lang != "en":
            table = table.map(lambda value: t.name(value) if isinstance(value, str) else value).rename(
                columns=t.name
            )
        _sheet(book, named(name), [table.columns, *table.itertuples(index=False)], 12).freeze_panes = "A2"
    book.save(path)
