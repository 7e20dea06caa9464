"""The variables of `Fit.draws`, and the quantities that follow from them directly."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .inputs.model import Model
from .population.per_recruit import Biology

REGIME_VARIABLES = ("curve_a", "curve_b", "recruit_sd")
# Dimensions after `draw`. docs/results.md gives the meanings.
AGE_VARIABLES = {
    "numbers": ("year", "age"),
    "F": ("year", "age"),
    "recruit_deviation": ("year",),
    "next_numbers": ("age",),
    "composition_sd": ("age_group",),
    "catchability": ("series",),
    "exponent": ("series",),
    "index_sd": ("series",),
    "index_correlation": ("series",),
} | {f"regime_{name}": ("regime",) for name in REGIME_VARIABLES}


def label_draws(
    model: Model,
    dims: Mapping[str, tuple[str, ...]],
    coords: Mapping[str, object],
    values: Mapping[str, ArrayLike],
) -> xr.Dataset:
    """Label an estimator's arrays. Each is broadcast over the draws."""
    draws = xr.Dataset(
        coords={"draw": np.arange(np.shape(values["numbers"])[0]), "year": model.stock.years, **coords}
    )
    own = {name: ("draw", *dims.get(name, ())) for name in values}
    return draws.assign(
        {
            name: (own[name], np.broadcast_to(value, [draws.sizes[d] for d in own[name]]))
            for name, value in values.items()
        }
    )


def make_draws(model: Model, coords: Mapping[str, object], **values: ArrayLike) -> xr.Dataset:
    """The draws of a stock with ages."""
    usual = {"m_multiplier": 1.0, "survival_sd": 0.0, "curve_corner": 0.0, "recruit_rho": 0.0}
    if model.settings.recruitment.regimes:
        coords = {**coords, "regime": model.settings.recruitment.regime_of(model.stock.years)[1]}
    return label_draws(model, AGE_VARIABLES, {"age": model.age_stock.ages, **coords}, usual | values)


def has_curve(draws: xr.Dataset) -> bool:
    return "curve" in draws


def with_m_of(biology: Biology, draws: xr.Dataset) -> Biology:
    """`biology` with each draw's own M, where that was estimated."""
    multiplier = draws["m_multiplier"].values
    if (multiplier == 1).all():
        return biology
    return replace(biology, m=np.multiply.outer(multiplier, biology.m))


def parents(model: Model, numbers: np.ndarray, spawning_weight: np.ndarray) -> np.ndarray:
    """The SSB that the curve reads, by spawning year. Recruits are not their own parents."""
    return (numbers * spawning_weight)[..., 0 if model.recruit_lag else 1 :].sum(axis=-1)


class Totals(NamedTuple):
    """By draw and year."""

    ssb_tonnes: np.ndarray
    biomass_tonnes: np.ndarray
    recruits_thousands: np.ndarray
    catch_tonnes: np.ndarray
    mean_F: np.ndarray


def history(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """SSB, biomass, recruits, catch and mean F by draw and year."""
    totals = model.life_cycle.totals(model, draws)._asdict()
    return xr.Dataset(
        {name: (("draw", "year"), values) for name, values in totals.items()}, {"year": draws["year"]}
    )


def spawners_and_recruits(model: Model, numbers: np.ndarray, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each wild recruitment whose parents lie within the data, by draw, and their SSB."""
    lag, ssb = model.recruit_lag, parents(model, numbers, model.biology.spawning_weight(f))
    return ssb[:, : ssb.shape[1] - lag], (numbers[..., 0] - model.age_stock.hatchery)[:, lag:]


def in_regime(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """The draws with the curve of `projection.regime`, by default the last year's."""
    if "regime" not in draws.coords:
        return draws
    position, labels = model.settings.recruitment.regime_of(model.stock.years)
    chosen = model.settings.projection.regime or labels[position[-1]]
    return draws.assign(
        {name: draws[f"regime_{name}"].sel(regime=chosen, drop=True) for name in REGIME_VARIABLES}
    )


def regime_draws(model: Model, by_regime: Mapping[str, np.ndarray]) -> dict[str, ArrayLike]:
    """The curve's variables, from a, b and sd by draw and regime. One column stands for every regime."""
    position, labels = model.settings.recruitment.regime_of(model.stock.years)
    full = {name: np.broadcast_to(values, (len(values), len(labels))) for name, values in by_regime.items()}
    found: dict[str, ArrayLike] = {name: values[:, position[-1]] for name, values in full.items()}
    return found | {
        f"regime_{name}": values for name, values in full.items() if model.settings.recruitment.regimes
    }
