"""Figures and shaded tables.

Each figure draws on `ax`, or on new axes, and returns them. `lang` is "en" or "ja".
For traces, densities and predictive checks, pass `Fit.idata` to ArviZ.
"""

from typing import TYPE_CHECKING

from .advice.result import Advice
from .report.bridge_figures import both_runs, waterfall
from .report.figures.curves import candidate_curves, curve_fit, recruit_levels, stock_recruit
from .report.figures.cycles import catch_regression, cohort_model, recovery
from .report.figures.fits import composition_residuals, index_fit, index_power, index_residuals, retrospective
from .report.figures.moving import against_prior, index_predictions, process
from .report.figures.needs import advice_of
from .report.figures.outlook import breakdown, projection
from .report.figures.past import at_age, f_against_biomass, history
from .report.figures.reference import harvest_rule, kobe, per_recruit, yield_curve
from .report.figures.risk import decision, index_rule, rule_as_catch, trade_off
from .report.figures.series import equilibrium, fleets, series, stacked
from .report.tables import shaded
from .report.words import Words

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler

__all__ = [
    "against_prior",
    "at_age",
    "both_runs",
    "breakdown",
    "candidate_curves",
    "catch_regression",
    "cohort_model",
    "composition_residuals",
    "curve_fit",
    "decision",
    "equilibrium",
    "f_against_biomass",
    "fleets",
    "harvest_rule",
    "history",
    "index_fit",
    "index_power",
    "index_predictions",
    "index_residuals",
    "index_rule",
    "kobe",
    "per_recruit",
    "process",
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
    "waterfall",
    "yield_curve",
]


def table(advice: Advice, quantity: str = "target", *, lang: str = "en") -> "Styler":
    """Return `Advice.table` as a pandas Styler, shaded by probability and bold from 50%.

    Parameters
    ----------
    advice : Advice or Comparison
        The result of `advise` or `compare`.
    quantity : str
        `target`, `limit` or `ban` for the probability (%) of SSB above that level, or `ssb` or `catch` for a mean in
        tonnes.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    pandas.io.formats.style.Styler

    Examples
    --------
    >>> import bayesassess as ba
    >>> advice = ba.advise(ba.fit_deterministic(ba.load_model("round_herring")))
    >>> "<table" in ba.plot.table(advice, "catch").to_html()
    True
    """
    advice = advice_of("table", advice)
    return shaded(advice, quantity, Words(lang, advice.model))
