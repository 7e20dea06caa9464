"""Figures and shaded tables.

Each figure draws on `ax`, or on new axes, and returns them. `lang` is "en" or "ja".
For traces, densities and predictive checks, pass `Fit.idata` to ArviZ.
"""

from typing import TYPE_CHECKING

from .advice.result import Advice
from .report.figures.curves import candidate_curves, curve_fit, recruit_levels, stock_recruit
from .report.figures.cycles import catch_regression, cohort_model, recovery
from .report.figures.fits import composition_residuals, index_fit, index_power, retrospective
from .report.figures.outlook import breakdown, harvest_rule, kobe, per_recruit, projection, yield_curve
from .report.figures.past import at_age, f_against_biomass, history
from .report.figures.risk import decision, index_rule, rule_as_catch, trade_off
from .report.figures.series import equilibrium, series, stacked
from .report.tables import shaded
from .report.words import Words

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler

__all__ = [
    "at_age",
    "breakdown",
    "candidate_curves",
    "catch_regression",
    "cohort_model",
    "composition_residuals",
    "curve_fit",
    "decision",
    "equilibrium",
    "f_against_biomass",
    "harvest_rule",
    "history",
    "index_fit",
    "index_power",
    "index_rule",
    "kobe",
    "per_recruit",
    "projection",
    "recovery",
    "recruit_levels",
    "retrospective",
    "rule_as_catch",
    "series",
    "stacked",
    "stock_recruit",
    "table",
    "trade_off",
    "yield_curve",
]


def table(advice: Advice, quantity: str = "target", *, lang: str = "en") -> "Styler":
    """`Advice.table` as a pandas Styler, shaded by probability and bold from 50%."""
    return shaded(advice, quantity, Words(lang, advice.model))
