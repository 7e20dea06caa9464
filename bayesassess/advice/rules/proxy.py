"""FRA's Type 1B: the usual rule, on reference points from an F proxy, for a stock with no usable curve."""

import numpy as np
import xarray as xr

from ...deterministic.curve_draws import flat_recruitment
from ...draws import history
from ...errors import InputError
from ...inputs.model import Model
from ...inputs.settings.rules import ProxyRule
from ...population.per_recruit import yield_multiples
from ..reference.basis import Basis, basis_of
from ..reference.per_recruit import yield_biology
from .harvest_control import HarvestControl
from .rule import Outlook, Plan


class Proxy(HarvestControl):
    name = "proxy"

    def __init__(self, model: Model, settings: ProxyRule) -> None:
        super().__init__(model)
        self.settings = settings

    def recruitment(self, draws: xr.Dataset, past: xr.Dataset) -> xr.Dataset:
        return self.settled(draws)

    def settled(self, draws: xr.Dataset) -> xr.Dataset:
        flat = flat_recruitment(self.model, draws["numbers"].values, draws["F"].values)
        flat |= {"curve_corner": 0.0, "recruit_rho": 0.0}
        return draws.assign(
            {k: draws[k].copy(data=np.broadcast_to(v, draws[k].shape)) for k, v in flat.items()}
        )

    def _f(self, basis: Basis) -> np.ndarray:
        shape, biology = basis.on_selectivity, yield_biology(self.model, basis)
        if self.settings.f == "spr":
            return biology.multiple_for_spr(shape, self.settings.spr_percent)[:, None] * shape
        f_max, f_01 = yield_multiples(lambda x: biology.ypr(x[:, None] * shape), shape.max(axis=1))
        multiple = f_max if self.settings.f == "f_max" else f_01
        if np.isnan(multiple).mean() >= 0.5:
            raise InputError.at(
                self.model.origin, "key proxy_rule.f", "yield per recruit has no maximum", "Choose another F"
            )
        return np.where(np.isnan(multiple), np.nanmax(multiple), multiple)[:, None] * shape

    def long_run(self, draws: xr.Dataset, seed: int) -> xr.Dataset:
        """Mean recruits times SSB and yield per recruit. The limit is by default the lowest SSB on record."""
        basis, past, share = (
            basis_of(self.model, draws),
            history(self.model, draws),
            self.settings.limit_sb0_share,
        )
        recruits, f = (draws["curve_a"] * draws["curve_b"]).values, self._f(basis)
        unfished = recruits * basis.biology.spr(0.0)
        limit = share * unfished if share else past["ssb_tonnes"].values.min(axis=1)
        points = {
            "sb_msy_tonnes": recruits * basis.biology.spr(f),
            "msy_tonnes": recruits * basis.biology.ypr(f),
            "sb0_tonnes": unfished,
            "sb_limit_tonnes": limit,
            "sb_ban_tonnes": self.settings.ban_limit_share * limit,
        }
        return xr.Dataset(
            {name: ("draw", values) for name, values in points.items()} | {"f_msy": (("draw", "age"), f)}
        )

    def plan(self, outlook: Outlook) -> Plan:
        proxy = (
            f"F{self.settings.spr_percent:g}%SPR"
            if self.settings.f == "spr"
            else self.settings.f.replace("f_", "F")
        )
        note = f"{proxy} stands in for Fmsy. The target and MSY follow from it and from mean recruits, with no curve."
        return super().plan(outlook)._replace(notes=[note])
