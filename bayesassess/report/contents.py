"""README.txt, which says which file of a results folder answers which question."""

from collections.abc import Collection

from ..fit import Fit
from .plain import wrapped
from .words import Words

FILE = "README.txt"
# Each question's phrase, with the files that answer it, the most useful first.
_ANSWERS = {
    "ask_start": ("report.html", "advice.xlsx"),
    "ask_abc": ("abc.csv", "catch_scenarios.csv", "fleets.csv"),
    "ask_risk": ("decision.csv",),
    "ask_history": ("summary.csv", "at_age.csv"),
    "ask_reference": ("reference_points.csv", "reference_f.csv"),
    "ask_future_estimated": ("evaluation.csv", "evaluation_summary.csv"),
    "ask_future_known": ("projection.csv", "risk.csv"),
    "ask_difference": ("breakdown.csv", "comparison_abc.csv", "comparison_history.csv"),
    "ask_indices": ("index_predictions.csv", "index_parameters.csv"),
    "ask_process": ("process.csv",),
    "ask_m": ("advice_by_m.csv", "m_sensitivity.csv"),
    "ask_checks": ("mohns_rho.csv", "mase.csv", "refits.csv"),
    "ask_r": ("frasyr/naa.csv", "frasyr/faa.csv", "frasyr/naa_draws.csv", "frasyr/faa_draws.csv"),
    "ask_settings": ("run.json",),
    "ask_again": ("fit.nc",),
}


def contents_text(fit: Fit, files: Collection[str], t: Words) -> str:
    """Return the index of a folder that holds these files."""
    lines = [t.marked(fit, t.stock(fit)), ""]
    for question, answers in _ANSWERS.items():
        if present := [name for name in answers if name in files]:
            lines += [t(question), f"    {', '.join(present)}"]
    listed = {name for answers in _ANSWERS.values() for name in answers}
    if others := sorted(set(files) - listed):
        lines += [t("ask_others"), *wrapped(", ".join(others), "    ", indent=4)]
    return "\n".join(lines) + "\n"
