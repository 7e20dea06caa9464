"""Figures of projections."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...advice.comparison import Comparison
from ...advice.result import Advice
from ...errors import require
from ...fit import evenly
from ...messages import message
from ...summaries import quantiles
from ..tables import step_names
from ..words import Words
from .canvas import BLUE, GREEN, LINE_STYLES, PURPLE, SKY, VERMILION, canvas, table_band, threshold_lines
from .needs import Advised, advice_of, need, one_of
from .reference import msy_line

PAST_YEARS = 20
SAMPLE_PATHS = 3
SCENARIO_COLOURS = (BLUE, VERMILION, PURPLE, SKY)


class Fan(NamedTuple):
    """One scenario's projection of one quantity, by year."""

    years: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    replicates: np.ndarray | None = None  # a few single paths, by year and replicate


def projection(
    result: Advised,
    quantity: str = "ssb",
    scenarios: Sequence[str] | None = None,
    manager: str = "perfect",
    *,
    ax: Axes | None = None,
    lang: str = "en",
) -> Axes:
    """Draw the recent history and then each scenario's projected mean, with its 90% band.

    Parameters
    ----------
    result : Advice or Comparison
        The result of `advise` or `compare`.
    quantity : {"ssb", "catch", "biomass", "exploitation"}
        The first three are in tonnes, and the last is a percentage. A moulting stock also has the catch of each
        sex, as `catch_male`.
    scenarios : sequence of str, optional
        Row labels of `Advice.table`. By default they are the ABC's scenario and current F.
    manager : {"perfect", "shortcut"}
        `perfect` draws `Advice.table`, in which the stock is known each year, with three single replicates.
        `shortcut` draws the SSB or the catch of `Advice.evaluation`, in which the manager has to estimate the stock.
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
    >>> ba.plot.projection(advice, "catch", ["β = 0.8", "β = 0.5"]).get_ylabel()
    'Catch (t)'
    """
    advice = advice_of("projection", result)
    labels = list(advice.table().index)
    if isinstance(scenarios, str):
        scenarios = [scenarios]
    if not scenarios:
        second = "f_current" if "f_current" in labels else labels[0]
        scenarios = list(dict.fromkeys([advice.headline, second]))
    name = "exploitation_percent" if quantity == "exploitation" else f"{quantity}_tonnes"
    is_projected = name in advice.trajectories or quantity == "exploitation"
    need(is_projected and set(scenarios) <= set(labels), message("figure_projected", scenarios=labels))
    if one_of(manager, ["perfect", "shortcut"]) == "shortcut":
        need(advice.evaluation and quantity in ("ssb", "catch"), message("figure_shortcut"))
        fans = [_managed_fan(advice, quantity, scenario) for scenario in scenarios]
    else:
        fans = [_fan(advice, name, scenario) for scenario in scenarios]

    past = _past_rows(advice, quantity, name).tail(PAST_YEARS)
    with canvas(advice.fit, ax, lang, years=True) as (ax, t):
        table_band(ax, past["year"], past, t, t.method(advice.fit), "0.25")
        for position, (scenario, fan) in enumerate(zip(scenarios, fans, strict=True)):
            _draw_fan(ax, fan, t.name(scenario), position, t)
        if quantity == "ssb":
            threshold_lines(ax.axhline, advice.thresholds, t)
        elif quantity == "catch" and "equilibrium" in advice.tables:
            msy_line(ax, advice, t)
        elif quantity == "exploitation" and "equilibrium" in advice.tables:
            ax.axhline(_exploitation_at_f_msy(advice), color=GREEN, linestyle="--", lw=1.2, label="Umsy")
        ax.set(ylabel=t.name(name), ylim=(0, None))
    return ax


def _past_rows(advice: Advice, quantity: str, name: str) -> pd.DataFrame:
    sex = quantity.removeprefix("catch_")
    if sex in advice.projector.future.sexes:
        rows = advice.tables["at_age"]
        return rows[(rows["quantity"] == "catch_tonnes") & (rows.iloc[:, 1] == sex)]
    return advice.summary[advice.summary["quantity"] == name]


def _fan(advice: Advice, name: str, scenario: str) -> Fan:
    """Return a scenario's projection when the stock is known."""
    paths = advice.trajectories.sel(scenario=scenario)
    if name in paths:
        values = paths[name].values
    else:
        values = 100 * paths["catch_tonnes"].values / paths["biomass_tonnes"].values.clip(1e-30)
    low, _, high = quantiles(values.T)
    count = values.shape[1]
    replicates = values[:, evenly(count, SAMPLE_PATHS)] if count > 1 else None
    return Fan(paths["year"].values, values.mean(axis=1), low, high, replicates)


def _managed_fan(advice: Advice, quantity: str, scenario: str) -> Fan:
    """Return a scenario's projection under the shortcut manager."""
    assert advice.evaluation
    means = advice.evaluation.table(quantity)
    if scenario not in means.index:  # a fixed F needs no estimate of the stock, and so no manager
        return _fan(advice, f"{quantity}_tonnes", scenario)._replace(replicates=None)
    low = advice.evaluation.table(f"{quantity}_p05_tonnes").loc[scenario]
    high = advice.evaluation.table(f"{quantity}_p95_tonnes").loc[scenario]
    return Fan(means.columns.to_numpy(), means.loc[scenario].to_numpy(), low.to_numpy(), high.to_numpy())


def _draw_fan(ax: Axes, fan: Fan, name: str, position: int, t: Words) -> None:
    colour = SCENARIO_COLOURS[position % len(SCENARIO_COLOURS)]
    label = t("mean_band", name=name) if (fan.high > fan.low).any() else name
    ax.plot(fan.years, fan.mean, color=colour, linestyle=LINE_STYLES[position % 3], label=label)
    ax.fill_between(fan.years, fan.low, fan.high, color=colour, alpha=0.16, linewidth=0)
    if position == 0 and fan.replicates is not None:
        ax.plot(fan.years, fan.replicates, color=colour, linewidth=0.5, alpha=0.7)


def _exploitation_at_f_msy(advice: Advice) -> float:
    """Return Umsy: the percentage of equilibrium.csv at the Fmsy that the rule uses."""
    rows = advice.tables["equilibrium"].query("quantity == 'exploitation_percent'")
    f_msy = advice.projector.reference.f_msy
    assert f_msy is not None
    return float(np.interp(f_msy.max(), rows["largest_F"], rows["estimate"]))


def breakdown(comparison: Comparison, *, ax: Axes | None = None, lang: str = "en") -> Axes:
    """Draw the goal year's SSB (tonnes), and its chance of being above the goal, at each step of a comparison.

    Parameters
    ----------
    comparison : Comparison
        The result of `compare`.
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
    >>> comparison = ba.compare(ba.sample(ba.load_model("spanish_mackerel")))
    >>> ax = ba.plot.breakdown(comparison)
    """
    require("plot.breakdown", comparison, Comparison)
    advice = comparison.posterior
    steps = comparison.breakdown
    looks = {"baseline": ("0.3", "s"), "shift": (VERMILION, "D"), "widening": (BLUE, "o")}
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    with canvas(advice.fit, ax, lang) as (ax, t):
        for effect, (colour, marker) in looks.items():
            rows = steps[steps["effect"] == effect]
            ax.hlines(rows.index, rows["ssb_p05_tonnes"], rows["ssb_p95_tonnes"], color=colour, linewidth=3)
            ax.plot(
                rows["ssb_median_tonnes"], rows.index, marker, color=colour, markersize=8, label=t(effect)
            )
        above_goal = t("above_goal", goal=t(f"the_{advice.goal}"))
        percents = steps[f"prob_above_{advice.goal}_percent"]
        for position, (name, percent) in enumerate(zip(step_names(comparison, t), percents, strict=True)):
            text = name if np.isnan(percent) else f"{name}   {above_goal}: {percent:.0f}%"
            ax.text(0.01, position - 0.2, text, transform=ax.get_yaxis_transform(), size=9, bbox=box)
        goal = getattr(advice.thresholds, advice.goal)
        ax.axvline(goal, color=GREEN, linestyle="--", label=t(advice.goal), zorder=0)
        title = t("ssb_in", year=advice.goal_year, scenario=t.name(comparison.scenario))
        ax.set(xlabel=title, xlim=(0, None), yticks=[], ylim=(len(steps) - 0.6, -0.9))
    return ax
