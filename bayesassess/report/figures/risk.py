"""Figures of what a catch risks."""

import itertools

import numpy as np
from matplotlib.axes import Axes

from ...advice.evaluation import Evaluation
from ...advice.reference.points import Thresholds
from ...advice.rules.index_rule import IndexAdvice
from ...advice.rules.rule import scenario_label
from ..digits import figures
from .canvas import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    advice_of,
    canvas,
    need,
    stated_band,
    threshold_lines,
)
from .outlook import Advised


def decision(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """The risks of taking each tonnage in the ABC year."""
    advice, table = advice_of(result), result.decision
    rows = table.sort_values("catch_tonnes")
    with canvas(advice.fit, ax, lang) as (ax, t):
        curves = {"risk_overfishing": (rows["prob_overfishing_percent"], VERMILION, "-")}
        curves |= {
            f"risk_{name}": (100 - rows[f"prob_above_{name}_percent"], colour, "--")
            for name, colour in (("limit", ORANGE), ("target", GREEN))
        }
        for key, (percent, colour, dashes) in curves.items():
            if percent.notna().any():
                ax.plot(
                    rows["catch_tonnes"],
                    percent,
                    dashes,
                    color=colour,
                    linewidth=2,
                    label=t(key, year=rows["ssb_year"].iloc[0]),
                )
        marks = {"abc": ("o", BLUE), "p_star": ("s", "black"), "deterministic_abc": ("^", PURPLE)}
        for row in table[table["label"].isin(marks)].drop_duplicates("catch_tonnes").itertuples():
            marker, colour = marks[row.label]
            label = t("marked_catch", name=t(row.label), catch=figures(row.catch_tonnes))
            ax.axvline(row.catch_tonnes, color=colour, linewidth=0.6, linestyle=":")
            ax.plot(
                row.catch_tonnes,
                np.nan_to_num(row.prob_overfishing_percent),
                marker,
                color=colour,
                label=label,
            )
        ax.set(
            xlabel=t("catch_in", year=rows["year"].iloc[0]),
            ylabel=t("probability"),
            xlim=(0, rows["catch_tonnes"].max()),
            ylim=(-2, 102),
        )
    return ax


def trade_off(
    evaluation: Evaluation, risk: str | None = None, *, ax: Axes | None = None, lang: str = "en"
) -> Axes:
    """Mean catch against a measure of risk, for each manager and scenario. By default, of ever falling below the
    limit; `risk="risk_1_percent"` tells managers apart better where the stock starts below it.
    """
    rows = evaluation.summary.query("measure != 'largest_beta'").fillna({"beta": -1})
    table = rows.pivot_table(
        "value", ["manager", "scenario", "beta", "level"], "measure", sort=False
    ).reset_index()
    risk = risk or ("risk_2_percent" if "risk_2_percent" in table else "prob_closure_percent")
    need(risk in table, f"one of {', '.join(rows['measure'].unique())}")
    with canvas(evaluation.fit, ax, lang) as (ax, t):
        looks = itertools.cycle(zip(("0.4", SKY, BLUE, VERMILION, GREEN, PURPLE), "osD^vP", strict=True))
        for (manager, own), (colour, marker) in zip(
            table.groupby("manager", sort=False), looks, strict=False
        ):
            ax.plot(
                own["mean_catch_tonnes"],
                own[risk],
                marker=marker,
                markersize=4,
                color=colour,
                linewidth=1 if own["beta"].max() > 0 else 0,
                label=t.name(manager),
            )
            for row in own.to_dict("records"):
                if scenario_label(row["scenario"], row["beta"], row["level"]) == evaluation.headline:
                    ax.plot(
                        row["mean_catch_tonnes"],
                        row[risk],
                        "o",
                        markersize=11,
                        markerfacecolor="none",
                        color=colour,
                    )
        ax.plot([], [], "ko", markersize=9, markerfacecolor="none", label=t.name(evaluation.headline))
        ax.set(xlabel=t("mean_catch_tonnes"), ylabel=t.name(risk), xlim=(0, None), ylim=(-2, 102))
    return ax


def rule_as_catch(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """The catch that the harvest rule gives at each SSB."""
    advice = advice_of(result)
    need("rule_as_catch" in advice.tables, "the harvest control rule")
    rows = advice.tables["rule_as_catch"]
    with canvas(advice.fit, ax, lang) as (ax, t):
        limits = (rows[f"catch_{part}_tonnes"] for part in ("p05", "estimate", "p95"))
        stated_band(
            ax,
            rows["ssb_tonnes"],
            next(limits),
            next(limits),
            next(limits),
            t,
            t("rule", beta=advice.headline),
        )
        threshold_lines(ax.axvline, advice.thresholds, t)
        ax.set(xlabel=t("ssb_tonnes"), ylabel=t("catch_tonnes"), xlim=(0, None), ylim=(0, None))
    return ax


def index_rule(advice: IndexAdvice, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """The Type 2 rule: the multiple of the recent catch at each level of the index."""
    rows, rule = advice.tables["index_rule"], advice.model.settings.index_rule
    with canvas(advice.fit, ax, lang) as (ax, t):
        ax.plot(
            rows["index_level_percent"], rows["multiplier"], color=BLUE, linewidth=2.5, label=t("index_rule")
        )
        ax.plot(
            advice.status["index_level_percent"],
            advice.abc["multiplier"].iloc[0],
            "ko",
            label=str(advice.status["year"]),
        )
        threshold_lines(
            ax.axvline,
            Thresholds(*(100 * rule.target_level * np.array([1, rule.limit_share, rule.ban_share]))),
            t,
        )
        ax.set(xlabel=t("index_level_percent"), ylabel=t("multiplier"), xlim=(0, 100), ylim=(0, None))
    return ax
