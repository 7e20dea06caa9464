"""The tables of FRA's reports that follow from the advice, and are worked out only when asked for."""

import numpy as np
import pandas as pd

from ..draws import Summable
from ..errors import InputError
from ..fit import Fit, thin
from ..inputs.settings.series import EarlierAdvice
from ..inputs.variants import variant
from ..summaries import interval
from .projection.future import future_of
from .prospect import Prospect
from .reference.basis import basis_of
from .reference.per_recruit import spr_name
from .reference.points import Referable
from .rules.harvest_control import rule_as_catch

PAST_YEARS, FUTURE_YEARS = 5, 2


def by_group(fit: Fit) -> pd.DataFrame:
    """at_age.csv"""
    model, draws, parts = fit.model, thin(fit.draws, 500), []
    life_cycle, group = model.role(Summable), fit.draws["numbers"].dims[-1]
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


def recent_summary(summary: pd.DataFrame, prospect: Prospect) -> pd.DataFrame:
    """Five past years, and the means of two to come under the headline scenario."""
    columns = ["biomass_tonnes", "ssb_tonnes", "catch_tonnes", "f_over_fmsy", "exploitation_percent"]
    past = (
        summary.pivot_table("estimate", "year", "quantity")
        .reindex(columns=columns)
        .loc[: prospect.future.years[0] - 1]
        .tail(PAST_YEARS)
    )
    past["catch_tonnes"] = pd.Series(prospect.model.stock.landings, prospect.model.stock.years).fillna(
        past["catch_tonnes"]
    )
    years, f_msy = prospect.future.years[:FUTURE_YEARS], prospect.reference.f_msy
    outcome = prospect.project(prospect.headline, until=years[-1])
    future = pd.DataFrame(
        {f"{name}_tonnes": getattr(outcome, name).mean(axis=1) for name in ("biomass", "ssb", "catch")}, years
    )
    future["exploitation_percent"] = 100 * future["catch_tonnes"] / future["biomass_tonnes"]
    if f_msy is not None:  # by %SPR, as in the past years
        biology, f = (
            basis_of(prospect.model, thin(prospect.reference.draws, 1)).biology,
            outcome.f.clip(1e-12),
        )
        future["f_over_fmsy"] = 1 / biology.multiple_for_spr(f, biology.spr_percent(f_msy))
    return (
        pd.concat([past.assign(forecast=False), future.assign(forecast=True)])
        .rename_axis(index="year", columns=None)
        .reset_index()
    )


def _earlier_f(entry: EarlierAdvice, prospect: Prospect) -> np.ndarray:
    model, reference = prospect.model, prospect.reference
    if entry.f_years:
        return (
            reference.draws["F"]
            .sel(year=slice(*entry.f_years))
            .mean("year")
            .values[:, : prospect.future.f_current.shape[1]]
        )
    if (name := entry.f or spr_name(entry.spr_percent or 0)) not in reference.vectors:
        raise InputError.at(
            model.origin,
            f"key earlier_advice ({entry.year})",
            f"there is no {name}",
            "Add it to reference_points.spr_percents, or use f_years",
        )
    return reference.vectors[name]


def reevaluation(prospect: Prospect) -> pd.DataFrame:
    """Earlier years' F on today's estimate of their stock. The year after the data has the last year's biology."""
    model, draws, rows = prospect.model, prospect.reference.draws, []
    for entry in model.settings.earlier_advice:
        f = entry.f_multiple * _earlier_f(entry, prospect)
        for level, share in (
            (("limit", 1.0), ("target", model.settings.abc_rule.alpha))
            if model.settings.abc_rule
            else (("abc", 1.0),)
        ):
            if entry.year in model.stock.years:
                catch, biomass = model.role(Referable).catch_in(model, draws, entry.year, share * f)
            else:
                latest = variant(
                    model,
                    projection={
                        "biology_years": 1,
                        "weight_at_age": None,
                        "replicates": draws.sizes["draw"],
                        "forecast_error": None,
                    },
                )
                stock = future_of(latest, prospect.rule.recruitment(draws, prospect.past), 0, noise=False)
                catch, biomass = stock.catch(share * f), stock.biomass()
            landed = model.stock.landings[model.stock.years == entry.year]
            row = {
                "year": entry.year,
                "level": level,
                "first_abc_tonnes": entry.abc_tonnes if share == 1 else None,
            }
            row |= dict(
                zip(
                    ("abc_tonnes", "catch_p05_tonnes", "catch_p95_tonnes"),
                    map(float, interval(catch).values()),
                    strict=True,
                )
            )
            rows.append(
                row
                | {"biomass_tonnes": np.median(biomass), "catch_tonnes": landed[0] if landed.size else np.nan}
            )
    return pd.DataFrame(rows)


def further_tables(fit: Fit, summary: pd.DataFrame, prospect: Prospect) -> dict[str, pd.DataFrame]:
    model, reference = fit.model, prospect.reference
    tables = {
        "at_age": by_group(fit),
        "recent_summary": recent_summary(summary, prospect),
        **fit.tables,
        **prospect.plan.tables,
    }
    tables |= model.role(Referable).tables(model, reference, prospect.future.seed)
    if prospect.plan.at_beta:
        tables["rule_as_catch"] = rule_as_catch(model, reference, thin(reference.draws, 100))
    if model.settings.earlier_advice:
        tables["abc_reevaluation"] = reevaluation(prospect)
    if model.shown:
        shown = {
            title: table.rename_axis(index="series", columns="year_or_age").stack().dropna()
            for title, table in model.shown.items()
        }
        tables["series"] = pd.concat(shown, names=["title"]).reset_index(name="value")
    return tables
