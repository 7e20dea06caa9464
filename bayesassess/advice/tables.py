"""Summarise draws and outcomes as tidy tables."""

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import has_curve, spawners_and_recruits
from ..errors import InputError, choices
from ..inputs.model import Model
from ..summaries import interval, percent_above
from .measures import symmetric_aav
from .projection.future import Future
from .projection.loop import Outcome
from .projector import Projector
from .reference.points import Thresholds
from .rules.rule import Scenario, scenario_label


def _labels(scenario: Scenario) -> dict[str, object]:
    return {"scenario": scenario.name, "beta": scenario.beta, "level": scenario.level}


def _present_ssb(outcome: Outcome, future: Future) -> np.ndarray:
    return (
        outcome.ssb[0] if future.first_year_assessed and future.settings.interim_years else future.present_ssb
    )


def _own_targets(projector: Projector) -> np.ndarray:
    """Each replicate's own SBmsy, NaN for draws where it was not computed."""
    own, reference = pd.Series(np.nan, projector.draws["draw"].values), projector.reference
    if "sb_msy_tonnes" in reference.by_draw:
        own.loc[reference.draws["draw"].values] = reference.by_draw["sb_msy_tonnes"].values
    return own.to_numpy()[projector.future.of_draw]


def projection_rows(scenario: Scenario, outcome: Outcome, projector: Projector) -> pd.DataFrame:
    future, own_target, ssb, catch = projector.future, _own_targets(projector), outcome.ssb, outcome.catch
    known = ~np.isnan(own_target)
    columns = {"scenario": scenario.name, "beta": scenario.beta, "year": future.years}
    columns |= {
        f"prob_above_{name}_percent": percent_above(ssb, level)
        for name, level in projector.reference.thresholds._asdict().items()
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
        "mean_biomass_tonnes": outcome.biomass.mean(axis=1),
        "prob_above_present_percent": percent_above(ssb, _present_ssb(outcome, future)),
        "prob_above_own_sb_msy_percent": percent_above(ssb[:, known], own_target[known])
        if known.any()
        else np.nan,
        "catch_cut_percent": 100 * outcome.cut.mean(axis=1),
        "exploitation_percent": 100 * catch.mean(axis=1) / outcome.biomass.mean(axis=1),
        "f_over_f_current": outcome.f.mean(axis=1) / future.f_current.mean(),
    }
    return pd.DataFrame(columns)


def in_fra_layout(projection: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """One column of a projection, with scenarios down and years across."""
    names = {k: f"prob_above_{k}_percent" for k in Thresholds._fields} | {
        k: f"mean_{k}_tonnes" for k in ("ssb", "catch")
    }
    if (column := names.get(quantity, quantity)) not in projection:
        raise InputError.at("table", "", f"unknown quantity {quantity!r}", choices(quantity, list(names)))
    years = pd.Index(projection["year"].unique(), name="year")
    firsts = projection.iloc[:: len(years)]
    labels = pd.Index(
        map(scenario_label, firsts["scenario"], firsts["beta"], firsts["level"]), name="scenario"
    )
    return pd.DataFrame(projection[column].to_numpy().reshape(len(labels), -1), labels, years)


def risk_row(scenario: Scenario, outcome: Outcome, projector: Projector) -> dict[str, object]:
    """Risks over the years of the rule, and when each threshold first becomes likelier than not."""
    future, thresholds = projector.future, projector.reference.thresholds
    first, row = future.settings.interim_years, _labels(scenario)
    for name, level in thresholds._asdict().items():
        likely = future.years[percent_above(outcome.ssb, level) >= 50]
        row[f"first_year_above_{name}"] = likely[0] if likely.size else None
    for name, floor in (
        ("present", _present_ssb(outcome, future)),
        ("limit", thresholds.limit),
        ("ban", thresholds.ban),
    ):
        row[f"prob_ever_below_{name}_percent"] = 100 - percent_above(outcome.ssb[first:].min(axis=0), floor)
    return row | {
        "catch_change_percent": symmetric_aav(outcome.catch[first:]),
        "mean_catch_tonnes": outcome.catch[first:].mean(),
        **{
            f"mean_catch_{sex}_tonnes": outcome.catch_by_sex[first:, :, k].mean()
            for k, sex in enumerate(future.sexes)
        },
    }


def abc_row(scenario: Scenario, outcome: Outcome, projector: Projector) -> dict[str, object]:
    """The rule's first year. The ABC is its mean catch, before any reserve."""
    future, stock = projector.future, projector.abc_year_stock
    t = future.settings.interim_years
    limits, catch = interval(outcome.catch[t]), outcome.catch[t].mean()
    abc = projector.abc if scenario is projector.headline else outcome.abc[t]
    row = {
        "year": future.years[t],
        "scenario": scenario.name,
        "level": scenario.level or "abc",
        "abc_tonnes": abc,
    }
    row |= {"beta": scenario.beta, "catch_p05_tonnes": limits["p05"], "catch_p95_tonnes": limits["p95"]}
    row["f_over_f_current"] = outcome.f[t].mean() / future.f_current.mean()
    row["exploitation_percent"] = 100 * catch / outcome.biomass[t].mean()
    row |= {
        f"abc_{name}_tonnes": part * (abc / catch if catch else 1)
        for name, part in future.catch_parts(outcome.catch_by_group[t]).items()
    }
    return row | {"expected_catch_tonnes": catch} | stock.f_columns(outcome.f[t])


def further_series(model: Model, draws: xr.Dataset, past: xr.Dataset) -> dict[str, np.ndarray]:
    """The exploitation rate and, by the year of recruitment, wild recruits per kg of their parents."""
    series = {"exploitation_percent": 100 * (past["catch_tonnes"] / past["biomass_tonnes"]).values}
    if has_curve(draws):
        ssb, recruited = spawners_and_recruits(model, draws)
        series["recruits_per_kg"] = np.pad(
            recruited / ssb, ((0, 0), (model.recruit_lag, 0)), constant_values=np.nan
        )
    return series
