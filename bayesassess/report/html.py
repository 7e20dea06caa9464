"""Short HTML displays for notebooks."""

from html import escape

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.evaluation import Evaluation
from ..advice.rules.index_rule import IndexAdvice
from .headline import Row, headline_rows
from .markup import with_code
from .quoted import quoted_table
from .tables import (
    PROBABILITIES,
    breakdown_caption,
    breakdown_table,
    evaluation_notes,
    grid_cells,
    measures_caption,
    measures_table,
    readable,
)
from .text import Result, advice_in, all_notes, differences, fit_in
from .words import Words

_LEFT = 'style="text-align: left"'
_WARNING = ' style="border-left: 4px solid #D55E00"'


def headline_html(rows: list[Row]) -> str:
    """Return the table at the top of the results."""
    lines = []
    for row in rows:
        label = f"<th {_LEFT}>{escape(row.label)}</th>"
        value = f"<td><b>{escape(row.value)}</b></td>" if row.value else ""
        detail = f'<td colspan="{1 if row.value else 2}" {_LEFT}>{with_code(row.detail)}</td>'
        lines.append(f"<tr{_WARNING if row.warning else ''}>{label}{value}{detail}</tr>")
    return "\n".join(["<table>", *lines, "</table>"])


def table_html(cells: pd.DataFrame, caption: str) -> str:
    """Return a table of text cells, as `readable` gives it."""
    table = cells.to_html(index=False, border=0)
    return table.replace("<thead>", f"<caption>{escape(caption)}</caption><thead>", 1)


def _quoted_html(result: Result, t: Words) -> str:
    if isinstance(result, IndexAdvice):
        return ""
    quoted = quoted_table(advice_in(result), t)
    header = "".join(f"<th>{year}</th>" for year in ("", *quoted.table.columns))
    lines = [
        f"<p><b>{escape(quoted.caption)}</b><br>{escape(quoted.reason)}</p>",
        f"<table><tr>{header}</tr>",
    ]
    for row in grid_cells(quoted.table, quoted.quantity in PROBABILITIES, t):
        cells = "".join(f'<td style="{style}">{escape(text)}</td>' for text, style in row)
        lines.append(f"<tr>{cells}</tr>")
    return "\n".join([*lines, "</table>"])


def advice_html(result: Result) -> str:
    """Return the headline table and the table to quote, then a comparison's steps, the warnings and the notes."""
    fit = fit_in(result)
    t = Words(model=fit.model)
    parts = [f"<h4>{escape(fit.model.name)}</h4>", headline_html(headline_rows(result, t))]
    parts.append(_quoted_html(result, t))
    if isinstance(result, Comparison):
        parts.append(table_html(readable(breakdown_table(result, t), t), breakdown_caption(result, t)))
    small_print = [
        *differences(result),
        *(f"{t('warning_label', code=code)}: {text}" for code, text in result.warnings),
        *(t("note_line", text=note) for note in all_notes(result)),
    ]
    return "\n".join(parts + [f"<p><small>{with_code(text)}</small></p>" for text in small_print])


def evaluation_html(evaluation: Evaluation) -> str:
    """Return each manager's measures at the headline scenario."""
    t = Words(model=evaluation.fit.model)
    caption = t.marked(evaluation.fit, measures_caption(evaluation, t))
    notes = [f"<p>{with_code(sentence)}</p>" for sentence in evaluation_notes(evaluation, t)]
    return "\n".join([table_html(readable(measures_table(evaluation), t), caption), *notes])
