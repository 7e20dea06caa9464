"""What the page, the terminal and the workbook all ask of a result."""

from ..advice.comparison import Comparison
from ..advice.result import Advice
from ..advice.rules.index_rule import IndexAdvice
from ..diagnostics.diagnose import Diagnostics
from ..fit import Fit
from .words import Words

Result = Advice | Comparison | IndexAdvice


def advice_in(result: Advice | Comparison) -> Advice:
    """Return the advice itself, or the posterior's side of a comparison."""
    return result.posterior if isinstance(result, Comparison) else result


def fit_in(result: Result) -> Fit:
    """Return the fit that a result rests on."""
    return result.posterior.fit if isinstance(result, Comparison) else result.fit


def all_notes(result: Result, closed_loop: bool = True) -> list[str]:
    """Return the notes of the model, the fit, the advice and its closed loop, each once."""
    advice = result.posterior if isinstance(result, Comparison) else result
    notes = [*advice.model.notes, *advice.fit.notes, *advice.notes]
    if closed_loop and isinstance(advice, Advice) and advice.evaluation:
        notes += advice.evaluation.notes
    if closed_loop and isinstance(advice, Advice) and advice.m_note:
        notes.append(advice.m_note)
    return list(dict.fromkeys(notes))


def differences(result: Result) -> list[str]:
    """Return the sentences that explain each large difference from the deterministic advice."""
    return list(result.notes) if isinstance(result, Comparison) else []


def diagnostics_lines(found: Diagnostics, t: Words) -> list[str]:
    """Return what the checks found, and why any were skipped."""
    skipped = [
        t("t_skipped", check=t.name(check), reason=t.note(reason)) for check, reason in found.skipped.items()
    ]
    return [*map(t.note, found.findings), *skipped]
