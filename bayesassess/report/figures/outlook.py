"""Figures of reference points, the harvest rule and projections."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ... import draws as derived
from ...advice.comparison import Comparison
from ...advice.reference.equilibrium import FARTHEST
from ...advice.result import Advice
from ...advice.rules.harvest_control import gamma
from ...fit import evenly
from ...summaries import quantiles
from ..tables import step_names
from .canvas import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    YELLOW,
    advice_of,
    band,
    canvas,
    need,
    stated_band,
    threshold_lines,
)
from .past import mark_year

Advised = Advice | Comparison


def kobe(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """The median path of SSB and F against their references, and the last year's draws."""
    advice = advice_of(result)
    reference, years = advice._reference, advice.model.stock.years
    need("f_over_fmsy" in reference.series, "MSY reference points")
    x = derived.history(advice.model, reference.draws)["ssb_tonnes"].values / advice.thresholds.target
    y = reference.series["f_over_fmsy"]
    path = np.median(x, axis=0), np.median(y, axis=0)
    right, top = (
        1.15 * max(1.3, p.max(), np.quantile(v[:, -1], 0.99)) for p, v in zip(path, (x, y), strict=True)
    )
    with canvas(advice.fit, ax, lang) as (ax, t):
        quadrants = {
            "red": (0, 1, 1, top),
            "yellow": (0, 1, 0, 1),
            "orange": (1, right, 1, top),
            "green": (1, right, 0, 1),
        }
        for (name, (x0, x1, y0, y1)), colour in zip(
            quadrants.items(), (VERMILION, YELLOW, ORANGE, GREEN), strict=True
        ):
            share = t("quadrant", year=years[-1], percent=f"{advice.status[f'prob_kobe_{name}_percent']:.0f}")
            label = share if len(x) > 1 else None
            ax.fill_between([x0, x1], y0, y1, color=colour, alpha=0.25, linewidth=0, label=label)
        if len(x) > 1:
            ax.plot(
                x[:, -1],
                y[:, -1],
                ".",
                color=BLUE,
                alpha=0.35,
                markersize=3,
                label=t("last_year_draws", year=years[-1]),
            )
        ax.plot(*path, "k.-", linewidth=0.8, markersize=4, label=t("yearly"))
        ax.annotate(
            str(years[0]), (path[0][0], path[1][0]), xytext=(4, 4), textcoords="offset points", size=9
        )
        mark_year(ax, years[-1], path[0][-1], path[1][-1])
        ax.set(xlabel=t("ssb_over_target"), ylabel=t("f_over_fmsy"), xlim=(0, right), ylim=(0, top))
    return ax


def yield_curve(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """The long-run mean catch at each constant F."""
    advice = advice_of(result)
    f_msy = advice._reference.f_msy
    need(f_msy is not None, "MSY reference points")
    assert f_msy is not None
    top, rows = float(np.max(f_msy)), advice.tables["equilibrium"].query("quantity == 'catch_tonnes'")
    grid = rows["largest_F"].to_numpy()
    with canvas(advice.fit, ax, lang) as (ax, t):
        stated_band(ax, grid, rows["p05"], rows["estimate"], rows["p95"], t, t.method(advice.fit))
        ax.axvline(top, color=GREEN, linestyle="--", label=t("f_msy"))
        ax.set(xlabel=t("largest_f"), ylabel=t("long_run_catch"), xlim=(0, grid[-1]), ylim=(0, None))
    return ax


def per_recruit(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Yield per recruit, and %SPR on the right-hand axis."""
    advice = advice_of(result)
    x_label, grid, yields, spr = advice.model.life_cycle.per_recruit(advice.model, advice._reference.draws)
    with canvas(advice.fit, ax, lang) as (ax, t):
        for (sex, values), colour in zip(yields.items(), (BLUE, GREEN, SKY), strict=False):
            band(ax, grid, values, t, f"YPR ({t.name(sex)})" if sex else "YPR", colour)
        right = ax.twinx()
        band(right, grid, spr, t, t("spr_percent"), VERMILION, linestyle="--")
        ax.plot([], [], "--", color=VERMILION, label=right.get_lines()[0].get_label())
        right.set(ylabel=t("spr_percent"), ylim=(0, 100))
        right.spines["right"].set_visible(True)
        ax.set(xlabel=t(x_label), ylabel=t("ypr_kg"), xlim=(0, grid[-1]), ylim=(0, 1.2 * ax.get_ylim()[1]))
    return ax


def harvest_rule(result: Advised, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """F against SSB under the harvest control rule."""
    advice = advice_of(result)
    need(advice._prospect.plan.at_beta, "the harvest control rule")
    levels, beta, now = (
        advice.thresholds,
        advice.model.settings.harvest_rule.beta,
        advice.status["ssb_tonnes"],
    )
    ssb = np.sort([0, *levels, 1.3 * max(levels.target, now)])
    with canvas(advice.fit, ax, lang) as (ax, t):
        ax.plot(
            ssb, beta * gamma(ssb, levels), color=BLUE, linewidth=2.5, label=t("rule", beta=advice.headline)
        )
        ax.plot(now, beta * gamma(now, levels), "ko", label=t("present_ssb", year=advice.status["year"]))
        threshold_lines(ax.axvline, levels, t)
        ax.set(
            xlabel=t("ssb_tonnes"), ylabel=t("f_over_fmsy"), xlim=(0, ssb[-1]), ylim=(0, 1.2 * max(1, beta))
        )
    return ax


def projection(
    result: Advised,
    quantity: str = "ssb",
    scenarios: Sequence[str] | None = None,
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Fans of future `ssb`, `catch`, `biomass` or `exploitation` after the recent history, with three sample paths.

    A moulting stock also has the catch of each sex, as `catch_male`. `scenarios` are row labels of `Advice.table`.
    """
    advice, paths = advice_of(result), advice_of(result).trajectories
    labels, name = (
        list(advice.table().index),
        "exploitation_percent" if quantity == "exploitation" else f"{quantity}_tonnes",
    )
    scenarios = scenarios or list(
        dict.fromkeys([advice.headline, "f_current" if "f_current" in labels else labels[0]])
    )
    need(
        (name in paths or quantity == "exploitation") and set(scenarios) <= set(labels),
        f"ssb, catch, biomass or exploitation, and some of {', '.join(labels)}",
    )
    past = advice.summary.query("quantity == @name").tail(20)
    if (sex := quantity.removeprefix("catch_")) in advice._prospect.future.sexes:
        rows = advice.tables["at_age"]
        past = rows[(rows["quantity"] == "catch_tonnes") & (rows.iloc[:, 1] == sex)].tail(20)
    with canvas(advice.fit, ax, lang, years=True) as (ax, t):
        stated_band(
            ax, past["year"], past["p05"], past["estimate"], past["p95"], t, t.method(advice.fit), "0.25"
        )
        for i, label in enumerate(scenarios):
            own, colour = paths.sel(scenario=label), (BLUE, VERMILION, PURPLE, SKY)[i % 4]
            values = (
                own[name] if name in own else 100 * own["catch_tonnes"] / own["biomass_tonnes"].clip(1e-30)
            ).values.T
            low, _, high = quantiles(values)
            named = t("mean_band", name=t.name(label)) if len(values) > 1 else t.name(label)
            ax.plot(
                own["year"],
                values.mean(axis=0),
                color=colour,
                linestyle=("-", "--", "-.")[i % 3],
                label=named,
            )
            ax.fill_between(own["year"].values, low, high, color=colour, alpha=0.16, linewidth=0)
            if not i and len(values) > 1:
                ax.plot(own["year"], values[evenly(len(values), 3)].T, color=colour, linewidth=0.5, alpha=0.7)
        if quantity == "ssb":
            threshold_lines(ax.axhline, advice.thresholds, t)
        elif quantity in ("catch", "exploitation") and "equilibrium" in advice.tables:
            rows = advice.tables["equilibrium"].query("quantity == @name")
            at_msy = np.interp(rows["largest_F"].max() / FARTHEST, rows["largest_F"], rows["estimate"])
            ax.axhline(
                at_msy,
                color=GREEN,
                linestyle="--",
                linewidth=1.2,
                label="MSY" if quantity == "catch" else "Umsy",
            )
        ax.set(ylabel=t.name(name), ylim=(0, None))
    return ax


def breakdown(comparison: Comparison, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """The goal year's SSB, and its probability of being above the goal, at each step of a comparison."""
    advice, rows = comparison.posterior, comparison.breakdown
    with canvas(advice.fit, ax, lang) as (ax, t):
        for effect, colour, marker in (
            ("baseline", "0.3", "s"),
            ("shift", VERMILION, "D"),
            ("widening", BLUE, "o"),
        ):
            own = rows[rows["effect"] == effect]
            ax.hlines(own.index, own["ssb_p05_tonnes"], own["ssb_p95_tonnes"], color=colour, linewidth=3)
            ax.plot(own["ssb_median_tonnes"], own.index, marker, color=colour, markersize=8, label=t(effect))
        for i, row in rows.iterrows():
            chance = row[f"prob_above_{advice.goal}_percent"]
            text = step_names(comparison, t)[i] + (
                ""
                if np.isnan(chance)
                else f"   {t('above_goal', goal=t(f'the_{advice.goal}'))}: {chance:.0f}%"
            )
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            ax.text(0.01, i - 0.2, text, transform=ax.get_yaxis_transform(), size=9, bbox=box)
        ax.axvline(
            getattr(advice.thresholds, advice.goal),
            color=GREEN,
            linestyle="--",
            label=t(advice.goal),
            zorder=0,
        )
        ax.set(
            xlabel=t("ssb_in", year=advice.goal_year, scenario=t.name(comparison.scenario)), xlim=(0, None)
        )
        ax.set(yticks=[], ylim=(len(rows) - 0.6, -0.9))
    return ax
