"""The reference points of a moulting stock."""

import numpy as np
import xarray as xr

from ...advice.reference.points import PerRecruit, Referable, Reference, points_table
from ...inputs.model import Model
from ...population.catch import pulse_f
from .direct import current_f
from .draws import cycle_of
from .per_recruit import StagePerRecruit


def _stage_reference(model: Model, draws: xr.Dataset, adopted: dict[str, float]) -> Reference:
    per_recruit, f = StagePerRecruit(model), draws["F"].values
    biomass = cycle_of(model, draws).biomass(draws["numbers"].values[:, -1])
    caught = biomass * -np.expm1(-current_f(model, f))
    own = {sex: per_recruit.sexes == sex for sex in per_recruit.sexes}
    current = {
        sex: float(np.median(pulse_f(caught @ of_sex, biomass @ of_sex))) for sex, of_sex in own.items()
    }
    table, thresholds = points_table(adopted, {})
    series = {"spr_percent": per_recruit.spr_percent(f)}
    return Reference(
        draws,
        thresholds,
        table,
        per_recruit.table(current),
        series,
        {},
        notes=(per_recruit.assumption,),
    )


class MoultingReference(Referable):
    def reference(
        self, model: Model, draws: xr.Dataset, adopted: dict[str, float], points: xr.Dataset | None
    ) -> Reference:
        return _stage_reference(model, draws, adopted)

    def per_recruit(self, model: Model, draws: xr.Dataset) -> PerRecruit:
        stages, grid = StagePerRecruit(model), np.linspace(0, 1, 60)
        yields = {sex: stages.ypr(sex, grid)[None] for sex in dict.fromkeys(stages.sexes)}
        return PerRecruit(
            "F", grid, yields, stages.spr_percent(grid[:, None] * np.ones(len(stages.sexes)))[None]
        )
