"""Figures of the stock-recruit curve, its rivals and its checks."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...advice.reference.basis import Curves
from ...advice.reference.curve_table import curve_table
from ...diagnostics.diagnose import Diagnostics
from ...draws import has_curve, in_regime, spawners_and_recruits
from ...fit import Fit, thin
from ...population.curves import CURVES, recruits, stationary_variance
from ...summaries import quantiles
from ..words import Words
from .canvas import BLUE, GREEN, ORANGE, VERMILION, Drawn, advice_of, band, canvas, fit_of, need
from .past import DRAWS, mark_year


def _pairs(ax: Axes, fit: Fit, t: Words) -> np.ndarray:
    """Draw each year's spawners and recruits. Returns a grid of SSB for a curve through them."""
    draws = thin(fit.draws, DRAWS)
    pairs = spawners_and_recruits(fit.model, draws)
    (x_low, x, x_high), (y_low, y, y_high) = (quantiles(values) for values in pairs)
    ax.hlines(y, x_low, x_high, color="0.7", linewidth=0.6)
    ax.vlines(x, y_low, y_high, color="0.7", linewidth=0.6)
    ax.plot(
        x, y, "ko", markersize=3.5, label=t("with_band", name=t("yearly")) if fit.n_draws > 1 else t("yearly")
    )
    ax.plot(x[-5:], y[-5:], "o", color=ORANGE, markersize=5, label=t("last_five"))
    mark_year(ax, fit.model.stock.years[-1], x[-1], y[-1])
    ax.set(xlabel=t("ssb_tonnes"), ylabel=t("recruits_thousands"))
    return np.linspace(0, 1.3 * x_high.max(), 120)


def stock_recruit(result: Drawn, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """The recruitment curve with its band, and each year's spawners and recruits."""
    fit = fit_of(result)
    need(has_curve(fit.draws), "a stock-recruit curve")
    draws = in_regime(fit.model, thin(fit.draws, DRAWS))
    sd = np.median(np.sqrt(stationary_variance(draws["recruit_sd"].values, draws["recruit_rho"].values)))
    with canvas(fit, ax, lang) as (ax, t):
        grid = _pairs(ax, fit, t)
        band(ax, grid, curve := Curves(draws)(grid[:, None]).T, t, t("curve_line"), zorder=1)
        # The posterior's curve is the mean of recruitment, and a fitted one its median.
        median = np.median(curve, axis=0) * np.exp(
            -(sd**2) / 2 if fit.method in ("bayesian", "mixture") else 0
        )
        ax.plot(grid, median * np.exp(1.645 * sd), ":", color=BLUE, linewidth=1, label=t("recruit_lines"))
        ax.plot(grid, median * np.exp(-1.645 * sd), ":", color=BLUE, linewidth=1)
        ax.set(xlim=(0, None), ylim=(0, None))
    return ax


def recruit_levels(result: Drawn, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Under the earlier ABC rule: the lines behind Blimit, and the recruitment that the projection assumes."""
    advice = advice_of(result)
    need("recruit_levels" in advice.tables, "the earlier ABC rule, and a stock with ages")
    level = advice.tables["recruit_levels"].set_index("quantity")["estimate"]
    with canvas(advice.fit, ax, lang) as (ax, t):
        grid = _pairs(ax, advice.fit, t)
        ax.set(xlim=(0, grid[-1]), ylim=(0, ax.get_ylim()[1]))
        ax.plot(
            grid,
            np.median(Curves(thin(advice._prospect.draws, DRAWS))(grid[:, None]), axis=1),
            color=BLUE,
            label=t("assumed_recruits"),
        )
        ax.plot(grid, grid * level["high_recruits_per_kg"], ":", color="0.3", label=t("top_tenths"))
        ax.axhline(level["high_recruits_thousands"], linestyle=":", color="0.3")
        ax.axvline(level["high_ssb_tonnes"], linestyle=":", color="0.3")
        if not np.isnan(advice.thresholds.limit):
            ax.axvline(advice.thresholds.limit, linestyle="-.", color=ORANGE, label=t("limit"))
    return ax


def candidate_curves(
    result: Drawn, table: pd.DataFrame | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Each curve by least squares and by least absolute errors. `table` is `curve_table`, if you have it already."""
    fit = fit_of(result)
    table = curve_table(fit) if table is None else table
    with canvas(fit, ax, lang) as (ax, t):
        grid, colours = _pairs(ax, fit, t), dict(zip(CURVES, (BLUE, VERMILION, GREEN), strict=True))
        for row in table[table["ar1"] == "none"].itertuples():
            squares = row.fit == "least_squares"
            ax.plot(
                grid,
                recruits(row.curve, grid, row.a, row.b),
                "-" if squares else "--",
                color=colours[row.curve],
                linewidth=1.2,
                label=t(row.curve) if squares else None,
            )
        ax.plot([], [], "k--", linewidth=1.2, label=t("least_absolute"))
        ax.set(xlim=(0, None), ylim=(0, None))
    return ax


def _trend(ax: Axes, found: Diagnostics, t: Words) -> None:
    rows = found.tables["curve_residuals"]
    ax.plot(rows["year"], rows["residual"], "ko", markersize=4, label=t("yearly"))
    line = np.polynomial.Polynomial.fit(rows["year"], rows["residual"], 1)
    ax.plot(rows["year"], line(rows["year"]), color=BLUE, label=t("trend"))
    ax.axhline(0, color="0.6", linewidth=0.6)
    ax.set(ylabel=t("log_residual"))


def _autocorrelation(ax: Axes, found: Diagnostics, t: Words) -> None:
    rows = found.tables["curve_residual_tests"].query("test == 'autocorrelation'")
    bound = 1.96 / np.sqrt(len(found.tables["curve_residuals"]))
    ax.axhspan(-bound, bound, color="0.9", label=t("chance_alone"))
    ax.bar(rows["lag"], rows["value"], 0.4, color=BLUE)
    ax.set(xlabel=t("lag_years"), ylabel=t("autocorrelation"), ylim=(-1, 1))


def _qq(ax: Axes, found: Diagnostics, t: Words) -> None:
    from scipy.special import ndtri

    residual = np.sort(found.tables["curve_residuals"]["residual"])
    normal = ndtri((np.arange(len(residual)) + 0.5) / len(residual))
    ax.plot(normal, residual, "ko", markersize=4, label=t("yearly"))
    ax.plot(normal, residual.mean() + residual.std() * normal, color=BLUE, label=t("normal"))
    ax.set(xlabel=t("normal_quantile"), ylabel=t("log_residual"))


def _parameters(ax: Axes, found: Diagnostics, t: Words) -> None:
    profile = found.tables["curve_profile"].pivot_table("log_likelihood", "b", "a")
    # Half the 95% point of chi-squared on two degrees of freedom.
    ax.contour(profile.columns, profile.index, profile.max(axis=None) - profile, [3.0], colors=[GREEN])
    ax.plot([], [], color=GREEN, label=t("likelihood_region"))
    for (how, own), colour in zip(
        found.tables["curve_refits"].groupby("refit"), (BLUE, VERMILION), strict=True
    ):
        ax.plot(own["a"], own["b"], ".", color=colour, markersize=4, alpha=0.6, label=t(f"refit_{how}"))
    ax.set(xlabel="a", ylabel="b")


VIEWS = {"trend": _trend, "autocorrelation": _autocorrelation, "qq": _qq, "parameters": _parameters}


def curve_fit(
    diagnostics: Diagnostics, view: str = "trend", *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """The `trend`, `autocorrelation` or `qq` plot of a curve's residuals, or how firm its `parameters` are."""
    need("curve_residuals" in diagnostics.tables, "the curve_fit check")
    need(view in VIEWS, f"one of {', '.join(VIEWS)}")
    with canvas(diagnostics.fit, ax, lang, years=view == "trend") as (ax, t):
        VIEWS[view](ax, diagnostics, t)
    return ax
