"""What a command prints when its results are written, and the exit status that they call for."""

from pathlib import Path

from ..advice.comparison import Comparison
from ..advice.result import Advice
from ..diagnostics.diagnose import Diagnostics
from ..fit import Fit
from ..messages import message, worded
from ..report import terminal
from ..report.folder import kept_notice
from ..report.text import fit_in
from ..report.words import Words
from .console import NOT_CONVERGED, show, stop


def say_where(out: Path, page: str, lang: str) -> None:
    """Print where the results are, and which page to open first."""
    print(Words(lang)("results_are_in", folder=out, page=out / page))


def stop_unless_converged(fit: Fit, lang: str) -> None:
    """End with the status of an unconverged fit, if this is one."""
    if not fit.converged:
        stop(message("command_not_converged", problems=fit.convergence.problems), NOT_CONVERGED, lang)


def announce(
    result: Advice | Comparison, out: Path, lang: str, verbose: bool, diagnostics: Diagnostics | None = None
) -> None:
    """Print the summary of an assessment, and where its results and any earlier ones are."""
    print(terminal.advice_text(result, lang, verbose), end="\n\n")
    if diagnostics:
        show(terminal.diagnostics_text(diagnostics, lang))
    if notice := kept_notice(out):
        print(worded(notice, lang))
    say_where(out, "report.html", lang)
    stop_unless_converged(fit_in(result), lang)
    if diagnostics and not diagnostics.converged:
        stop(message("command_refits_not_converged", file="refits.csv"), NOT_CONVERGED, lang)
