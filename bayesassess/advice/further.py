"""The tables of FRA's reports that follow from the advice, and are worked out only when asked for."""

import numpy as np
import pandas as pd
import xarray as xr

from ..fit import Fit, thin
from ..summaries import interval
from .fleets import fleet_table
from .projector import Projector
from .reevaluation import reevaluation
from .reference.basis import basis_of
from .rules.harvest_control import rule_as_catch

PAST_YEARS = 5
FUTURE_YEARS = 2
DRAWS_AT_AGE = 500
DRAWS_FOR_RULE = 100


def by_group(fit: Fit) -> pd.DataFrame:
    """Return at_age.csv: each quantity by year, and by age, stage or category."""
    model = fit.model
    draws = thin(fit.draws, DRAWS_AT_AGE)
    group = draws["numbers"].dims[-1]
    quantities = {"numbers_thousands": draws["numbers"], "F": draws["F"]}
    quantities |= model.life_cycle.by_group(model, draws)
    parts = []
    for quantity, values in quantities.items():
        labels = pd.MultiIndex.from_product(
            [values[dim].values for dim in values.dims[1:]], names=["year", group]
        )
        limits = interval(values.values.reshape(len(values), -1))
        _, exists = model.life_cycle.groups(model, values)
        parts.append(pd.DataFrame({"quantity": quantity, **limits}, labels)[exists.ravel()])
    return pd.concat(parts).reset_index()


def _future_means(projector: Projector) -> pd.DataFrame:
    """Return the means under the headline scenario, by year. The columns are quantities of summary.csv."""
    outcome = projector.headline_outcome
    means = pd.DataFrame(index=projector.future.years)
    means["biomass_tonnes"] = outcome.biomass.mean(axis=1)
    means["ssb_tonnes"] = outcome.ssb.mean(axis=1)
    means["catch_tonnes"] = outcome.catch.mean(axis=1)
    means["exploitation_percent"] = 100 * means["catch_tonnes"] / means["biomass_tonnes"]
    if "age" in projector.draws.dims:
        means["recruits_thousands"] = outcome.numbers[:, 0]
    if (f_msy := projector.reference.f_msy) is not None:  # by %SPR, as in the past years
        by_draw = basis_of(projector.model, projector.reference.draws).biology
        biology = by_draw.map(lambda table: np.median(table, axis=0) if table.ndim > 1 else table)
        means["f_over_fmsy"] = 1 / biology.multiple_for_spr(outcome.f.clip(1e-12), biology.spr_percent(f_msy))
    return means


def recent_summary(projector: Projector, summary: pd.DataFrame, future_means: pd.DataFrame) -> pd.DataFrame:
    """Return five past years, and the means of two to come under the headline scenario."""
    columns = ["biomass_tonnes", "ssb_tonnes", "catch_tonnes", "f_over_fmsy", "exploitation_percent"]
    stock = projector.model.stock
    estimates = summary.pivot_table("estimate", "year", "quantity").reindex(columns=columns)
    past = estimates.loc[: stock.first_projected_year - 1].tail(PAST_YEARS)
    past["catch_tonnes"] = pd.Series(stock.landings, stock.years).fillna(past["catch_tonnes"])
    future = future_means.head(FUTURE_YEARS).reindex(columns=columns)
    table = pd.concat([past.assign(forecast=False), future.assign(forecast=True)])
    return table.rename_axis(index="year", columns=None).reset_index()


def catch_by_sex(paths: xr.Dataset, sexes: tuple[str, ...]) -> pd.DataFrame:
    """Return the projected catch of each sex and of both, with the 10-90% ranges that FRA prints."""
    labels = pd.MultiIndex.from_product(
        [paths["scenario"].values, paths["year"].values], names=["scenario", "year"]
    )
    names = {sex: f"catch_{sex}_tonnes" for sex in sexes} | {"both": "catch_tonnes"}
    percents = (5, 10, 90, 95)
    parts = []
    for sex, name in names.items():
        catch = paths[name].values.reshape(len(labels), -1)
        columns = {"sex": sex, "mean_catch_tonnes": catch.mean(axis=1, dtype=float)}
        for percent, values in zip(percents, np.percentile(catch, percents, axis=1), strict=True):
            columns[f"catch_p{percent:02}_tonnes"] = values
        parts.append(pd.DataFrame(columns, labels))
    return pd.concat(parts).reset_index()


def shown_series(projector: Projector, summary: pd.DataFrame, future_means: pd.DataFrame) -> pd.DataFrame:
    """Return series.csv. Beside a series that is compared stand this assessment's figures, from five years earlier."""
    model = projector.model
    parts = {}
    for entry in model.settings.series:
        table = model.shown[entry.title]
        if quantity := entry.compare_with:
            ours = summary[summary["quantity"] == quantity].set_index("year")["estimate"]
            if quantity in future_means:
                ours = ours.combine_first(future_means[quantity].loc[: table.columns.max()])
            ours = ours.loc[table.columns.min() - PAST_YEARS :]
            table = pd.concat([table, ours.to_frame("this_assessment").T]).sort_index(axis=1)
        parts[entry.title] = table.rename_axis(index="series", columns="year_or_age").stack().dropna()
    return pd.concat(parts, names=["title"]).reset_index(name="value")


def further_tables(projector: Projector, summary: pd.DataFrame, paths: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Return `Advice.tables`."""
    model = projector.model
    reference = projector.reference
    future_means = _future_means(projector)
    tables = {
        "at_age": by_group(projector.fit),
        "recent_summary": recent_summary(projector, summary, future_means),
        **projector.fit.tables,
        **projector.plan.tables,
        **projector.rule.long_run_tables(reference, projector.long_run),
        **model.life_cycle.tables(model, reference, projector.seed),
    }
    if projector.plan.at_beta:
        tables["rule_as_catch"] = rule_as_catch(model, reference, thin(reference.draws, DRAWS_FOR_RULE))
    if projector.future.sexes:
        tables["catch_by_sex"] = catch_by_sex(paths, projector.future.sexes)
    if shares := projector.fleet_shares:
        tables["fleets"] = fleet_table(projector.fit, projector.past, shares, projector.scenarios, paths)
    if model.settings.earlier_advice:
        tables["abc_reevaluation"] = reevaluation(projector)
    if model.shown:
        tables["series"] = shown_series(projector, summary, future_means)
    return tables
