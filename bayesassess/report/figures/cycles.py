"""Figures that only an annual or a moulting stock has."""

from matplotlib.axes import Axes

from ...messages import message
from .canvas import BLUE, GREEN, VERMILION, canvas, observed_points, table_band, threshold_lines
from .needs import Advised, advice_of, need, one_of


def recovery(result: Advised, fishing: str = "f_msy", *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw how an annual stock's mean SSB (tonnes) recovers, from the long-run SSB of each 5% step down from MSY.

    Parameters
    ----------
    result : Advice or Comparison
        The result of `advise` or `compare`.
    fishing : {"f_msy", "no_fishing"}
        The fishing while the stock recovers.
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
    >>> model = ba.load_model("flying_squid", projection=few, reference_points=few)
    >>> ax = ba.plot.recovery(ba.advise(ba.fit_deterministic(model)), "no_fishing")
    """
    advice = advice_of("recovery", result)
    need("recovery_paths" in advice.tables, message("figure_annual_stock"))
    rows = advice.tables["recovery_paths"]
    rows = rows[rows["fishing"] == one_of(fishing, ["f_msy", "no_fishing"])]
    paths = rows.pivot_table("mean_ssb_tonnes", "years", "start_msy_share")
    with canvas(advice.fit, ax, lang) as (ax, t):
        lines = ax.plot(paths, color=BLUE, linewidth=0.7)
        lines[0].set_label(t("recovery_path"))
        threshold_lines(ax.axhline, advice.thresholds, t)
        ax.set(xlabel=t("years"), ylabel=t("t_ssb"), xlim=(0, paths.index[-1]), ylim=(0, None))
    return ax


def catch_regression(
    result: Advised, category: str | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Draw a category's catch against its biomass (tonnes), with the line that forecasts an unreported catch.

    Parameters
    ----------
    result : Advice or Comparison
        The result of `advise` or `compare`.
    category : str, optional
        A category of a moulting stock that has `interim_catch = "regression"`. By default it is the first.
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
    >>> model = ba.load_model("snow_crab", projection={"replicates": 100})
    >>> ax = ba.plot.catch_regression(ba.advise(ba.fit_deterministic(model)), "female")
    """
    advice = advice_of("catch_regression", result)
    need("catch_regression" in advice.tables, message("figure_catch_regression"))
    table = advice.tables["catch_regression"]
    category = one_of(category, table["category"].unique())
    rows = table[table["category"] == category].sort_values("biomass_tonnes")
    unreported = rows[rows["catch_tonnes"].isna()]
    with canvas(advice.fit, ax, lang) as (ax, t):
        table_band(ax, rows["biomass_tonnes"], rows, t, t("fitted"))
        observed_points(ax, rows["biomass_tonnes"], rows["catch_tonnes"], t("observed"))
        if len(unreported):
            forecast = unreported["estimate"]
            ax.plot(unreported["biomass_tonnes"], forecast, "D", color=VERMILION, label=t("forecast"))
        ax.set(xlabel=f"{t.name(category)}: {t('biomass_tonnes')}", xlim=(0, None))
        ax.set(ylabel=t("catch_tonnes"), ylim=(0, None))
    return ax


def cohort_model(
    result: Advised, stage: str | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Draw a moulting stock's maximum-likelihood cohort model against its survey.

    Parameters
    ----------
    result : Advice or Comparison
        The result of `advise` or `compare`.
    stage : str, optional
        The stage whose numbers are drawn, in thousands. By default the biomass is drawn, in tonnes.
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
    >>> model = ba.load_model("snow_crab", projection={"replicates": 100})
    >>> ax = ba.plot.cohort_model(ba.advise(ba.fit_deterministic(model)), "male_11")
    """
    advice = advice_of("cohort_model", result)
    need("cohort_model" in advice.tables, message("figure_cohort_model"))
    table = advice.tables["cohort_model"]
    if stage:
        one_of(stage, filter(None, table["stage"].unique()))
    rows = table[table["stage"] == (stage or "")]
    with canvas(advice.fit, ax, lang, years=True) as (ax, t):
        name = t("cohort_model" if rows["converged"].all() else "NOT CONVERGED")
        label = t("bootstrap_band", name=name) if rows["p05"].notna().any() else name
        ax.plot(rows["year"], rows["estimate"], color=GREEN, label=label)
        ax.fill_between(rows["year"], rows["p05"], rows["p95"], color=GREEN, alpha=0.2, linewidth=0)
        observed_points(ax, rows["year"], rows["observed"], t("observed"))
        ax.set(ylabel=f"{t.name(stage)}: {t('numbers')}" if stage else t("biomass_tonnes"), ylim=(0, None))
    return ax
