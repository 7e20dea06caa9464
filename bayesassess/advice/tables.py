"""Summarise draws and outcomes as tidy tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..summaries import interval
from .projection.future import Future
from .projection.loop import Outcome
from .reference.points import Thresholds
from .rules.rule import Scenario


def summary_table(years: np.ndarray, series: Mapping[str, np.ndarray]) -> pd.DataFrame:
    parts = [
        pd.DataFrame({"year": years, "quantity": name, **interval(values)}) for name, values in series.items()
    ]
    return pd.concat(parts, ignore_index=True)


def _percent_above(ssb: np.ndarray, level: np.ndarray | float) -> np.ndarray:
    return np.full(len(ssb), np.nan) if np.isnan(level).all() else 100 * (ssb > level).mean(axis=1)


def _labels(scenario: Scenario) -> dict[str, object]:
    return {"scenario": scenario.name, "beta": scenario.beta, "level": scenario.level}


def projection_rows(
    scenario: Scenario, outcome: Outcome, future: Future, thresholds: Thresholds, own_target: np.ndarray
) -> pd.DataFrame:
    """`own_target` is each replicate's own SBmsy, NaN for draws where it was not computed."""
    ssb, catch, known = outcome.ssb, outcome.catch, ~np.isnan(own_target)
    columns = {"scenario": scenario.name, "beta": scenario.beta, "year": future.years}
    columns |= {
        f"prob_above_{name}_percent": _percent_above(ssb, level)
        for name, level in thresholds._asdict().items()
    }
    columns |= {
        "mean_ssb_tonnes": ssb.mean(axis=1),
        "mean_catch_tonnes": catch.mean(axis=1),
        "level": scenario.level,
    }
    for name, values in (("ssb", ssb), ("catch", catch)):
        limits = interval(values.T.astype(np.float32))  # sorts twice as fast
        columns |= {f"{name}_{limit}_tonnes": limits[limit] for limit in ("p05", "p95")}
    columns |= {
        "mean_biomass_tonnes": outcome.biomass,
        "prob_above_present_percent": _percent_above(ssb, future.present_ssb),
        "prob_above_own_sb_msy_percent": _percent_above(ssb[:, known], own_target[known]),
        "catch_cut_percent": 100 * outcome.cut.mean(axis=1),
    }
    return pd.DataFrame(columns)


def risk_row(
    scenario: Scenario, outcome: Outcome, future: Future, thresholds: Thresholds
) -> dict[str, object]:
    """Risks over the years of the rule, and when each threshold first becomes likelier than not."""
    first = future.settings.interim_years
    lowest = outcome.ssb[first:].min(axis=0, keepdims=True)
    catch = np.vstack([future.last_catch, outcome.catch])[first:]
    total, change = catch[1:].sum(axis=0), np.abs(np.diff(catch, axis=0)).sum(axis=0)
    row = _labels(scenario)
    for name, level in thresholds._asdict().items():
        likely = future.years[_percent_above(outcome.ssb, level) >= 50]
        row[f"first_year_above_{name}"] = likely[0] if likely.size else None
    for name, level in (
        ("present", future.present_ssb),
        ("limit", thresholds.limit),
        ("ban", thresholds.ban),
    ):
        row[f"prob_ever_below_{name}_percent"] = 100 - _percent_above(lowest, level)[0]
    # A ratio of sums, since a year's own ratio has no bound after a catch near zero.
    fished = total > 0
    row["catch_change_percent"] = 100 * (change[fished] / total[fished]).mean() if fished.any() else np.nan
    return row | {"mean_catch_tonnes": catch[1:].mean()}


def abc_row(scenario: Scenario, outcome: Outcome, future: Future) -> dict[str, object]:
    """The mean catch of the rule's first year."""
    t = future.settings.interim_years
    limits, abc = interval(outcome.catch[t]), outcome.catch[t].mean()
    row = {
        "year": future.years[t],
        "scenario": scenario.name,
        "level": scenario.level or "abc",
        "abc_tonnes": abc,
    }
    row |= {"beta": scenario.beta, "catch_p05_tonnes": limits["p05"], "catch_p95_tonnes": limits["p95"]}
    row["f_over_f_current"] = outcome.f[t].mean() / future.f_current.mean()
    row["exploitation_percent"] = 100 * abc / outcome.biomass[t]
    return row | {
        f"abc_{name}_tonnes": part for name, part in future.catch_parts(outcome.catch_by_group[t]).items()
    }
