"""The reference points of a moulting stock."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from ...advice.projection.future import future_of
from ...advice.projection.loop import at_abc_year
from ...advice.reference.points import PerRecruit, Reference, points_table
from ...inputs.model import Model
from ...inputs.variants import variant
from ...life_cycle import LifeCycle
from ...population.catch import caught_share
from ...summaries import interval
from .cohort_model import cohort_model_tables
from .direct import current_f, regressed_catch
from .draws import cycle_of
from .per_recruit import StagePerRecruit
from .stock import instars, stage_stock, stages_of


def _net_change(model: Model, year: int) -> pd.DataFrame:
    """By instar, the first survey with a new net: its ratio to the year before, over the usual ratio."""
    survey = stage_stock(model).survey_table
    by_instar = survey.T.groupby(instars(survey.columns)).sum().T
    ratio = (by_instar / by_instar.shift().rename(columns=lambda instar: instar + 1)).replace(np.inf, np.nan)
    usual = ratio.loc[(stages_of(model.settings).rates_from_year or 0) + 1 : year - 1].mean()
    return (ratio.loc[year] / usual).dropna().rename_axis("instar").reset_index(name="ratio")


def _catch_regressions(model: Model, draws: xr.Dataset) -> Iterator[pd.DataFrame]:
    biomass, stock = cycle_of(model, draws).biomass(draws["numbers"].values), model.stock
    for k, category in enumerate(stages_of(model.settings).category):
        if category.interim_catch == "regression":
            yield pd.DataFrame(
                {
                    "category": category.name,
                    "year": stock.years,
                    "biomass_tonnes": np.median(biomass[..., k], axis=0),
                    "catch_tonnes": stock.catch[:, k],
                    **interval(regressed_catch(biomass[..., k], stock.catch[:, k])),
                }
            )


class MoultingReference(LifeCycle):
    def reference(
        self, model: Model, draws: xr.Dataset, adopted: dict[str, float], points: xr.Dataset | None
    ) -> Reference:
        """A sex's current F is what the categories' current F come to on the stock of the ABC year."""
        per_recruit, without_noise = (
            StagePerRecruit(model),
            variant(model, projection={"replicates": draws.sizes["draw"]}),
        )
        stock = at_abc_year(future_of(without_noise, draws, 0, noise=False), model.settings.harvest_rule)
        columns = stock.f_columns(np.median(stock.f_current, axis=0))
        f_table = per_recruit.table({sex: columns[f"F_{sex}"] for sex in per_recruit.sexes})
        f_table.loc[len(f_table)] = pd.Series(
            {"reference": "f_current", "multiple_of_current": 1.0, "mean_F": columns["mean_F"]}
        )
        (table, thresholds), series = (
            points_table(adopted, {}),
            {"spr_percent": per_recruit.spr_percent(draws["F"].values)},
        )
        return Reference(
            draws,
            thresholds,
            table,
            f_table,
            series,
            {"f_current": current_f(model, draws["F"].values)},
            notes=(per_recruit.assumption,),
        )

    def per_recruit(self, model: Model, draws: xr.Dataset) -> PerRecruit:
        stages, grid = StagePerRecruit(model), np.linspace(0, 1, 60)
        yields = {sex: stages.ypr(sex, grid)[None] for sex in dict.fromkeys(stages.sexes)}
        return PerRecruit(
            "F", grid, yields, stages.spr_percent(grid[:, None] * np.ones(len(stages.sexes)))[None]
        )

    def catch_in(
        self, model: Model, draws: xr.Dataset, year: int, f: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        cycle = cycle_of(model, draws)
        biomass = cycle.biomass(draws["numbers"].sel(year=year).values)
        return biomass * caught_share(f, 0.0, "pope") * cycle.catch_factor, biomass.sum(axis=1)

    def tables(self, model: Model, reference: Reference, seed: int) -> dict[str, pd.DataFrame]:
        stages, tables = stages_of(model.settings), {}
        if stages.net_change_year and stages.net_change_year in model.stock.years:
            tables["net_change"] = _net_change(model, stages.net_change_year)
        if regressions := list(_catch_regressions(model, reference.draws)):
            tables["catch_regression"] = pd.concat(regressions, ignore_index=True)
        return tables | (cohort_model_tables(model, seed) if stages.cohort_model else {})
