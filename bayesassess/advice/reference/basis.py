"""What the future is assumed to be like: its biology, its current F and its recruitment curve."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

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
    """The biology and fishery that reference points and projections assume. F is by draw and the last year's ages."""

    biology: Biology
    f_current: np.ndarray
    selectivity: np.ndarray  # the shape that Fmsy scales

    @cached_property
    def on_selectivity(self) -> np.ndarray:
        """The F with the future's selectivity and current F's %SPR. Per-recruit curves are of multiples of this."""
        shares = self.selectivity / self.selectivity.sum(axis=1, keepdims=True)
        if np.allclose(shares * self.f_current.sum(axis=1, keepdims=True), self.f_current):
            return self.f_current
        current_spr_percent = self.biology.spr_percent(self.f_current)
        return shares * self.biology.multiple_for_spr(shares, current_spr_percent)[:, None]


def _with_stated_weights(model: Model, recent: Biology) -> Biology:
    """Return the recent biology, with any weights that [projection] states in place of its own."""
    settings = model.settings.projection
    unit = KILOGRAMS[model.settings.data.weight_unit]
    future = recent
    if settings.weight_at_age:
        weight = np.array(settings.weight_at_age) * unit
        # Catch weights that were given apart keep their recent ratio to the stock's.
        ratio = recent.catch_weight / np.where(recent.weight > 0, recent.weight, np.inf)
        catch_weight = np.where(ratio > 0, weight * ratio, recent.catch_weight)
        future = replace(future, weight=weight, catch_weight=catch_weight)
    if settings.catch_weight_at_age:
        future = replace(future, catch_weight=np.array(settings.catch_weight_at_age) * unit)
    return future


def basis_of(model: Model, draws: xr.Dataset) -> Basis:
    """Return the means of the recent years, or whatever the model file states in their place."""
    settings = model.settings.projection
    n_ages = model.age_stock.oldest[-1] + 1
    window = biology_years(model.settings, model.stock)
    recent = biology_of(model, draws).map(lambda table: window.mean(table[..., :n_ages]))
    future = _with_stated_weights(model, recent)

    recent_f = current_f_years(model.settings, model.stock).mean(draws["F"].values[..., :n_ages])
    stated_shape = settings.selectivity or model.settings.reference_points.adopted.f_msy or settings.f_current
    selectivity = np.broadcast_to(stated_shape, recent_f.shape) if stated_shape else recent_f
    f_current = recent_f
    if settings.f_current:
        f_current = np.broadcast_to(settings.f_current, recent_f.shape)
    elif settings.selectivity:
        multiple = future.multiple_for_spr(selectivity, recent.spr_percent(recent_f))
        f_current = selectivity * multiple[:, None]
    return Basis(future, f_current, selectivity)


def log_m_multipliers(draws: xr.Dataset) -> np.ndarray:
    """Return the log of each draw's M over the given one. It is zero where M was not estimated."""
    return np.log(draws["m_multiplier"].values) if "m_multiplier" in draws else np.zeros(draws.sizes["draw"])


def regime_years(model: Model, regime: str | None = None) -> np.ndarray:
    """Return whether each assessed year is in a regime, by default the one that the reference points assume."""
    position, labels = model.settings.recruitment.regime_of(model.stock.years)
    regime = regime or model.settings.projection.regime or labels[position[-1]]
    return position == labels.index(regime)


class Curves:
    """Each draw's own recruitment curve, on arrays whose last axis is the draw. A mixture holds several kinds."""

    def __init__(self, draws: xr.Dataset, precision: type[np.floating] = np.float64) -> None:
        self.a = draws["curve_a"].values.astype(precision)
        self.b = draws["curve_b"].values.astype(precision)
        kinds = draws["curve"].values
        corners = draws["curve_corner"].values
        self.groups = [
            (CURVES[int(kind)], float(corner), (kinds == kind) & (corners == corner))
            for kind in np.unique(kinds)
            for corner in np.unique(corners)
        ]

    def among(self, draws: np.ndarray | slice) -> Self:
        """Return the curves of some of the draws."""
        some = copy.copy(self)
        some.a = self.a[draws]
        some.b = self.b[draws]
        some.groups = [(curve, corner, members[draws]) for curve, corner, members in self.groups]
        return some

    def __call__(self, ssb: np.ndarray) -> np.ndarray:
        """Return the recruits, in thousands, from an SSB in tonnes."""
        by_group = [recruits(curve, ssb, self.a, self.b, corner) for curve, corner, _ in self.groups]
        if len(by_group) == 1:
            return by_group[0]
        return np.select([members for _, _, members in self.groups], by_group)


def with_central(draws: xr.Dataset, state: bool, curve: bool) -> xr.Dataset:
    """Return draws whose present state or recruitment parameters, or both, are replaced by their medians."""
    # Parameters of different curves have no common median, so a mixture takes its likeliest curve's.
    of_likeliest_curve = np.ones(draws.sizes["draw"], bool)
    if "curve" in draws:
        kinds = draws["curve"].values.astype(int)
        of_likeliest_curve = kinds == np.bincount(kinds).argmax()

    central = {}
    for name, values in draws.data_vars.items():
        of_recruitment = str(name).removeprefix("regime_") in CURVE_VARIABLES + STAGE_RATES
        if "draw" in values.dims and (curve if of_recruitment else state):
            pool = values.values[of_likeliest_curve] if of_recruitment else values.values
            central[name] = values.copy(data=np.broadcast_to(interval(pool)["estimate"], values.shape))
    return draws.assign(central)
