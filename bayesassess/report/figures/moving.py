"""Figures of what a posterior lets move from year to year, and of what it therefore predicts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...diagnostics import predictions
from ...errors import require
from ...messages import message
from ..process import process_table
from .canvas import VERMILION, canvas, legend_labels, observed_points, series_colours, table_band
from .needs import Drawn, fit_of, need, one_of


def process(
    result: Drawn,
    quantity: str = "recruit_deviation",
    name: str | None = None,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Draw a yearly quantity of process.csv, with its 90% band.

    Each is a natural log, so 0.1 is about 10% more than usual.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A posterior, or advice from one.
    quantity : {"recruit_deviation", "survival_effect", "catchability_drift"}
        These are recruits against their curve, the survival that all ages share in a year, and each index's
        catchability against its mean.
    name : str, optional
        The one index whose catchability is drawn. By default all are.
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
    >>> fit = ba.sample(ba.load_model("spanish_mackerel"))  # doctest: +SKIP
    >>> ax = ba.plot.process(fit, "catchability_drift", "gillnet")  # doctest: +SKIP
    """
    fit = fit_of("process", result)
    table = process_table(fit)
    need(table is not None and table["year"].notna().any(), message("figure_moving_posterior"))
    assert table is not None
    rows = table.dropna(subset="year")
    rows = rows[rows["quantity"] == one_of(quantity, rows["quantity"].unique())]
    if name is not None:
        rows = rows[rows["name"] == one_of(name, rows["name"].unique())]
    by_name = dict(list(rows.groupby("name", sort=False)))
    with canvas(fit, ax, lang, years=True) as (ax, t):
        names = legend_labels([t.name(index) if index else t.method(fit) for index in by_name])
        for own, label, colour in zip(by_name.values(), names, series_colours(len(names)), strict=True):
            table_band(ax, own["year"].astype(int), own, t, label, colour)
        ax.axhline(0, color="0.4", linewidth=0.6)
        ax.set(ylabel=t(f"axis_{quantity}"))
    return ax


def series_names(table: pd.DataFrame) -> pd.Series:
    """Return the series of each row of index_predictions.csv, as in "survey age 2"."""
    return table["name"].where(table["age"].isna(), table["name"] + " age " + table["age"].astype(str))


def index_predictions(
    result: Drawn,
    series: str | None = None,
    table: pd.DataFrame | None = None,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Draw an index with the range in which 90% of its observations should lie, to the year after the last catch.

    Unlike the band of `index_fit`, this one includes the error of an observation.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A posterior, or advice from one.
    series : str, optional
        The index, as `"survey age 2"` if it is by age, or the surveyed stage. By default it is the first.
    table : pandas.DataFrame, optional
        The rows of index_predictions.csv, if you have them already.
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
    >>> fit = ba.sample(ba.load_model("spanish_mackerel"))  # doctest: +SKIP
    >>> ax = ba.plot.index_predictions(fit, "gillnet")  # doctest: +SKIP
    """
    fit = fit_of("index_predictions", result)
    if table is None:
        predicted = predictions.index_predictions(fit)
        need(predicted, message("figure_posterior_with_index"))
        assert predicted
        table = predicted.table
    require("plot.index_predictions", table, pd.DataFrame)
    names = series_names(table.astype({"age": "Int64"}))
    name = one_of(series, names.unique())
    rows = table[names == name]
    rows = rows.assign(estimate=np.exp(rows["log_mean"]))
    last = rows.iloc[-1]
    with canvas(fit, ax, lang, years=True) as (ax, t):
        table_band(ax, rows["year"], rows, t, t("new_observation"))
        observed_points(ax, rows["year"], rows["observed"], t("observed"))
        if np.isnan(last["observed"]):
            ax.vlines(last["year"], last["p05"], last["p95"], color=VERMILION, linewidth=2)
            label = t("predicted_year", year=last["year"])
            ax.plot(last["year"], last["estimate"], "D", color=VERMILION, label=label)
        is_stage = "survey_sd" in fit.draws
        title = f"{t.name(name)}: {t('numbers')}" if is_stage else t("index_value", name=t.name(name))
        ax.set(ylabel=title, ylim=(0, None))
    return ax
