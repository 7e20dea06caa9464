"""Figures of several series at once, as lines or stacked."""

import pandas as pd
from matplotlib.axes import Axes

from ...advice.rules.index_rule import IndexAdvice
from ...fit import Fit
from ...messages import message
from ..words import Words
from .canvas import canvas, legend_labels, series_colours, threshold_lines
from .needs import Advised, advice_of, need, one_of


def lines(
    fit: Fit,
    table: pd.DataFrame,
    y: str,
    x: str = "year",
    stacked: bool = False,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Draw each column of a table against its index. `x` and `y` name the axes."""
    with canvas(fit, ax, lang, years=x in ("year", "age")) as (ax, t):
        _draw_columns(ax, table, stacked, t)
        ax.set(xlabel=t.name(x), ylabel=t.name(y))
    return ax


def _draw_columns(ax: Axes, table: pd.DataFrame, stacked: bool, t: Words) -> None:
    colours = series_colours(table.shape[1])
    labels = legend_labels([t.name(name) for name in table])
    if stacked:
        ax.stackplot(table.index, table.fillna(0).T.to_numpy(), labels=labels, colors=colours, alpha=0.85)
    else:
        for (_, values), label, colour in zip(table.items(), labels, colours, strict=True):
            ax.plot(values.dropna(), color=colour, marker=".", markersize=4, linewidth=1.2, label=label)
    if table.min(axis=None) >= 0:
        ax.set_ylim(bottom=0)


def _with_ages_named(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns="age {}".format) if table.columns.name == "age" else table


def stacked(
    result: Advised, quantity: str = "catch_tonnes", *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Draw a quantity of at_age.csv over the years, stacked by age or category.

    Parameters
    ----------
    result : Advice or Comparison
        The result of `advise` or `compare`.
    quantity : str
        Such as `catch_tonnes`, `biomass_tonnes` or `numbers_thousands`. A rate, such as `F`, is drawn as lines.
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
    >>> ba.plot.stacked(advice, "biomass_tonnes").get_legend_handles_labels()[1]
    ['Age 0', 'Age 1', 'Age 2']
    """
    advice = advice_of("stacked", result)
    rows = advice.tables["at_age"]
    rows = rows[rows["quantity"] == one_of(quantity, rows["quantity"].unique())]
    table = rows.pivot_table("estimate", "year", rows.columns[1])
    f = advice.fit.draws["F"]
    fished_groups = [name for name in table if name in f.indexes[f.dims[-1]]]
    if fished_groups:  # the other columns are totals by sex
        table = table[fished_groups]
    adds_up = quantity.endswith(("tonnes", "thousands"))
    return lines(advice.fit, _with_ages_named(table), quantity, stacked=adds_up, ax=ax, lang=lang)


def fleets(
    result: Advised,
    quantity: str = "catch_tonnes",
    scenario: str | None = None,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Draw each fleet's catch or partial F of fleets.csv, stacked, in the past and then under one scenario.

    Parameters
    ----------
    result : Advice or Comparison
        The result of `advise` or `compare`.
    quantity : {"catch_tonnes", "mean_F"}
        The projected values are means over the replicates, when the stock is known.
    scenario : str, optional
        A row label of `Advice.table`. By default it is the ABC's scenario.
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
    >>> few = {"replicates": 100}
    >>> discards = {"landed_fraction": [0.2, 0.6, 1, 1]}
    >>> model = ba.load_model("pointhead_flounder", data=discards, projection=few, reference_points=few)
    >>> ba.plot.fleets(ba.advise(ba.fit_deterministic(model))).get_ylabel()
    'Catch (t)'
    """
    advice = advice_of("fleets", result)
    need("fleets" in advice.tables, message("figure_fleets"))
    one_of(quantity, ["catch_tonnes", "mean_F"])
    scenario = one_of(scenario or advice.headline, advice.table().index)
    rows = advice.tables["fleets"]
    rows = rows[rows["scenario"].isin(["", scenario])]
    table = rows.pivot_table(quantity, "year", "fleet", sort=False).sort_index()
    with canvas(advice.fit, ax, lang, years=True) as (ax, t):
        _draw_columns(ax, table, True, t)
        label = t("projected_from_here", scenario=t.name(scenario))
        ax.axvline(advice.model.stock.years[-1], color="black", linestyle=":", linewidth=1.2, label=label)
        ax.set(ylabel=t(quantity))
    return ax


def equilibrium(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the long-run catch by age against the long-run SSB, both in tonnes.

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
    >>> few = {"replicates": 100}
    >>> model = ba.load_model("pointhead_flounder", projection=few, reference_points=few)
    >>> advice = ba.advise(ba.fit_deterministic(model))
    >>> ba.plot.equilibrium(advice).get_xlabel()
    'SSB (t)'
    """
    advice = advice_of("equilibrium", result)
    need("equilibrium" in advice.tables, message("figure_msy"))
    rows = advice.tables["equilibrium"]
    catch_at_age = rows.dropna(subset="age").pivot_table("estimate", "largest_F", "age")
    ssb = rows.query("quantity == 'ssb_tonnes'")["estimate"]
    with canvas(advice.fit, ax, lang) as (ax, t):
        _draw_columns(ax, _with_ages_named(catch_at_age.set_axis(ssb)), True, t)
        threshold_lines(ax.axvline, advice.thresholds, t)
        ax.set(xlabel=t("ssb_tonnes"), ylabel=t("long_run_catch"))
    return ax


def series(result: Advised | IndexAdvice, title: str, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw a `[[series]]` of the model file, beside the assessment's own estimate if it has `compare_with`.

    Parameters
    ----------
    result : Advice, Comparison or IndexAdvice
        The result of `advise` or `compare`. A fit is enough for a series that is compared with nothing.
    title : str
        The `title` of the series.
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
    >>> ba.plot.series(fit, "Length at age").get_ylabel()
    'mm'
    """
    if isinstance(result, Fit):
        fit = result
    else:
        fit = result.fit if isinstance(result, IndexAdvice) else advice_of("series", result).fit
    entries = {entry.title: entry for entry in fit.model.settings.series}
    need(entries, message("figure_series"))
    entry = entries[one_of(title, entries)]
    table = fit.model.shown[entry.title].T
    if entry.compare_with and not isinstance(result, IndexAdvice):
        rows = advice_of("series", result).tables["series"]
        rows = rows[rows["title"] == entry.title]
        table = rows.pivot_table("value", "year_or_age", "series", sort=False).sort_index()
    return lines(fit, table, entry.unit, entry.axis, entry.stacked, ax=ax, lang=lang)
