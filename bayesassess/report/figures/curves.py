"""Figures of the stock-recruit curve, its rivals and its checks."""

from statistics import NormalDist

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...advice.reference.basis import Curves
from ...advice.reference.curve_table import ALL_REGIMES, curve_table
from ...diagnostics.diagnose import Diagnostics
from ...draws import has_curve, in_regime, spawners_and_recruits
from ...errors import require
from ...fit import Fit, thin
from ...messages import message
from ...population.curves import CURVES, recruits, stationary_variance
from ...summaries import quantiles
from ..words import Words
from .canvas import BLUE, DRAWS, GREEN, ORANGE, VERMILION, band, canvas, mark_year, observed_points
from .needs import Drawn, advice_of, fit_of, need, one_of

Z_90 = 1.645  # 90% of a normal distribution lies within this many sds of its mean
LIKELIHOOD_DROP = 3.0  # half the 95% point of chi-squared on two degrees of freedom


def _draw_year_classes(ax: Axes, fit: Fit, t: Words) -> np.ndarray:
    """Draw each year's recruits against their parents' SSB, and return a grid of SSB for a curve through them."""
    spawners, recruited = spawners_and_recruits(fit.model, thin(fit.draws, DRAWS))
    ssb_low, ssb, ssb_high = quantiles(spawners)
    recruits_low, year_class, recruits_high = quantiles(recruited)
    ax.hlines(year_class, ssb_low, ssb_high, color="0.7", linewidth=0.6)
    ax.vlines(ssb, recruits_low, recruits_high, color="0.7", linewidth=0.6)
    label = t("with_band", name=t("yearly")) if fit.n_draws > 1 else t("yearly")
    ax.plot(ssb, year_class, "ko", markersize=3.5, label=label)
    ax.plot(ssb[-5:], year_class[-5:], "o", color=ORANGE, markersize=5, label=t("last_five"))
    mark_year(ax, fit.model.stock.years[-1], ssb[-1], year_class[-1])
    ax.set(xlabel=t("ssb_tonnes"), ylabel=t("recruits_thousands"))
    return np.linspace(0, 1.3 * ssb_high.max(), 120)


def stock_recruit(result: Drawn, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the recruitment curve with its band, and each year's recruits (thousands) against SSB (tonnes).

    The dotted lines hold 90% of single year classes. Where there are regimes, the curve is that of the projection.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A fit, or the result of `advise` or `compare`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("pointhead_flounder"))
    >>> ba.plot.stock_recruit(fit).get_ylabel()
    'Recruits (thousands)'
    """
    fit = fit_of("stock_recruit", result)
    need(has_curve(fit.draws), message("figure_curve"))
    draws = in_regime(fit.model, thin(fit.draws, DRAWS))
    variance = stationary_variance(draws["recruit_sd"].values, draws["recruit_rho"].values)
    log_sd = np.median(np.sqrt(variance))
    with canvas(fit, ax, lang) as (ax, t):
        grid = _draw_year_classes(ax, fit, t)
        curves = Curves(draws)(grid[:, None]).T
        band(ax, grid, curves, t, t("curve_line"), zorder=1)
        median = np.median(curves, axis=0)
        if fit.method in ("bayesian", "mixture"):  # this curve is the mean of recruitment, not its median
            median = median * np.exp(-(log_sd**2) / 2)
        ax.plot(grid, median * np.exp(Z_90 * log_sd), ":", color=BLUE, linewidth=1, label=t("recruit_lines"))
        ax.plot(grid, median * np.exp(-Z_90 * log_sd), ":", color=BLUE, linewidth=1)
        ax.set(xlim=(0, None), ylim=(0, None))
    return ax


def recruit_levels(result: Drawn, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the lines behind Blimit under the earlier ABC rule, and the recruitment that its projection assumes.

    Parameters
    ----------
    result : Advice or Comparison
        The result of `advise` or `compare`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayesassess as ba
    >>> advice = ba.advise(ba.fit_deterministic(ba.load_model("round_herring")))
    >>> ba.plot.recruit_levels(advice).get_xlabel()
    'SSB (t)'
    """
    advice = advice_of("recruit_levels", result)
    need("recruit_levels" in advice.tables, message("figure_earlier_rule"))
    level = advice.tables["recruit_levels"].set_index("quantity")["estimate"]
    assumed = Curves(thin(advice.projector.draws, DRAWS))
    with canvas(advice.fit, ax, lang) as (ax, t):
        grid = _draw_year_classes(ax, advice.fit, t)
        ax.set(xlim=(0, grid[-1]), ylim=(0, ax.get_ylim()[1]))
        ax.plot(grid, np.median(assumed(grid[:, None]), axis=1), color=BLUE, label=t("assumed_recruits"))
        ax.plot(grid, grid * level["high_recruits_per_kg"], ":", color="0.3", label=t("top_tenths"))
        ax.axhline(level["high_recruits_thousands"], linestyle=":", color="0.3")
        ax.axvline(level["high_ssb_tonnes"], linestyle=":", color="0.3")
        if not np.isnan(advice.thresholds.limit):
            ax.axvline(advice.thresholds.limit, linestyle="-.", color=ORANGE, label=t("limit"))
    return ax


def candidate_curves(
    result: Drawn,
    table: pd.DataFrame | None = None,
    regime: str | None = None,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Draw each kind of recruitment curve, fitted by least squares and by least absolute errors.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A fit, or the result of `advise` or `compare`.
    table : pandas.DataFrame, optional
        The result of `curve_table`, if you have it already.
    regime : str, optional
        Where the model has regimes, the one whose curves are drawn. By default each curve goes through all years.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("pointhead_flounder"))
    >>> "Ricker" in ba.plot.candidate_curves(fit).get_legend_handles_labels()[1]
    True
    """
    fit = fit_of("candidate_curves", result)
    if table is None:
        table = curve_table(fit)
    require("plot.candidate_curves", table, pd.DataFrame)
    regimes = table["regime"].unique() if "regime" in table else [ALL_REGIMES]
    regime = one_of(regime or ALL_REGIMES, regimes)
    if len(regimes) > 1:
        table = table[table["regime"] == regime]
    colours = dict(zip(CURVES, (BLUE, VERMILION, GREEN), strict=True))
    with canvas(fit, ax, lang) as (ax, t):
        grid = _draw_year_classes(ax, fit, t)
        for row in table[table["ar1"] == "none"].itertuples():
            by_squares = row.fit == "least_squares"
            label = t(row.curve) if by_squares else None
            curve = recruits(row.curve, grid, row.a, row.b)
            ax.plot(grid, curve, "-" if by_squares else "--", color=colours[row.curve], lw=1.2, label=label)
        ax.plot([], [], "k--", linewidth=1.2, label=t("least_absolute"))
        if len(regimes) > 1:
            whose = t("all_years") if regime == ALL_REGIMES else t.name(regime)
            ax.set_xlabel(t("curves_of_regime", axis=ax.get_xlabel(), regime=whose))
        ax.set(xlim=(0, None), ylim=(0, None))
    return ax


def _trend(ax: Axes, diagnostics: Diagnostics, t: Words) -> None:
    rows = diagnostics.tables["curve_residuals"]
    observed_points(ax, rows["year"], rows["residual"], t("yearly"))
    line = np.polynomial.Polynomial.fit(rows["year"], rows["residual"], 1)
    ax.plot(rows["year"], line(rows["year"]), color=BLUE, label=t("trend"))
    ax.axhline(0, color="0.6", linewidth=0.6)
    ax.set(ylabel=t("log_residual"))


def _autocorrelation(ax: Axes, diagnostics: Diagnostics, t: Words) -> None:
    rows = diagnostics.tables["curve_residual_tests"].query("test == 'autocorrelation'")
    bound = 1.96 / np.sqrt(len(diagnostics.tables["curve_residuals"]))
    ax.axhspan(-bound, bound, color="0.9", label=t("chance_alone"))
    ax.bar(rows["lag"], rows["value"], 0.4, color=BLUE)
    ax.set(xlabel=t("lag_years"), ylabel=t("autocorrelation"), ylim=(-1, 1))


def _qq(ax: Axes, diagnostics: Diagnostics, t: Words) -> None:
    residuals = np.sort(diagnostics.tables["curve_residuals"]["residual"])
    shares = (np.arange(len(residuals)) + 0.5) / len(residuals)
    normal = np.array([NormalDist().inv_cdf(share) for share in shares])
    observed_points(ax, normal, residuals, t("yearly"))
    ax.plot(normal, residuals.mean() + residuals.std() * normal, color=BLUE, label=t("normal"))
    ax.set(xlabel=t("normal_quantile"), ylabel=t("log_residual"))


def _parameters(ax: Axes, diagnostics: Diagnostics, t: Words) -> None:
    profile = diagnostics.tables["curve_profile"].pivot_table("log_likelihood", "b", "a")
    drop = profile.max(axis=None) - profile
    ax.contour(profile.columns, profile.index, drop, [LIKELIHOOD_DROP], colors=[GREEN])
    ax.plot([], [], color=GREEN, label=t("likelihood_region"))
    refits = diagnostics.tables["curve_refits"].groupby("refit")
    for (how, rows), colour in zip(refits, (BLUE, VERMILION), strict=True):
        ax.plot(rows["a"], rows["b"], ".", color=colour, markersize=4, alpha=0.6, label=t(f"refit_{how}"))
    ax.set(xlabel="a", ylabel="b")


VIEWS = {"trend": _trend, "autocorrelation": _autocorrelation, "qq": _qq, "parameters": _parameters}


def curve_fit(
    diagnostics: Diagnostics, view: str = "trend", *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Draw a check of a fitted recruitment curve.

    Parameters
    ----------
    diagnostics : Diagnostics
        The result of `diagnose`, with the `curve_fit` check.
    view : {"trend", "autocorrelation", "qq", "parameters"}
        The first three show the log residuals. The last shows how firm the curve's a and b are.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    lang : {"en", "ja"}
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("pointhead_flounder"))
    >>> checks = ba.diagnose(fit, ["curve_fit"], progress=False)
    >>> ba.plot.curve_fit(checks, "qq").get_ylabel()
    'Log residual'
    """
    require("plot.curve_fit", diagnostics, Diagnostics)
    need("curve_residuals" in diagnostics.tables, message("figure_check", check="curve_fit"))
    draw = VIEWS[one_of(view, VIEWS)]
    with canvas(diagnostics.fit, ax, lang, years=view == "trend") as (ax, t):
        draw(ax, diagnostics, t)
    return ax
