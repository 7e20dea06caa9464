"""What the future is assumed to be like: its biology, its current F and its recruitment curve."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from ...draws import biology_of
from ...inputs.model import Model
from ...inputs.units import KILOGRAMS
from ...inputs.windows import biology_years, current_f_years
from ...population.curves import CURVES, recruits
from ...population.per_recruit import Biology
from ...summaries import interval

CURVE_VARIABLES = ("curve", "curve_a", "curve_b", "curve_corner", "recruit_sd", "recruit_rho")
STAGE_RATES = ("transition_rate", "terminal_share", "recruit_mean", "recruit_cv")


@dataclass(frozen=True, eq=False)
class Basis:
    """F is by draw and age, on the ages of the last year."""

    biology: Biology
    f_current: np.ndarray
    selectivity: np.ndarray  # the shape that Fmsy scales

    @cached_property
    def on_selectivity(self) -> np.ndarray:
        """Current F on that shape, at the same %SPR. Per-recruit curves are of multiples of this."""
        ratio = self.selectivity / self.selectivity.sum(axis=1, keepdims=True)
        if np.allclose(ratio * self.f_current.sum(axis=1, keepdims=True), self.f_current):
            return self.f_current
        return ratio * self.biology.multiple_for_spr(ratio, self.biology.spr_percent(self.f_current))[:, None]


def basis_of(model: Model, draws: xr.Dataset) -> Basis:
    settings, n_ages = model.settings.projection, model.age_stock.oldest[-1] + 1
    window, unit = biology_years(model.settings, model.stock), KILOGRAMS[model.settings.data.weight_unit]
    future = recent = biology_of(model, draws).map(lambda table: window.mean(table[..., :n_ages]))
    if settings.weight_at_age:
        weight = np.array(settings.weight_at_age) * unit
        # Catch weights that were given apart keep their recent ratio to the stock's.
        ratio = recent.catch_weight / np.where(recent.weight > 0, recent.weight, np.inf)
        future = replace(
            recent, weight=weight, catch_weight=np.where(ratio > 0, weight * ratio, recent.catch_weight)
        )
    if settings.catch_weight_at_age:
        future = replace(future, catch_weight=np.array(settings.catch_weight_at_age) * unit)
    f = current_f_years(model.settings, model.stock).mean(draws["F"].values[..., :n_ages])
    shape = settings.selectivity or model.settings.reference_points.adopted.f_msy or settings.f_current
    selectivity = np.broadcast_to(shape, f.shape) if shape else f
    if settings.f_current:
        f = np.broadcast_to(settings.f_current, f.shape)
    elif settings.selectivity:
        f = selectivity * future.multiple_for_spr(selectivity, recent.spr_percent(f))[:, None]
    return Basis(future, f, selectivity)


class Curves:
    """Each draw's own curve, on arrays whose last axis is the draw. A mixture holds several kinds."""

    def __init__(self, draws: xr.Dataset, precision: type[np.floating] = np.float64) -> None:
        self.a, self.b = (draws[name].values.astype(precision) for name in ("curve_a", "curve_b"))
        kind, corner = draws["curve"].values, draws["curve_corner"].values
        self.groups = [
            (CURVES[int(k)], float(c), (kind == k) & (corner == c))
            for k in np.unique(kind)
            for c in np.unique(corner)
        ]

    def __call__(self, ssb: np.ndarray) -> np.ndarray:
        values = [recruits(curve, ssb, self.a, self.b, corner) for curve, corner, _ in self.groups]
        return np.select([own for *_, own in self.groups], values) if values[1:] else values[0]


def with_central(draws: xr.Dataset, state: bool, curve: bool) -> xr.Dataset:
    """Draws whose present state or recruitment parameters, or both, are replaced by their medians."""
    varying = np.ptp(draws["curve"].values) > 0 if "curve" in draws else False
    of_curve = set(CURVE_VARIABLES + STAGE_RATES)
    central = {}
    for name, values in draws.data_vars.items():
        if "draw" in values.dims and (curve if name in of_curve else state):
            # Parameters of different curves have no common median, so a mixture takes its likeliest curve's.
            pool = values.values
            if varying and name in of_curve:
                pool = pool[draws["curve"].values == np.bincount(draws["curve"].values.astype(int)).argmax()]
            central[name] = values.copy(data=np.broadcast_to(interval(pool)["estimate"], values.shape))
    return draws.assign(central)
