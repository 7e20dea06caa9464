"""Figures of a stock's history."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ... import draws as derived
from ...advice.comparison import Comparison
from ...fit import Fit
from ...summaries import quantiles, summary_table
from ..text import advice_in
from .canvas import LINE_STYLES, VERMILION, canvas, legend_labels, mark_year, table_band, threshold_lines
from .needs import Drawn, fit_of, one_of


def yearly_rows(result: Drawn, quantity: str) -> pd.DataFrame:
    """Return one quantity's rows of summary.csv. A fit has those that need no reference points."""
    if isinstance(result, Fit):
        totals = derived.history(result.model, result.draws)
        by_name = {str(name): values.values for name, values in totals.items()}
        summary = summary_table(result.model.stock.years, by_name)
    else:
        summary = advice_in(result).summary
    return summary[summary["quantity"] == one_of(quantity, summary["quantity"].unique())]


def history(result: Drawn, quantity: str = "ssb_tonnes", *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw a quantity of summary.csv over the years, with its 90% band.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        Advice adds the rule's levels to the SSB, and a comparison adds the deterministic estimate.
    quantity : str
        `ssb_tonnes`, `biomass_tonnes`, `recruits_thousands`, `catch_tonnes` or `mean_F`. With advice, it may be any
        other quantity of `Advice.summary`.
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
    >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
    >>> ba.plot.history(fit, "ssb_tonnes").get_ylabel()
    'SSB (t)'
    """
    fit = fit_of("history", result)
    rows = yearly_rows(result, quantity)
    with canvas(fit, ax, lang, years=True) as (ax, t):
        table_band(ax, rows["year"], rows, t, t.method(fit))
        if isinstance(result, Comparison):
            other = yearly_rows(result.deterministic, quantity)
            name = t.method(result.deterministic.fit)
            table_band(ax, other["year"], other, t, name, VERMILION, marker="o", markersize=3, linewidth=1)
        if quantity == "catch_tonnes":
            ax.plot(fit.model.stock.years, fit.model.stock.landings, "kx", markersize=4, label=t("observed"))
        if quantity == "ssb_tonnes" and not isinstance(result, Fit):
            threshold_lines(ax.axhline, advice_in(result).thresholds, t)
        ax.set(ylabel=t(quantity), ylim=(0, None))
    return ax


def at_age(result: Drawn, quantity: str = "numbers", *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the median numbers or F of each age, stage or category over the years, with 90% bands.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A fit, or the result of `advise` or `compare`.
    quantity : {"numbers", "F"}
        Numbers are in thousands, on a log scale, and F is per year.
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
    >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
    >>> len(ba.plot.at_age(fit, "F").get_lines())  # one for each age
    3
    """
    fit = fit_of("at_age", result)
    values = fit.draws[one_of(quantity, ["numbers", "F"])]
    groups, exists = fit.model.life_cycle.groups(fit.model, values)
    low, median, high = quantiles(values.values)
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(groups)))
    with canvas(fit, ax, lang, years=True) as (ax, t):
        names = [t("age_n", age=group) if values.dims[-1] == "age" else t.name(group) for group in groups]
        for i, (label, colour) in enumerate(zip(legend_labels(names), colours, strict=True)):
            years = np.where(exists[:, i], values["year"], np.nan)
            ax.plot(years, median[:, i], color=colour, linestyle=LINE_STYLES[i % 3], label=label)
            ax.fill_between(years, low[:, i], high[:, i], color=colour, alpha=0.12, linewidth=0)
        if quantity == "numbers":
            formatter = ax.yaxis.get_major_formatter()
            ax.set_yscale("log")
            ax.yaxis.set_major_formatter(formatter)
            ax.yaxis.set_minor_formatter("")
            bottom, top = ax.get_ylim()
            if top < 100 * bottom:  # too few powers of ten to read the axis by
                ax.yaxis.set_major_locator(mpl.ticker.LogLocator(subs=(1, 2, 5)))
        ax.set_ylabel(t(quantity))
    return ax


def f_against_biomass(result: Drawn, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw each year's median F against its median biomass, in tonnes.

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
    >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
    >>> ba.plot.f_against_biomass(fit).get_xlabel()
    'Biomass (t)'
    """
    fit = fit_of("f_against_biomass", result)
    biomass = yearly_rows(result, "biomass_tonnes")["estimate"].to_numpy()
    mean_f = yearly_rows(result, "mean_F")["estimate"].to_numpy()
    with canvas(fit, ax, lang) as (ax, t):
        ax.plot(biomass, mean_f, "k.-", linewidth=0.5, markersize=6, label=t("yearly"))
        mark_year(ax, fit.model.stock.years[-1], biomass[-1], mean_f[-1])
        ax.set(xlabel=t("biomass_tonnes"), xlim=(0, 1.1 * biomass.max()))
        ax.set(ylabel=t("mean_F"), ylim=(0, 1.1 * mean_f.max()))
    return ax
