"""The tables of FRA's reports that follow from the advice, and are worked out only when asked for."""

import numpy as np
import pandas as pd
import xarray as xr

from ..fit import Fit, thin
from ..summaries import interval
from .projector import Projector
from .reevaluation import reevaluation
from .reference.basis import basis_of
from .rules.harvest_control import rule_as_catch

PAST_YEARS, FUTURE_YEARS = 5, 2


def by_group(fit: Fit) -> pd.DataFrame:
    """at_age.csv"""
    model, draws, parts = fit.model, thin(fit.draws, 500), []
    life_cycle, group = model.life_cycle, fit.draws["numbers"].dims[-1]
    for quantity, values in (
        {"numbers_thousands": draws["numbers"], "F": draws["F"]} | life_cycle.by_group(model, draws)
    ).items():
        labels = pd.MultiIndex.from_product(
            [values[dim].values for dim in values.dims[1:]], names=["year", group]
        )
        table = pd.DataFrame(
            {"quantity": quantity, **interval(values.values.reshape(len(values), -1))}, labels
        )
        parts.append(table[life_cycle.groups(model, values)[1].ravel()])
    return pd.concat(parts).reset_index()


def _future_means(projector: Projector, until: int) -> pd.DataFrame:
    """By year, under the headline scenario. The columns are quantities of summary.csv."""
    outcome, f_msy = projector.project(projector.headline, until=until), projector.reference.f_msy
    future = pd.DataFrame(
        {f"{name}_tonnes": getattr(outcome, name).mean(axis=1) for name in ("biomass", "ssb", "catch")},
        projector.future.years[: len(outcome.ssb)],
    )
    future["exploitation_percent"] = 100 * future["catch_tonnes"] / future["biomass_tonnes"]
    if "age" in projector.draws.dims:
        future["recruits_thousands"] = outcome.numbers[:, 0]
    if f_msy is not None:  # by %SPR, as in the past years
        biology = basis_of(projector.model, thin(projector.reference.draws, 1)).biology
        future["f_over_fmsy"] = 1 / biology.multiple_for_spr(
            outcome.f.clip(1e-12), biology.spr_percent(f_msy)
        )
    return future


def recent_summary(summary: pd.DataFrame, projector: Projector) -> pd.DataFrame:
    """Five past years, and the means of two to come under the headline scenario."""
    columns = ["biomass_tonnes", "ssb_tonnes", "catch_tonnes", "f_over_fmsy", "exploitation_percent"]
    past = (
        summary.pivot_table("estimate", "year", "quantity")
        .reindex(columns=columns)
        .loc[: projector.future.years[0] - 1]
        .tail(PAST_YEARS)
    )
    past["catch_tonnes"] = pd.Series(projector.model.stock.landings, projector.model.stock.years).fillna(
        past["catch_tonnes"]
    )
    future = _future_means(projector, projector.future.years[:FUTURE_YEARS][-1]).reindex(columns=columns)
    return (
        pd.concat([past.assign(forecast=False), future.assign(forecast=True)])
        .rename_axis(index="year", columns=None)
        .reset_index()
    )


def catch_by_sex(paths: xr.Dataset, sexes: tuple[str, ...]) -> pd.DataFrame:
    """With the 10-90% ranges that FRA prints. The sum of the sexes' ranges is wider than the range of their sum."""
    labels, parts = (
        pd.MultiIndex.from_product(
            [paths["scenario"].values, paths["year"].values], names=["scenario", "year"]
        ),
        [],
    )
    for sex, name in ({sex: f"catch_{sex}_tonnes" for sex in sexes} | {"both": "catch_tonnes"}).items():
        catch = paths[name].values.reshape(len(labels), -1)
        limits = zip((5, 10, 90, 95), np.percentile(catch, (5, 10, 90, 95), axis=1), strict=True)
        columns = {f"catch_p{percent:02}_tonnes": values for percent, values in limits}
        parts.append(
            pd.DataFrame({"sex": sex, "mean_catch_tonnes": catch.mean(axis=1, dtype=float)} | columns, labels)
        )
    return pd.concat(parts).reset_index()


def _assessed(summary: pd.DataFrame, projector: Projector, quantity: str, years: pd.Index) -> pd.Series:
    """This assessment's estimates from five years before `years`, then its means under the headline scenario."""
    past = summary[summary["quantity"] == quantity].set_index("year")["estimate"]
    if years.max() >= projector.future.years[0] and quantity in (
        means := _future_means(projector, years.max())
    ):
        past = past.combine_first(means[quantity])
    return past.loc[years.min() - PAST_YEARS :]


def shown_series(summary: pd.DataFrame, projector: Projector) -> pd.DataFrame:
    parts = {}
    for entry in projector.model.settings.series:
        table = projector.model.shown[entry.title]
        if entry.compare_with:
            ours = _assessed(summary, projector, entry.compare_with, table.columns)
            table = pd.concat([table, ours.to_frame("this_assessment").T]).sort_index(axis=1)
        parts[entry.title] = table.rename_axis(index="series", columns="year_or_age").stack().dropna()
    return pd.concat(parts, names=["title"]).reset_index(name="value")


def further_tables(
    fit: Fit, summary: pd.DataFrame, paths: xr.Dataset, projector: Projector
) -> dict[str, pd.DataFrame]:
    model, reference = fit.model, projector.reference
    tables = {
        "at_age": by_group(fit),
        "recent_summary": recent_summary(summary, projector),
        **fit.tables,
        **projector.plan.tables,
        **projector.rule.long_run_tables(reference, projector.long_run),
    }
    tables |= model.life_cycle.tables(model, reference, projector.future.seed)
    if projector.plan.at_beta:
        tables["rule_as_catch"] = rule_as_catch(model, reference, thin(reference.draws, 100))
    if projector.future.sexes:
        tables["catch_by_sex"] = catch_by_sex(paths, projector.future.sexes)
    if model.settings.earlier_advice:
        tables["abc_reevaluation"] = reevaluation(projector)
    if model.shown:
        tables["series"] = shown_series(summary, projector)
    return tables
