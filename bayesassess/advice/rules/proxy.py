"""FRA's Type 1B: the usual rule, on reference points from an F proxy, for a stock with no usable curve."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...deterministic.curve_draws import flat_recruitment
from ...draws import history
from ...errors import InputError, at_key
from ...inputs.model import Model
from ...inputs.settings.rules import ProxyRule
from ...messages import Message, message
from ..reference.basis import Basis, basis_of, regime_years
from ..reference.per_recruit import yield_references
from .harvest_control import HarvestControl
from .rule import Plan, with_recruitment

if TYPE_CHECKING:
    from ..projector import Projector


class Proxy(HarvestControl):
    """FRA's Type 1B rule. Recruits vary around the geometric mean of their regime, whatever the SSB."""

    name = "proxy"

    def __init__(self, model: Model, settings: ProxyRule) -> None:
        super().__init__(model)
        self.settings = settings

    def recruitment(self, draws: xr.Dataset, past: xr.Dataset) -> xr.Dataset:
        return self.long_run_recruitment(draws)

    def long_run_recruitment(self, draws: xr.Dataset) -> xr.Dataset:
        def mean_recruits(regime: str | None) -> dict[str, ArrayLike]:
            years = regime_years(self.model, regime)
            flat = flat_recruitment(self.model, draws["numbers"].values, draws["F"].values, years)
            return flat | {"curve_corner": 0.0, "recruit_rho": 0.0}

        return with_recruitment(draws, mean_recruits)

    def _proxy_f(self, basis: Basis) -> np.ndarray:
        """Return the F that stands in for Fmsy, by draw and age."""
        current_f = basis.on_selectivity
        if self.settings.f == "spr":
            return basis.biology.multiple_for_spr(current_f, self.settings.spr_percent)[:, None] * current_f
        multiple = yield_references(self.model, basis)[self.settings.f]
        if np.isnan(multiple).mean() >= 0.5:
            raise InputError.at(self.model.origin, at_key("proxy_rule.f"), message("proxy_has_no_f_max"))
        return np.where(np.isnan(multiple), np.nanmax(multiple), multiple)[:, None] * current_f

    def long_run(self, draws: xr.Dataset, seed: int) -> xr.Dataset:
        """Return mean recruits times SSB and yield per recruit. The limit is by default the lowest SSB on record."""
        basis = basis_of(self.model, draws)
        recruits = (draws["curve_a"] * draws["curve_b"]).values
        f = self._proxy_f(basis)
        unfished_ssb = recruits * basis.biology.spr(0.0)
        if self.settings.limit_sb0_share:
            limit = self.settings.limit_sb0_share * unfished_ssb
        else:
            limit = history(self.model, draws)["ssb_tonnes"].values.min(axis=1)
        points = {
            "sb_msy_tonnes": recruits * basis.biology.spr(f),
            "msy_tonnes": recruits * basis.biology.ypr(f),
            "sb0_tonnes": unfished_ssb,
            "sb_limit_tonnes": limit,
            "sb_ban_tonnes": self.settings.ban_limit_share * limit,
        }
        found = xr.Dataset({name: ("draw", values) for name, values in points.items()})
        return found.assign(f_msy=(("draw", "age"), f))

    def threshold_remedy(self) -> Message:
        return message("check_proxy_thresholds")

    def plan(self, projector: "Projector") -> Plan:
        if self.settings.f == "spr":
            proxy = f"F{self.settings.spr_percent:g}%SPR"
        else:
            proxy = self.settings.f.replace("f_", "F")
        return super().plan(projector)._replace(notes=[message("proxy_for_f_msy", proxy=proxy)])
