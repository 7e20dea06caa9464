"""Figures of what a posterior lets move from year to year, and of what it therefore predicts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...diagnostics import predictions
from ...errors import require
from ...inputs.settings.priors import Prior
from ...messages import message
from ...statespace.interface import parameters
from ...summaries import quantiles
from ..digits import figures
from ..process import process_table
from .canvas import BLUE, VERMILION, canvas, legend_labels, observed_points, series_colours, table_band
from .needs import Drawn, fit_of, need, one_of

# The quantities that are drawn beside their priors, each with the key that has it estimated.
WITH_PRIOR = {"m_multiplier": "process.estimate_m", "index_tail": "process.heavy_tails"}
BINS = 30


def process(
    result: Drawn,
    quantity: str = "recruit_deviation",
    name: str | None = None,
    table: pd.DataFrame | None = None,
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
    quantity : {"recruit_deviation", "survival_effect", "catchability_drift", "mean_f_step"}
        These are recruits against their curve, the survival that all ages share in a year, each index's
        catchability against its mean, and mean F against that of the year before.
    name : str, optional
        The one index whose catchability is drawn. By default all are.
    table : pandas.DataFrame, optional
        The rows of process.csv, if you have them already.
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
    >>> ax = ba.plot.process(fit, "catchability_drift", "gillnet")
    """
    fit = fit_of("process", result)
    if table is None:
        table = process_table(fit)
    need(table is not None, message("figure_moving_posterior"))
    assert table is not None
    require("plot.process", table, pd.DataFrame)
    rows = table.dropna(subset="year")
    need(len(rows), message("figure_moving_posterior"))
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


def _density(prior: Prior, values: np.ndarray) -> np.ndarray:
    from scipy import stats

    first = prior.values[0]
    last = prior.values[-1]
    match prior.distribution:
        case "normal":
            return stats.norm.pdf(values, first, last)
        case "lognormal":
            return stats.lognorm.pdf(values, last, scale=first)
        case "half_normal":
            return stats.halfnorm.pdf(values, scale=first)
        case "gamma":
            return stats.gamma.pdf(values, first, scale=1 / last)
        case "beta":
            return stats.beta.pdf(values, first, last)
    return stats.uniform.pdf(values, first, last - first)


def against_prior(
    result: Drawn, quantity: str = "m_multiplier", *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Draw the posterior of the multiple of M, or of the weight of the index errors' tails, beside its prior.

    A posterior that is much like its prior means that the data say little of that quantity.

    Parameters
    ----------
    result : Fit, Advice or Comparison
        A posterior, or advice from one.
    quantity : {"m_multiplier", "index_tail"}
        The first needs `process.estimate_m`, and the second `process.heavy_tails`. The median and the 90% interval
        that are marked are those of process.csv.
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
    >>> model = ba.load_model("pointhead_flounder", process={"estimate_m": True})
    >>> ba.plot.against_prior(ba.sample(model, quick=True, progress=False)).get_xlabel()
    'Multiple of the stated M'
    """
    fit = fit_of("against_prior", result)
    one_of(quantity, WITH_PRIOR)
    is_estimated = quantity in fit.draws and np.ptp(fit.draws[quantity].values) > 0
    need(is_estimated, message("figure_estimated", key=WITH_PRIOR[quantity]))
    values = fit.draws[quantity].values
    low, median, high = quantiles(values)
    heights, edges = np.histogram(values, BINS, density=True)
    grid = np.linspace(0, max(1.3 * values.max(), 2 * median), 200)[1:]
    with canvas(fit, ax, lang) as (ax, t):
        outline = np.repeat(edges, 2)[1:-1]
        ax.fill_between(outline, np.repeat(heights, 2), color=BLUE, alpha=0.3, lw=0, label=t.method(fit))
        if fit.method == "bayesian" and (parameter := parameters(fit.model).get(quantity)):
            ax.plot(grid, _density(parameter.prior, grid), "--", color="0.3", label=t("prior_line"))
        label = t("marked_median", median=figures(median, 2), low=figures(low, 2), high=figures(high, 2))
        ax.plot([low, median, high], [0, 0, 0], "o-", color=BLUE, markevery=[1], clip_on=False, label=label)
        ax.set(xlabel=t(quantity), ylabel=t("density"), xlim=(0, grid[-1]), ylim=(0, None))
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
    >>> fit = ba.sample(ba.load_model("spanish_mackerel"))
    >>> ax = ba.plot.index_predictions(fit, "gillnet")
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
