"""Figures of what a catch risks."""

import itertools

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...advice.evaluation import Evaluation
from ...advice.reference.points import Thresholds
from ...advice.result import Advice
from ...advice.rules.index_rule import IndexAdvice
from ...advice.rules.rule import scenario_label
from ...errors import require
from ...messages import message
from ..digits import figures
from ..words import Words
from .canvas import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, canvas, table_band, threshold_lines
from .needs import Advised, advice_of, need, one_of

MARKED_CATCHES = {"abc": ("o", BLUE), "p_star": ("s", "black"), "deterministic_abc": ("^", PURPLE)}
RISK_LINES = {
    "risk_overfishing": (VERMILION, "-"),
    "risk_limit": (ORANGE, "--"),
    "risk_target": (GREEN, "--"),
}


def decision(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the risks (%) of taking each tonnage in the ABC year, and mark the named catches of decision.csv.

    Parameters
    ----------
    result : Advice or Comparison
        A comparison also marks the deterministic method's ABC.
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
    >>> ba.plot.decision(advice).get_xlabel()
    'Catch in 2025 (t)'
    """
    advice = advice_of("decision", result)
    rows = result.decision.sort_values("catch_tonnes", kind="stable")
    risks = pd.DataFrame(
        {
            "risk_overfishing": rows["prob_overfishing_percent"],
            "risk_limit": 100 - rows["prob_above_limit_percent"],
            "risk_target": 100 - rows["prob_above_target_percent"],
        }
    ).dropna(axis="columns", how="all")
    with canvas(advice.fit, ax, lang) as (ax, t):
        for phrase, percent in risks.items():
            colour, dashes = RISK_LINES[phrase]
            label = t(phrase, year=rows["ssb_year"].iloc[0])
            ax.plot(rows["catch_tonnes"], percent, dashes, color=colour, linewidth=2, label=label)
        _mark_catches(ax, rows, risks, t)
        ax.set(xlabel=t("catch_in", year=rows["year"].iloc[0]), xlim=(0, rows["catch_tonnes"].max()))
        ax.set(ylabel=t("probability"), ylim=(-2, 102))
    return ax


def _mark_catches(ax: Axes, rows: pd.DataFrame, risks: pd.DataFrame, t: Words) -> None:
    """Mark each named catch on every line of risk. Catches of one tonnage share a mark."""
    named = rows[rows["label"].isin(MARKED_CATCHES)].sort_index()
    for tonnes, same in named.groupby("catch_tonnes", sort=False):
        marker, colour = MARKED_CATCHES[same["label"].iloc[0]]
        percents = risks.loc[same.index[0]].to_numpy()
        label = t("marked_catch", name=" = ".join(map(t, same["label"])), catch=figures(tonnes))
        ax.axvline(tonnes, color=colour, linewidth=0.6, linestyle=":")
        ax.plot(np.full(len(percents), tonnes), percents, marker, color=colour, label=label, clip_on=False)


def trade_off(
    evaluation: Evaluation, risk: str | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Draw the mean catch (tonnes) against a measure of risk, for each manager and scenario.

    Parameters
    ----------
    evaluation : Evaluation
        The result of `evaluate`.
    risk : str, optional
        A measure of `Evaluation.summary`. By default it is the chance of ever falling below the SSB limit.
        `risk_1_percent` tells managers apart better where the stock starts below that limit.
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
    >>> ax = ba.plot.trade_off(ba.evaluate(advice, ["perfect", "lag"], progress=False), "risk_1_percent")
    """
    require("plot.trade_off", evaluation, Evaluation)
    rows = evaluation.summary.query("measure != 'largest_beta'").fillna({"beta": -1})
    table = rows.pivot_table("value", ["manager", "scenario", "beta", "level"], "measure", sort=False)
    if risk is None:
        risk = "risk_2_percent" if "risk_2_percent" in table else "prob_closure_percent"
    one_of(risk, table.columns)
    table = table.reset_index()
    labels = map(scenario_label, table["scenario"], table["beta"], table["level"])
    table["is_headline"] = [label == evaluation.headline for label in labels]
    looks = itertools.cycle(zip(("0.4", SKY, BLUE, VERMILION, GREEN, PURPLE), "osD^vP", strict=True))
    with canvas(evaluation.fit, ax, lang) as (ax, t):
        for manager, own in table.groupby("manager", sort=False):
            colour, marker = next(looks)
            width = 1 if own["beta"].max() > 0 else 0  # only a range of beta makes a line
            catch = own["mean_catch_tonnes"]
            ax.plot(catch, own[risk], marker=marker, ms=4, color=colour, lw=width, label=t.name(manager))
            headline = own[own["is_headline"]]
            ax.plot(headline["mean_catch_tonnes"], headline[risk], "o", ms=11, mfc="none", color=colour)
        ax.plot([], [], "ko", markersize=9, markerfacecolor="none", label=t.name(evaluation.headline))
        ax.set(xlabel=t("mean_catch_tonnes"), ylabel=t.name(risk), xlim=(0, None))
        if risk.startswith(("risk_", "prob_")):
            ax.set_ylim(-2, 102)
    return ax


def rule_as_catch(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the catch that FRA's harvest control rule gives at each SSB, both in tonnes.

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
    >>> ba.plot.rule_as_catch(advice).get_ylabel()
    'Catch (t)'
    """
    advice = advice_of("rule_as_catch", result)
    need("rule_as_catch" in advice.tables, message("figure_harvest_rule"))
    rows = advice.tables["rule_as_catch"]
    catch = {part: rows[f"catch_{part}_tonnes"].to_numpy() for part in ("p05", "estimate", "p95")}
    with canvas(advice.fit, ax, lang) as (ax, t):
        table_band(ax, rows["ssb_tonnes"], catch, t, t("rule", beta=advice.headline))
        threshold_lines(ax.axvline, advice.thresholds, t)
        ax.set(xlabel=t("ssb_tonnes"), ylabel=t("catch_tonnes"), xlim=(0, None), ylim=(0, None))
    return ax


def index_rule(advice: IndexAdvice, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw FRA's Type 2 rule: the multiple of the recent catch at each level (%) of the index.

    Parameters
    ----------
    advice : IndexAdvice
        The result of `advise` for a stock with `life_cycle = "index"`.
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
    >>> import pandas as pd
    >>> years = range(2011, 2021)
    >>> data = {
    ...     "landings": pd.Series(500.0, years),
    ...     "indices": pd.DataFrame([[9, 8, 9, 7, 6, 7, 5, 6, 6, 7]], ["cpue"], years),
    ... }
    >>> index = [{"name": "cpue", "tracks": "biomass"}]
    >>> model = ba.load_model({"name": "Made up", "life_cycle": "index", "data": data, "index": index})
    >>> ba.plot.index_rule(ba.advise(ba.fit_deterministic(model))).get_ylabel()
    'Multiple of the recent catch'
    """
    need(not isinstance(advice, Advice), message("figure_index_rule"))
    require("plot.index_rule", advice, IndexAdvice)
    rows = advice.tables["index_rule"]
    rule = advice.model.settings.index_rule
    target = 100 * rule.target_level
    levels = Thresholds(target, target * rule.limit_share, target * rule.ban_share)
    with canvas(advice.fit, ax, lang) as (ax, t):
        ax.plot(rows["index_level_percent"], rows["multiplier"], color=BLUE, lw=2.5, label=t("index_rule"))
        present_level = advice.status["index_level_percent"]
        ax.plot(present_level, advice.abc["multiplier"].iloc[0], "ko", label=str(advice.status["year"]))
        threshold_lines(ax.axvline, levels, t, phrase="index_{}_line")
        ax.set(xlabel=t("index_level_percent"), ylabel=t("multiplier"), xlim=(0, 100), ylim=(0, None))
    return ax
