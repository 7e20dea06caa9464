"""Figures of a stock's history."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from ... import draws as derived
from ...advice.comparison import Comparison
from ...advice.tables import further_series
from ...fit import Fit, thin
from ...summaries import quantiles
from .canvas import VERMILION, Drawn, advice_of, band, canvas, fit_of, need, threshold_lines

DRAWS = 500


def _series(result: Drawn, quantity: str) -> np.ndarray:
    fit = fit_of(result)
    past = derived.history(fit.model, draws := thin(fit.draws, 2 * DRAWS))
    known = {str(name): values.values for name, values in past.items()}
    if not isinstance(result, Fit):
        known |= advice_of(result)._reference.series | further_series(fit.model, draws, past)
    need(quantity in known, f"one of {', '.join(known)}")
    return known[quantity]


def history(result: Drawn, quantity: str = "ssb_tonnes", *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """A quantity of summary.csv over the years. A comparison adds the deterministic estimate."""
    fit = fit_of(result)
    with canvas(fit, ax, lang, years=True) as (ax, t):
        years = fit.model.stock.years
        band(ax, years, _series(result, quantity), t, t.method(fit))
        if isinstance(result, Comparison):
            other = result.deterministic
            band(
                ax,
                years,
                _series(other, quantity),
                t,
                t.method(other.fit),
                VERMILION,
                marker="o",
                markersize=3,
                linewidth=1,
            )
        if quantity == "catch_tonnes":
            ax.plot(years, fit.model.stock.landings, "kx", markersize=4, label=t("observed"))
        if quantity == "ssb_tonnes" and not isinstance(result, Fit):
            threshold_lines(ax.axhline, advice_of(result).thresholds, t)
        ax.set(ylabel=t(quantity), ylim=(0, None))
    return ax


def at_age(result: Drawn, quantity: str = "numbers", *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Median `numbers` or `F` of each age, or of each stage or category, with 90% bands."""
    fit = fit_of(result)
    need(quantity in ("numbers", "F"), "numbers or F")
    values = thin(fit.draws, DRAWS)[quantity]
    labels, exists = fit.model.life_cycle.groups(fit.model, values)
    with canvas(fit, ax, lang, years=True) as (ax, t):
        low, median, high = quantiles(values.values)
        colours = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(labels)))
        for i, (label, colour) in enumerate(zip(labels, colours, strict=True)):
            name = t("age_n", age=label) if values.dims[-1] == "age" else t.name(label)
            years, named = np.where(exists[:, i], values["year"], np.nan), i % -(-len(labels) // 12) == 0
            ax.plot(
                years,
                median[:, i],
                color=colour,
                linestyle=("-", "--", "-.")[i % 3],
                label=name if named else None,
            )
            ax.fill_between(years, low[:, i], high[:, i], color=colour, alpha=0.12, linewidth=0)
        if quantity == "numbers":
            formatter = ax.yaxis.get_major_formatter()
            ax.set_yscale("log")
            ax.yaxis.set_major_formatter(formatter)
            ax.yaxis.set_minor_formatter("")
        ax.set_ylabel(t(quantity))
    return ax


def f_against_biomass(result: Drawn, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Each year's median F against its median biomass."""
    fit = fit_of(result)
    x, y = (np.median(_series(fit, name), axis=0) for name in ("biomass_tonnes", "mean_F"))
    with canvas(fit, ax, lang) as (ax, t):
        ax.plot(x, y, "k.-", linewidth=0.5, markersize=6, label=t("yearly"))
        mark_year(ax, fit.model.stock.years[-1], x[-1], y[-1])
        ax.set(
            xlabel=t("biomass_tonnes"), ylabel=t("mean_F"), xlim=(0, 1.1 * x.max()), ylim=(0, 1.1 * y.max())
        )
    return ax


def mark_year(ax: Axes, year: int, x: float, y: float) -> None:
    ax.plot(x, y, "o", color=VERMILION, markeredgecolor="black", markersize=7, zorder=5)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1}
    ax.annotate(str(year), (x, y), xytext=(6, 6), textcoords="offset points", size=9, bbox=box, zorder=6)
