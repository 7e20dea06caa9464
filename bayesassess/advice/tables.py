"""Summarise draws and outcomes as tidy tables."""

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import has_curve, spawners_and_recruits
from ..errors import InputError, choices
from ..inputs.model import Model
from ..messages import message
from ..summaries import interval, percent_above, summary_table
from .measures import symmetric_aav
from .projection.future import Future
from .projection.loop import Outcome
from .projector import Projector
from .reference.points import Thresholds
from .rules.rule import Scenario, scenario_label


def further_series(model: Model, draws: xr.Dataset, past: xr.Dataset) -> dict[str, np.ndarray]:
    """Return the exploitation rate and, by the year of recruitment, wild recruits per kg of their parents."""
    series = {"exploitation_percent": 100 * (past["catch_tonnes"] / past["biomass_tonnes"]).values}
    if has_curve(draws):
        ssb, recruits = spawners_and_recruits(model, draws)
        without_parents = ((0, 0), (model.recruit_lag, 0))
        series["recruits_per_kg"] = np.pad(recruits / ssb, without_parents, constant_values=np.nan)
    return series


def history_table(projector: Projector) -> pd.DataFrame:
    """Return summary.csv."""
    series = {str(name): values.values for name, values in projector.past.items()}
    series |= projector.reference.series
    series |= further_series(projector.model, projector.fit.draws, projector.past)
    return summary_table(projector.model.stock.years, series)


def _present_ssb(outcome: Outcome, future: Future) -> np.ndarray:
    """Return each replicate's latest assessed SSB, which an index that runs ahead puts in the first projected year."""
    if future.first_year_assessed and future.settings.interim_years:
        return outcome.ssb[0]
    return future.present_ssb


def _percent_above_own_target(ssb: np.ndarray, projector: Projector) -> np.ndarray | float:
    """Return the percentage above their own draw's SBmsy, of the replicates whose draw has one."""
    own_target = projector.own_targets
    known = ~np.isnan(own_target)
    return percent_above(ssb[:, known], own_target[known]) if known.any() else np.nan


def projection_rows(scenario: Scenario, outcome: Outcome, projector: Projector) -> pd.DataFrame:
    """Return a scenario's rows of projection.csv, one for each year."""
    future = projector.future
    mean_catch = outcome.catch.mean(axis=1)
    mean_biomass = outcome.biomass.mean(axis=1)
    columns = {"scenario": scenario.name, "beta": scenario.beta, "year": future.years}
    for name, level in projector.reference.thresholds._asdict().items():
        columns[f"prob_above_{name}_percent"] = percent_above(outcome.ssb, level)
    columns |= {
        "mean_ssb_tonnes": outcome.ssb.mean(axis=1),
        "mean_catch_tonnes": mean_catch,
        "level": scenario.level,
    }
    for name, values in (("ssb", outcome.ssb), ("catch", outcome.catch)):
        limits = interval(values.T.astype(np.float32))  # single precision sorts twice as fast
        columns[f"{name}_p05_tonnes"] = limits["p05"]
        columns[f"{name}_p95_tonnes"] = limits["p95"]
    columns |= {
        "mean_biomass_tonnes": mean_biomass,
        "prob_above_present_percent": percent_above(outcome.ssb, _present_ssb(outcome, future)),
        "prob_above_own_sb_msy_percent": _percent_above_own_target(outcome.ssb, projector),
        "catch_cut_percent": 100 * outcome.cut.mean(axis=1),
        "exploitation_percent": 100 * mean_catch / mean_biomass,
        "f_over_f_current": outcome.f.mean(axis=1) / future.f_current.mean(),
    }
    return pd.DataFrame(columns)


def in_fra_layout(projection: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Return one column of a projection, with scenarios down and years across."""
    short_names = {name: f"prob_above_{name}_percent" for name in Thresholds._fields}
    short_names |= {name: f"mean_{name}_tonnes" for name in ("ssb", "catch")}
    column = short_names.get(quantity, quantity)
    if column not in projection:
        remedy = choices(quantity, list(short_names))
        raise InputError.at("table", "", message("unknown_projected_quantity", name=quantity, remedy=remedy))
    years = pd.Index(projection["year"].unique(), name="year")
    first_rows = projection.iloc[:: len(years)]
    labels = map(scenario_label, first_rows["scenario"], first_rows["beta"], first_rows["level"])
    values = projection[column].to_numpy().reshape(len(first_rows), -1)
    return pd.DataFrame(values, pd.Index(labels, name="scenario"), years)


def risk_row(scenario: Scenario, outcome: Outcome, projector: Projector) -> dict[str, object]:
    """Return a scenario's risks over the years of the rule, and when it is first likely to be above each threshold."""
    future = projector.future
    thresholds = projector.reference.thresholds
    ruled = slice(future.settings.interim_years, None)
    row: dict[str, object] = {"scenario": scenario.name, "beta": scenario.beta, "level": scenario.level}
    for name, level in thresholds._asdict().items():
        likely_years = future.years[percent_above(outcome.ssb, level) >= 50]
        row[f"first_year_above_{name}"] = likely_years[0] if likely_years.size else None
    lowest_ssb = outcome.ssb[ruled].min(axis=0)
    floors: dict[str, np.ndarray | float] = {
        "present": _present_ssb(outcome, future),
        "limit": thresholds.limit,
        "ban": thresholds.ban,
    }
    for name, floor in floors.items():
        row[f"prob_ever_below_{name}_percent"] = 100 - percent_above(lowest_ssb, floor)
    row["catch_change_percent"] = symmetric_aav(outcome.catch[ruled])
    row["mean_catch_tonnes"] = outcome.catch[ruled].mean()
    for k, sex in enumerate(future.sexes):
        row[f"mean_catch_{sex}_tonnes"] = outcome.catch_by_sex[ruled, :, k].mean()
    return row


def abc_row(scenario: Scenario, outcome: Outcome, projector: Projector) -> dict[str, object]:
    """Return a scenario's row of abc.csv, which is the first year of its rule."""
    future = projector.future
    t = future.settings.interim_years
    limits = interval(outcome.catch[t])
    catch = outcome.catch[t].mean()
    abc = outcome.abc[t]
    row = {
        "year": future.years[t],
        "scenario": scenario.name,
        "level": scenario.level or "abc",
        "abc_tonnes": abc,
        "beta": scenario.beta,
        "catch_p05_tonnes": limits["p05"],
        "catch_p95_tonnes": limits["p95"],
        "f_over_f_current": outcome.f[t].mean() / future.f_current.mean(),
        "exploitation_percent": 100 * catch / outcome.biomass[t].mean(),
    }
    parts = future.catch_parts(outcome.catch_by_group[t])
    if projector.fleet_shares:
        shares = projector.fleet_shares.under(scenario)
        parts |= dict(zip(shares.names, shares.of_tonnes @ outcome.catch_by_group[t], strict=True))
    for name, part in parts.items():
        row[f"abc_{name}_tonnes"] = part * (abc / catch if catch else 1)
    row["expected_catch_tonnes"] = catch
    row |= projector.abc_year_stock.f_columns(outcome.f[t])
    if scenario.goal_tonnes is not None:
        row["goal_tonnes"] = scenario.goal_tonnes
    return row
