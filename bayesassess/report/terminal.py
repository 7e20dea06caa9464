"""Results as plain text: a summary that fits one screen, or everything."""

from collections.abc import Iterable

import pandas as pd

from ..advice.comparison import Comparison
from ..advice.evaluation import Evaluation
from ..advice.result import Advice
from ..advice.rules.index_rule import IndexAdvice
from ..diagnostics.diagnose import Diagnostics
from .digits import figures
from .headline import Row, headline_rows
from .markup import names_a_key
from .plain import WIDTH, aligned, padded, plain_table, width, wrapped
from .quoted import quoted_table
from .tables import (
    PROBABILITIES,
    abc_table,
    breakdown_caption,
    breakdown_table,
    evaluation_notes,
    knowledge,
    measures_caption,
    measures_table,
    readable,
)
from .text import Result, advice_in, all_notes, diagnostics_lines, differences, fit_in
from .words import Words

SUMMARY_LINES = 32  # the command adds up to three, which say where the results are
FEWEST_SCENARIOS = 3
SCENARIOS_BEFORE_NOTES = 5  # a note that names no key gets only the room that these leave


def headline_lines(rows: list[Row]) -> list[str]:
    """Return the table at the top of the results as lines of text."""
    with_value = [row for row in rows if row.value]
    labels = max((width(row.label) for row in with_value), default=0)
    values = max((width(row.value) for row in with_value), default=0)
    lines = []
    for row in rows:
        if row.value:
            start = f"{padded(row.label, labels)}  {padded(row.value, values, right=True)}  "
            lines += wrapped(row.detail, start, indent=width(start))
        else:
            lines += wrapped(row.detail, f"{row.label}: ")
    return lines


def _grid(table: pd.DataFrame, quantity: str, t: Words, narrow: bool = False) -> list[str]:
    """Return scenarios down and years across. A `narrow` table fits the screen by giving only every few years."""
    number = "{:.0f}".format if quantity in PROBABILITIES else figures
    rows = [["", *map(str, table.columns)]]
    for label, *values in table.itertuples():
        rows.append([t.name(label), *map(number, values)])
    for step in range(1, len(table.columns) + 1):
        lines = aligned([[label, *cells[::-step][::-1]] for label, *cells in rows])
        if not narrow or width(lines[0]) <= WIDTH:
            break
    return lines


def _nearest(table: pd.DataFrame, label: str, count: int) -> pd.DataFrame:
    """Return the `count` rows that lie around one scenario's."""
    first = min(table.index.get_loc(label) - count // 2, len(table) - count)
    return table.iloc[max(first, 0) :].head(count)


def _quoted_lines(advice: Advice, t: Words, room: int | None = None) -> list[str]:
    """Return the table to quote, with as many scenarios as there is room for."""
    quoted = quoted_table(advice, t)
    above = ["", *wrapped(quoted.caption), *wrapped(quoted.reason)]
    table = quoted.table
    if room is not None:
        table = _nearest(table, advice.headline, max(room - len(above) - 1, FEWEST_SCENARIOS))
    return above + _grid(table, quoted.quantity, t, narrow=room is not None)


def _note_lines(notes: Iterable[str], t: Words) -> list[str]:
    return [line for note in notes for line in wrapped(t("note_line", text=t.note(note)))]


def _summary(result: Result, t: Words) -> list[str]:
    """Return one screen. The headline always shows. A missing comparison and notes that name a key to change come next.

    Other notes take what room is left, and then the scenarios that lie furthest from the advice.
    """
    top = [t.stock(fit_in(result)), *headline_lines(headline_rows(result, t))]
    own_notes = all_notes(result, closed_loop=False)
    evaluation = None if isinstance(result, IndexAdvice) else advice_in(result).evaluation
    loop_notes = evaluation.notes if evaluation else ()
    room = SUMMARY_LINES - len(top) - 2  # for a blank line, and the line on what is left out

    def table(lines: int) -> list[str]:
        return [] if isinstance(result, IndexAdvice) else _quoted_lines(advice_in(result), t, lines)

    urgent = [note for note in own_notes if getattr(note, "code", "") == "no_deterministic_comparison"]
    # A closed loop's notes are much the same for every stock, but for those that ask for more replicates.
    urgent += [note for note in loop_notes if "projection.replicates" in note]
    urgent += filter(names_a_key, own_notes)
    shown: list[str] = []
    room_for_notes = room - len(table(0))
    for note in dict.fromkeys([*urgent, *own_notes]):
        kept_for_table = 0 if note in urgent else SCENARIOS_BEFORE_NOTES - FEWEST_SCENARIOS
        if len(_note_lines([*shown, note], t)) + kept_for_table <= room_for_notes:
            shown.append(note)
    note_lines = _note_lines(shown, t)

    more = t("more_and_notes" if loop_notes or set(own_notes) - set(shown) else "more")
    return [*top, *table(room - len(note_lines)), "", *note_lines, more]


def _everything(result: Result, t: Words) -> list[str]:
    lines = [t.stock(fit_in(result)), *headline_lines(headline_rows(result, t))]
    if not isinstance(result, IndexAdvice):
        advice = advice_in(result)
        lines += _quoted_lines(advice, t)
        if advice.evaluation:
            quantity = quoted_table(advice, t).quantity
            caption = t.clauses(t(f"t_{quantity}"), knowledge(advice, t))
            lines += ["", *wrapped(caption), *_grid(advice.table(quantity), quantity, t)]
        if len(advice.abc) > 1:
            lines += ["", t("t_abc"), plain_table(readable(abc_table(advice).iloc[:, :4], t))]
    if isinstance(result, Comparison):
        lines += ["", *_breakdown_lines(result, t)]
    for code, text in result.warnings:
        lines += ["", *wrapped(t.note(text), f"{t('warning_label', code=code)}: ")]
    if notes := all_notes(result):
        lines += ["", *_note_lines(notes, t)]
    return lines


def _breakdown_lines(comparison: Comparison, t: Words) -> list[str]:
    table = breakdown_table(comparison, t).drop(columns=["effect", "prob_goal_when_estimated_percent"])
    lines = [*wrapped(breakdown_caption(comparison, t)), plain_table(readable(table, t))]
    return lines + [line for sentence in differences(comparison) for line in wrapped(t.note(sentence))]


def advice_text(result: Result, lang: str = "en", verbose: bool = False) -> str:
    """Return the summary of a result or, if `verbose`, its other tables and every warning and note in full too."""
    t = Words(lang, fit_in(result).model)
    return "\n".join(_everything(result, t) if verbose else _summary(result, t))


def comparison_text(comparison: Comparison, lang: str = "en") -> str:
    """Return the summary of a comparison, and the steps from the deterministic advice to the posterior's."""
    t = Words(lang, comparison.posterior.model)
    return "\n".join([*_summary(comparison, t), "", *_breakdown_lines(comparison, t)])


def evaluation_text(evaluation: Evaluation, lang: str = "en") -> str:
    """Return each manager's measures at the headline scenario."""
    t = Words(lang, evaluation.fit.model)
    lines = [
        t.marked(evaluation.fit, t.stock(evaluation.fit)),
        "",
        *wrapped(measures_caption(evaluation, t)),
        plain_table(readable(measures_table(evaluation), t)),
    ]
    for sentence in evaluation_notes(evaluation, t):
        lines += ["", *wrapped(sentence)]
    return "\n".join(lines)


def diagnostics_text(found: Diagnostics, lang: str = "en") -> str:
    """Return the findings of the checks as a list."""
    t = Words(lang, found.fit.model)
    title = t.marked(found.fit, t("diagnostics_of", name=t.stock(found.fit)))
    return "\n- ".join([title, *diagnostics_lines(found, t)])
