"""Figures of the reference points and the harvest rule."""

import numpy as np
from matplotlib.axes import Axes

from ... import draws as derived
from ...advice.result import Advice
from ...advice.rules.harvest_control import gamma
from ...messages import message
from ..digits import figures
from ..words import Words
from .canvas import (
    BLUE,
    GREEN,
    ORANGE,
    SKY,
    VERMILION,
    YELLOW,
    band,
    canvas,
    mark_year,
    table_band,
    threshold_lines,
)
from .needs import Advised, advice_of, need
from .past import yearly_rows


def kobe(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the Kobe plot: the median path of SSB over its target and F over Fmsy, and the last year's draws.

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
    >>> ba.plot.kobe(advice).get_ylabel()
    'F / Fmsy'
    """
    advice = advice_of("kobe", result)
    reference = advice.projector.reference
    need("f_over_fmsy" in reference.series, message("figure_msy"))
    years = advice.model.stock.years
    target = advice.thresholds.target
    ssb_path = yearly_rows(advice, "ssb_tonnes")["estimate"].to_numpy() / target
    f_path = yearly_rows(advice, "f_over_fmsy")["estimate"].to_numpy()
    last_ssb = derived.history(advice.model, reference.draws)["ssb_tonnes"].values[:, -1] / target
    last_f = reference.series["f_over_fmsy"][:, -1]
    is_uncertain = len(last_ssb) > 1

    right = 1.15 * max(1.3, ssb_path.max(), np.quantile(last_ssb, 0.99))
    top = 1.15 * max(1.3, f_path.max(), np.quantile(last_f, 0.99))
    quadrants = {
        "red": (VERMILION, (0, 1), (1, top)),
        "yellow": (YELLOW, (0, 1), (0, 1)),
        "orange": (ORANGE, (1, right), (1, top)),
        "green": (GREEN, (1, right), (0, 1)),
    }
    with canvas(advice.fit, ax, lang) as (ax, t):
        for name, (colour, ssb_range, f_range) in quadrants.items():
            percent = advice.status[f"prob_kobe_{name}_percent"]
            label = t("quadrant", year=years[-1], percent=f"{percent:.0f}") if is_uncertain else None
            ax.fill_between(ssb_range, *f_range, color=colour, alpha=0.25, linewidth=0, label=label)
        if is_uncertain:
            label = t("last_year_draws", year=years[-1])
            ax.plot(last_ssb, last_f, ".", color=BLUE, alpha=0.35, markersize=3, label=label)
        ax.plot(ssb_path, f_path, "k.-", linewidth=0.8, markersize=4, label=t("yearly"))
        ax.annotate(
            str(years[0]), (ssb_path[0], f_path[0]), xytext=(4, 4), textcoords="offset points", size=9
        )
        mark_year(ax, years[-1], ssb_path[-1], f_path[-1])
        ax.set(xlabel=t("ssb_over_target"), ylabel=t("f_over_fmsy"), xlim=(0, right), ylim=(0, top))
    return ax


def yield_curve(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the long-run mean catch (tonnes) at each constant F, and mark Fmsy and MSY of reference_points.csv.

    A posterior's curve is the median over draws at each F. Each draw peaks at an F of its own, so the median of their
    peaks, which is the estimated MSY, need not lie on it.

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
    >>> ba.plot.yield_curve(advice).get_ylabel()
    'Long-run mean catch (t)'
    """
    advice = advice_of("yield_curve", result)
    need("equilibrium" in advice.tables, message("figure_msy"))
    rows = advice.tables["equilibrium"].query("quantity == 'catch_tonnes'")
    with canvas(advice.fit, ax, lang) as (ax, t):
        table_band(ax, rows["largest_F"], rows, t, t.method(advice.fit))
        _mark_msy(ax, advice, t)
        ax.set(xlabel=t("largest_f"), xlim=(0, rows["largest_F"].max()))
        ax.set(ylabel=t("long_run_catch"), ylim=(0, None))
    return ax


def _mark_msy(ax: Axes, advice: Advice, t: Words) -> None:
    """Mark the estimated Fmsy and MSY as a point, and whichever of them were adopted as lines."""
    points = advice.reference_points.set_index("quantity")
    f_msy = points.loc["f_msy"]
    msy = points.loc["msy_tonnes"]
    label = t("estimated_peak", f=figures(f_msy["estimate"]), catch=figures(msy["estimate"]))
    ax.plot(f_msy["estimate"], msy["estimate"], "ko", label=label, zorder=3)
    if not np.isnan(f_msy["adopted"]):
        label = t("adopted_f_msy_line", f=figures(f_msy["adopted"]))
        ax.axvline(f_msy["adopted"], color=GREEN, linestyle="-.", linewidth=1.2, label=label)
    if not np.isnan(msy["adopted"]):
        msy_line(ax, advice, t)


def msy_line(ax: Axes, advice: Advice, t: Words) -> None:
    """Draw the MSY of reference_points.csv across the axes: the adopted one if there is one, else the estimate."""
    msy = advice.reference_points.set_index("quantity").loc["msy_tonnes"]
    phrase, tonnes = ("adopted_msy_line", msy["adopted"])
    if np.isnan(tonnes):
        phrase, tonnes = ("estimated_msy_line", msy["estimate"])
    if not np.isnan(tonnes):
        ax.axhline(tonnes, color=GREEN, linestyle="--", linewidth=1.2, label=t(phrase, catch=figures(tonnes)))


def per_recruit(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the yield per recruit (kg) against F, with %SPR on a second axis at the right.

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
    >>> ba.plot.per_recruit(advice).get_ylabel()
    'Yield per recruit (kg)'
    """
    advice = advice_of("per_recruit", result)
    curves = advice.model.life_cycle.per_recruit(advice.model, advice.projector.reference.draws)
    with canvas(advice.fit, ax, lang) as (ax, t):
        for (sex, ypr), colour in zip(curves.ypr.items(), (BLUE, GREEN, SKY), strict=False):
            band(ax, curves.grid, ypr, t, f"YPR ({t.name(sex)})" if sex else "YPR", colour)
        right = ax.twinx()
        band(right, curves.grid, curves.spr_percent, t, t("spr_percent"), VERMILION, linestyle="--")
        right.set(ylabel=t("spr_percent"), ylim=(0, 100))
        right.spines["right"].set_visible(True)
        ax.plot([], [], "--", color=VERMILION, label=right.get_lines()[0].get_label())  # for the one legend
        ax.set(xlabel=t(curves.axis), xlim=(0, curves.grid[-1]))
        ax.set(ylabel=t("ypr_kg"), ylim=(0, 1.2 * ax.get_ylim()[1]))
    return ax


def harvest_rule(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw FRA's harvest control rule as F over Fmsy against SSB (tonnes), and mark the last year's SSB on it.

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
    >>> float(ba.plot.harvest_rule(advice).get_lines()[0].get_ydata().max())  # the rule's beta
    0.8
    """
    advice = advice_of("harvest_rule", result)
    need(advice.projector.plan.at_beta, message("figure_harvest_rule"))
    levels = advice.thresholds
    beta = advice.model.settings.harvest_rule.beta
    present_ssb = advice.status["ssb_tonnes"]
    corners = np.sort([0, *levels, 1.3 * max(levels.target, present_ssb)])
    with canvas(advice.fit, ax, lang) as (ax, t):
        label = t("rule", beta=advice.headline)
        ax.plot(corners, beta * gamma(corners, levels), color=BLUE, linewidth=2.5, label=label)
        label = t("present_ssb", year=advice.status["year"])
        ax.plot(present_ssb, beta * gamma(present_ssb, levels), "ko", label=label)
        threshold_lines(ax.axvline, levels, t)
        ax.set(xlabel=t("ssb_tonnes"), xlim=(0, corners[-1]))
        ax.set(ylabel=t("f_over_fmsy"), ylim=(0, 1.2 * max(1, beta)))
    return ax
