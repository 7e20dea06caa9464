"""Short HTML displays for notebooks. The report uses them too."""

from html import escape

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.result import Advice
from .tables import breakdown_table, projected_quantities, shaded
from .text import all_notes, breakdown_caption, paragraphs
from .words import Words


def table_html(cells: pd.DataFrame, caption: str) -> str:
    return cells.to_html(index=False, border=0).replace(
        "<thead>", f"<caption>{escape(caption)}</caption><thead>", 1
    )


def advice_html(advice: Advice) -> str:
    t = Words()
    parts = [
        f"<h4>{escape(advice.model.name)}</h4>",
        *(f"<p>{escape(text)}</p>" for text in paragraphs(advice, t)),
    ]
    if advice.goal in projected_quantities(advice):
        parts.append(shaded(advice, advice.goal, t).to_html())
    return "\n".join(parts + [f"<p><small>Note: {escape(note)}</small></p>" for note in all_notes(advice)])


def comparison_html(comparison: Comparison, t: Words | None = None) -> str:
    t = t or Words()
    return table_html(breakdown_table(comparison, t), breakdown_caption(comparison, t))
