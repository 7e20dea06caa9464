"""Results as plain text."""

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.evaluation import Evaluation
from ..advice.rules.index_rule import IndexAdvice
from ..diagnostics.diagnose import Diagnostics
from ..fit import Fit
from .tables import breakdown_table, knowledge, measures_caption, measures_table, readable
from .text import Result, advice_in, all_notes, answers, breakdown_caption, fit_in
from .words import Words


def _words(fit: Fit, lang: str) -> Words:
    return Words(lang, fit.model)


def _probabilities(table: pd.DataFrame, caption: str, t: Words) -> str:
    cells = table.rename(index=t.name).rename_axis(index=None, columns=None)
    return (
        f"{caption}\n{cells.to_string(float_format='{:.0f}'.format)}" if table.notna().any(axis=None) else ""
    )


def advice_text(result: Result, lang: str = "en") -> str:
    t = _words(fit_in(result), lang)
    parts = [
        t.stock(fit_in(result)),
        *(t("warning_line", code=code, text=t.note(text)) for code, text in result.warnings),
    ]
    parts += answers(result, t).values()
    if not isinstance(result, IndexAdvice):
        advice = advice_in(result)
        caption = t(f"t_{advice.goal}")
        if advice.evaluation:
            parts.append(
                _probabilities(
                    advice.evaluation.table(advice.goal), f"{caption} · {t('assuming_shortcut')}", t
                )
            )
        parts.append(_probabilities(advice.table(advice.goal), f"{caption} · {knowledge(advice, t)}", t))
        if len(advice.abc) > 1:
            table = readable(advice.abc[["year", "scenario", "level", "abc_tonnes"]], t)
            parts.append(f"{t('t_abc')} · {knowledge(advice, t)}\n{table.to_string(index=False)}")
    parts.append("\n".join(t("note_line", text=t.note(note)) for note in all_notes(result)))
    return "\n\n".join(filter(None, parts))


def comparison_text(comparison: Comparison, lang: str = "en") -> str:
    t = _words(comparison.posterior.fit, lang)
    table = readable(
        breakdown_table(comparison, t).drop(columns=["effect", "prob_goal_when_estimated_percent"]), t
    )
    return f"{breakdown_caption(comparison, t)}\n{table.to_string(index=False)}"


def evaluation_text(evaluation: Evaluation, lang: str = "en") -> str:
    t = _words(evaluation.fit, lang)
    title = " · ".join([t.stock(evaluation.fit), *map(t, evaluation.fit.cautions)])
    caption = measures_caption(evaluation, t)
    skipped = [
        t("t_no_manager", manager=name, reason=t.note(why)) for name, why in evaluation.skipped.items()
    ]
    return "\n\n".join(
        [title, f"{caption}\n{readable(measures_table(evaluation), t).to_string(index=False)}", *skipped]
    )


def diagnostics_lines(found: Diagnostics, t: Words) -> list[str]:
    skipped = [
        t("t_skipped", check=t.name(check), reason=t.note(reason)) for check, reason in found.skipped.items()
    ]
    return [*map(t.note, found.findings), *skipped]


def diagnostics_text(found: Diagnostics, lang: str = "en") -> str:
    t = _words(found.fit, lang)
    title = "; ".join([t("diagnostics_of", name=t.stock(found.fit)), *map(t, found.fit.cautions)])
    return "\n- ".join([title, *diagnostics_lines(found, t)])
