"""A stock known only by one index and its landings."""

import xarray as xr

from ...deterministic.estimate import Deterministic, Estimate
from ...inputs.model import Model
from .data import IndexOnlyData, IndexStock


class IndexOnly(IndexOnlyData, Deterministic):
    method_name = "index_rule"

    def estimate(self, model: Model) -> Estimate:
        assert isinstance(model.stock, IndexStock)
        return Estimate(
            xr.Dataset(
                {"index": (("draw", "year"), model.stock.index[None])},
                {"draw": [0], "year": model.stock.years},
            )
        )
