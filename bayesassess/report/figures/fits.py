"""Figures of the fit to the data."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from ...diagnostics.diagnose import Diagnostics
from ...diagnostics.fitted import Fitted, fitted, own_index_fit
from ...draws import catchability_drift
from ...errors import require
from ...fit import Fit, thin
from ...messages import message
from ..words import Words
from .canvas import BLUE, DRAWS, VERMILION, band, canvas, observed_points
from .needs import Drawn, fit_of, need, one_of

RETROSPECTIVE_YEARS = 20
BUBBLE_AREA = 30  # square points, for a residual of one sd


def _one_series(found: Fitted, series: str | None) -> tuple[str, np.ndarray]:
    """Return the name of the series that was asked for, and which of the fitted points are its own."""
    name = one_of(series, found.points["series"].unique())
    return name, (found.points["series"] == name).to_numpy()


def index_fit(result: Drawn, series: str | None = None, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw an index, or one stage of a survey, with its fitted values and their 90% band.

    The band is that of the expected value, so observations often lie outside it.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A fit, or the result of `advise` or `compare`.
    series : str, optional
        The index, as `"survey age 2"` if it is by age, or the stage. By default it is the first.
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
    >>> ba.plot.index_fit(fit, "trawl").get_ylabel()
    'trawl (index units)'
    """
    fit = fit_of("index_fit", result)
    by_kind = fitted(fit.model, thin(fit.draws, DRAWS), ["index", "survey"])
    need(by_kind, message("figure_index_or_survey"))
    kind, found = next(iter(by_kind.items()))
    name, own = _one_series(found, series)
    points = found.points[own]
    with canvas(fit, ax, lang, years=True) as (ax, t):
        band(ax, points["year"], np.exp(found.mean[:, own]), t, t("fitted"))
        observed_points(ax, points["year"], points["observed"], t("observed"))
        title = t("index_value", name=t.name(name)) if kind == "index" else f"{t.name(name)}: {t('numbers')}"
        ax.set(ylabel=title, ylim=(0, None))
    return ax


def index_power(
    result: Drawn, series: str | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Draw an index I against the abundance X that it tracks, with the power law I = q X^b.

    Where catchability drifts, each observation is divided by its year's drift, so that all have the mean q.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A fit, or the result of `advise` or `compare`.
    series : str, optional
        The index, as `"survey age 2"` if it is by age. By default it is the first.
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
    >>> ba.plot.index_power(fit).get_xlabel()
    'Biomass (t)'
    """
    fit = fit_of("index_power", result)
    need(fit.model.settings.index and "exponent" in fit.draws, message("figure_index"))
    draws = thin(fit.draws, DRAWS)
    found, abundance_by_draw = own_index_fit(fit.model, draws)
    name, own = _one_series(found, series)
    abundance = np.median(abundance_by_draw[:, own], axis=0)
    q = draws["catchability"].sel(series=name).values[:, None]
    b = draws["exponent"].sel(series=name).values[:, None]
    entries = [entry for entry in fit.model.settings.index if name.startswith(entry.name)]
    index = max(entries, key=lambda entry: len(entry.name))
    points = found.points[own]
    drift, _ = catchability_drift(fit.model, draws, [index.name] * len(points), points["year"].to_numpy())
    observed = points["observed"] / np.exp(np.median(drift, axis=0))
    grid = np.linspace(0, 1.1 * abundance.max(), 80)
    with canvas(fit, ax, lang) as (ax, t):
        band(ax, grid[1:], q * grid[1:] ** b, t, t("power_law", b=f"{np.median(b):.2f}"))
        if (b != 1).any():
            centre = np.exp(np.log(abundance).mean())
            slope = np.median(q * centre**b) / centre
            ax.plot(grid, slope * grid, "--", color=VERMILION, label=t("proportional"))
        observed_points(ax, abundance, observed, t("observed_without_drift" if drift.any() else "observed"))
        ax.set(xlabel=t("numbers" if index.tracks == "numbers" else f"{index.tracks}_tonnes"), xlim=(0, None))
        ax.set(ylabel=t("index_value", name=t.name(name)), ylim=(0, None))
    return ax


def composition_residuals(result: Drawn, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the standardised residuals of the catch at age, or of a survey by stage, as bubbles.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A posterior, or advice from one. A VPA fits its catch at age exactly, and so has no such residuals.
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
    >>> fit = ba.sample(ba.load_model("spanish_mackerel"))
    >>> ax = ba.plot.composition_residuals(fit)
    """
    fit = fit_of("composition_residuals", result)
    by_kind = fitted(fit.model, thin(fit.draws, DRAWS), ["composition", "survey"])
    need(by_kind, message("figure_posterior_by_age"))
    rows = next(iter(by_kind.values())).positive().residuals()
    dimension = str(fit.draws["numbers"].dims[-1])
    groups, _ = fit.model.life_cycle.groups(fit.model, fit.draws["numbers"])
    series = [f"age {name}" if dimension == "age" else name for name in fit.draws[dimension].values]
    with canvas(fit, ax, lang, years=True) as (ax, t):
        _draw_bubbles(ax, rows, dict(zip(series, map(t.name, groups), strict=True)), t)
        ax.set_ylabel(t(dimension))
    return ax


def _draw_bubbles(ax: Axes, rows: pd.DataFrame, labels: Mapping[str, str], t: Words) -> None:
    """Draw residuals by year, with a row for each series in `labels`."""
    heights = rows["series"].map(list(labels).index)
    areas = BUBBLE_AREA * rows["residual"].abs()
    above = rows["residual"] > 0
    for phrase, own, face, edge in (
        ("above_fit", above, BLUE, BLUE),
        ("below_fit", ~above, "none", VERMILION),
    ):
        ax.scatter(rows["year"][own], heights[own], areas[own], fc=face, ec=edge)
        ax.scatter([], [], BUBBLE_AREA, facecolors=face, edgecolors=edge, label=t(phrase))
    ax.scatter([], [], 2 * BUBBLE_AREA, color="0.5", label=t("bubble"))
    ax.yaxis.set_major_locator(ticker.FixedLocator(range(len(labels))))
    ax.yaxis.set_major_formatter(ticker.FixedFormatter(list(labels.values())))
    ax.set_ylim(-0.6, len(labels) - 0.2)


def ages_by_index(fit: Fit) -> dict[str, dict[str, str]]:
    """Return the age of each series, for each index that has several. A series is named as in "survey age 2"."""
    found: dict[str, dict[str, str]] = {}
    for series in map(str, fit.draws.indexes.get("series", ())):
        if named := re.fullmatch(r"(.+) age (\d+)", series):
            found.setdefault(named[1], {})[series] = named[2]
    return {name: ages for name, ages in found.items() if len(ages) > 1}


def index_residual_table(fit: Fit) -> pd.DataFrame:
    """Return the standardised residual of each index value, by `series` and `year`."""
    return own_index_fit(fit.model, thin(fit.draws, DRAWS))[0].positive().residuals()


def index_residuals(
    result: Drawn,
    name: str | None = None,
    table: pd.DataFrame | None = None,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Draw the standardised residuals of every age of one index, as bubbles.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A fit, or the result of `advise` or `compare`.
    name : str, optional
        An index that has several ages. By default it is the first.
    table : pandas.DataFrame, optional
        The `residual` of each `series` and `year`, if you have them already.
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
    >>> model = ba.load_model("pointhead_flounder")
    >>> numbers = ba.fit_deterministic(model).draws["numbers"][0].round(-3).to_series()
    >>> survey = numbers.reset_index(name="value").assign(name="simulated")
    >>> model = model.update(data={"indices": survey}, index=[{"name": "simulated", "tracks": "numbers"}])
    >>> ax = ba.plot.index_residuals(ba.fit_deterministic(model))
    """
    fit = fit_of("index_residuals", result)
    by_index = ages_by_index(fit)
    need(by_index, message("figure_index_by_age"))
    name = one_of(name, by_index)
    if table is None:
        table = index_residual_table(fit)
    require("plot.index_residuals", table, pd.DataFrame)
    with canvas(fit, ax, lang, years=True) as (ax, t):
        _draw_bubbles(ax, table[table["series"].isin(by_index[name])], by_index[name], t)
        ax.set_ylabel(f"{t.name(name)}: {t('age')}")
    return ax


def retrospective(
    diagnostics: Diagnostics,
    quantity: str = "ssb_tonnes",
    method: str | None = None,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Draw the recent history as it was estimated with each number of years left out.

    Parameters
    ----------
    diagnostics : Diagnostics
        The result of `diagnose`, with the `retrospective` check.
    quantity : str
        `ssb_tonnes`, `biomass_tonnes`, `recruits_thousands` or `mean_F`.
    method : {"bayesian", "deterministic"}, optional
        Whose refits are drawn. By default it is the method of the fit.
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
    >>> checks = ba.diagnose(fit, ["retrospective"], peels=2, progress=False)
    >>> ax = ba.plot.retrospective(checks, "recruits_thousands")
    """
    require("plot.retrospective", diagnostics, Diagnostics)
    need("retrospective_history" in diagnostics.tables, message("figure_check", check="retrospective"))
    method = method or diagnostics.fit.method
    histories = diagnostics.tables["retrospective_history"]
    histories = histories[histories["method"] == method]
    need(quantity in histories and len(histories), message("figure_retrospective_rows"))
    histories = histories[histories["year"] > histories["year"].max() - RETROSPECTIVE_YEARS]
    ends = diagnostics.tables["retrospective"]
    ends = ends[(ends["method"] == method) & (ends["quantity"] == quantity)]
    with canvas(diagnostics.fit, ax, lang, years=True) as (ax, t):
        labels = {0: f"{t(method)}: {t('all_years').lower()}", 1: t("peel_line")}
        for peel, rows in histories.groupby("peel"):
            colour, width = (BLUE, 1) if peel else ("black", 2)
            ax.plot(rows["year"], rows[quantity], color=colour, linewidth=width, label=labels.get(peel))
        _draw_last_years(ax, ends, t)
        ax.set(ylabel=t(quantity), ylim=(0, None))
    return ax


def _draw_last_years(ax: Axes, ends: pd.DataFrame, t: Words) -> None:
    """Mark each refit's estimate of its own last year, and cross out those that did not converge."""
    label = t("with_band", name=t("estimate")) if ends["p05"].notna().any() else None
    ax.vlines(ends["year"], ends["p05"], ends["p95"], color=BLUE, alpha=0.4, linewidth=3)
    ax.plot(ends["year"], ends["estimate"], "o", color=BLUE, markersize=4, label=label)
    failed = ends[~ends["converged"]]
    if len(failed):
        values = failed["estimate"].fillna(0)
        ax.plot(failed["year"], values, "X", color=VERMILION, markersize=9, label=t("NOT CONVERGED"))
