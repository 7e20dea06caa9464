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
    """Return, by instar, the first survey with a new net: its ratio to the year before, over the usual ratio."""
    survey = stage_stock(model).survey_table
    by_instar = survey.T.groupby(instars(survey.columns)).sum().T
    year_before = by_instar.shift().rename(columns=lambda instar: instar + 1)
    ratio = (by_instar / year_before).replace(np.inf, np.nan)
    first_year = (stages_of(model.settings).rates_from_year or 0) + 1
    usual_ratio = ratio.loc[first_year : year - 1].mean()
    return (ratio.loc[year] / usual_ratio).dropna().rename_axis("instar").reset_index(name="ratio")


def _catch_regressions(model: Model, draws: xr.Dataset) -> Iterator[pd.DataFrame]:
    """Yield the catch on biomass of each category whose interim catch comes from that regression."""
    stock = model.stock
    biomass = cycle_of(model, draws).biomass(draws["numbers"].values)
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
    """Per-recruit reference F for each sex. There is no curve, so the only thresholds are those that are stated."""

    def reference(
        self, model: Model, draws: xr.Dataset, adopted: dict[str, float], points: xr.Dataset | None
    ) -> Reference:
        # A sex's current F is what the categories' current F come to on the stock of the ABC year.
        one_replicate_a_draw = variant(model, projection={"replicates": draws.sizes["draw"]})
        future = future_of(one_replicate_a_draw, draws, 0, noise=False)
        stock = at_abc_year(future, model.settings.harvest_rule)
        current = stock.f_columns(np.median(stock.f_current, axis=0))

        per_recruit = StagePerRecruit(model)
        f_table = per_recruit.table({sex: current[f"F_{sex}"] for sex in per_recruit.sexes})
        both_sexes = {"reference": "f_current", "multiple_of_current": 1.0, "mean_F": current["mean_F"]}
        f_table.loc[len(f_table)] = pd.Series(both_sexes)
        table, thresholds = points_table(adopted, {})
        return Reference(
            draws=draws,
            thresholds=thresholds,
            table=table,
            f_table=f_table,
            series={"spr_percent": per_recruit.spr_percent(draws["F"].values)},
            vectors={"f_current": current_f(model, draws["F"].values)},
            notes=(per_recruit.assumption,),
        )

    def per_recruit(self, model: Model, draws: xr.Dataset) -> PerRecruit:
        per_recruit = StagePerRecruit(model)
        f = np.linspace(0, 1, 60)
        yields = {sex: per_recruit.ypr(sex, f)[None] for sex in dict.fromkeys(per_recruit.sexes)}
        f_by_category = f[:, None] * np.ones(len(per_recruit.sexes))
        return PerRecruit("F", f, yields, per_recruit.spr_percent(f_by_category)[None])

    def catch_in(
        self, model: Model, draws: xr.Dataset, year: int, f: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        cycle = cycle_of(model, draws)
        biomass = cycle.biomass(draws["numbers"].sel(year=year).values)
        return biomass * caught_share(f, 0.0, "pope") * cycle.catch_factor, biomass.sum(axis=1)

    def tables(self, model: Model, reference: Reference, seed: int) -> dict[str, pd.DataFrame]:
        stages = stages_of(model.settings)
        tables = {}
        if stages.net_change_year and stages.net_change_year in model.stock.years:
            tables["net_change"] = _net_change(model, stages.net_change_year)
        if regressions := list(_catch_regressions(model, reference.draws)):
            tables["catch_regression"] = pd.concat(regressions, ignore_index=True)
        return tables | (cohort_model_tables(model, seed) if stages.cohort_model else {})
