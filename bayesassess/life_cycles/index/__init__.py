"""A stock known only by one index and its landings."""

from typing import NoReturn

import xarray as xr

from ...deterministic.estimate import Estimate
from ...inputs.model import Model
from ...life_cycle import no_population_model
from .data import IndexOnlyData, IndexStock


class IndexOnly(IndexOnlyData):
    method_name = "index_rule"
    has_population_model = False

    def estimate(self, model: Model) -> Estimate:
        assert isinstance(model.stock, IndexStock)
        return Estimate(
            xr.Dataset(
                {"index": (("draw", "year"), model.stock.index[None])},
                {"draw": [0], "year": model.stock.years},
            )
        )

    def _refuse(self, model: Model, *args: object, **keywords: object) -> NoReturn:
        raise no_population_model(model)

    # Everything else that a life cycle does needs a population model.
    totals = by_group = groups = _refuse
    priors = build = draws = assumptions = as_in_format_1 = _refuse
    reference = per_recruit = catch_in = future = _refuse
    fitted = with_observations = hindcasts = with_m_times = why_m_is_fixed = _refuse
