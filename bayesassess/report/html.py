"""Short HTML displays for notebooks."""

from html import escape

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.evaluation import Evaluation
from ..advice.result import Advice
from ..advice.rules.index_rule import IndexAdvice
from .tables import breakdown_table, measures_caption, measures_table, projected_quantities, readable, shaded
from .text import Result, all_notes, answers, breakdown_caption
from .words import Words


def table_html(cells: pd.DataFrame, caption: str) -> str:
    return cells.to_html(index=False, border=0).replace(
        "<thead>", f"<caption>{escape(caption)}</caption><thead>", 1
    )


def _warnings_html(result: Result) -> list[str]:
    style = "border-left: 4px solid #D55E00; padding-left: .6em"
    return [
        f'<p style="{style}"><b>Warning ({code}):</b> {escape(text)}</p>' for code, text in result.warnings
    ]


def advice_html(advice: Advice | IndexAdvice) -> str:
    t = Words(model=advice.model)
    parts = [f"<h4>{escape(advice.model.name)}</h4>", *_warnings_html(advice)]
    parts += [f"<p>{escape(text)}</p>" for text in answers(advice, t).values()]
    if isinstance(advice, Advice) and advice.goal in projected_quantities(advice):
        parts.append(shaded(advice, advice.goal, t).to_html())
    return "\n".join(parts + [f"<p><small>Note: {escape(note)}</small></p>" for note in all_notes(advice)])


def comparison_html(comparison: Comparison) -> str:
    t = Words(model=comparison.posterior.model)
    table = table_html(readable(breakdown_table(comparison, t), t), breakdown_caption(comparison, t))
    return "\n".join([*_warnings_html(comparison), table])


def evaluation_html(evaluation: Evaluation) -> str:
    t = Words(model=evaluation.fit.model)
    caption = measures_caption(evaluation, t)
    skipped = [
        f"<p>{escape(t('t_no_manager', manager=name, reason=why))}</p>"
        for name, why in evaluation.skipped.items()
    ]
    return "\n".join(
        [
            table_html(
                readable(measures_table(evaluation), t), " · ".join([caption, *evaluation.fit.cautions])
            ),
            *skipped,
        ]
    )
