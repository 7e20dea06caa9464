"""From a VPA's or a direct estimate's numbers and F to draws, with a recruitment curve and index parameters."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..draws import make_draws, regime_draws, spawner_recruit_pairs
from ..errors import MethodError, spans
from ..inputs.model import Model
from ..messages import message
from ..population.curves import CURVES, recruits
from .random_walk import from_last_value
from .stock_recruit import fit_regimes
from .tuning import Tuning

FLAT_CORNER = 0.01  # of the lowest SSB


def fitted_years(model: Model) -> np.ndarray:
    """Return which spawner-recruit pairs are behind the curve. Recruits set from recruits per spawner are not."""
    used = model.settings.recruitment.on_curve(model.stock.years[model.recruit_lag :])
    used[-1] &= not model.settings.vpa.recruits_per_spawner_years
    return used


def flat_recruitment(
    model: Model, numbers: np.ndarray, f: np.ndarray, years: np.ndarray | bool = True
) -> dict[str, ArrayLike]:
    """Return the geometric mean recruits of a stock with no curve, as a hockey stick whose corner is near zero.

    The mean is over `recruitment.years`, and within those over the mask `years` if one is given.
    """
    ssb, _ = spawner_recruit_pairs(model, numbers, model.biology.spawning_weight(f))
    chosen = model.settings.recruitment.on_curve(model.stock.years) & years
    log_wild = np.where(chosen, np.log(numbers[..., 0] - model.age_stock.hatchery), np.nan)
    log_mean = np.nanmean(log_wild, axis=1)
    corner = FLAT_CORNER * ssb.min(axis=1)
    return {
        "curve": CURVES.index("hockey_stick"),
        "curve_a": np.exp(log_mean) / corner,
        "curve_b": corner,
        "recruit_sd": np.nanstd(log_wild, axis=1),
        "recruit_deviation": log_wild - log_mean[:, None],
    }


def _refuse_excess_hatchery(model: Model, wild_recruits: np.ndarray) -> None:
    impossible = (wild_recruits <= 0).any(axis=0)
    if impossible.any():
        place = message("place_in_years", years=spans(model.stock.years[model.recruit_lag :][impossible]))
        raise MethodError.at(model.origin, place, message("hatchery_exceeds_recruits"))


def _recruitment(model: Model, numbers: np.ndarray, f: np.ndarray, notes: list[str]) -> dict[str, ArrayLike]:
    """Return the curve's variables for each draw, and add to `notes`."""
    settings = model.settings.recruitment
    years = model.stock.years
    lag = model.recruit_lag
    ssb, recruited = spawner_recruit_pairs(model, numbers, model.biology.spawning_weight(f))
    _refuse_excess_hatchery(model, recruited)
    if settings.curve == "random_walk":
        return from_last_value(flat_recruitment(model, numbers, f))
    regime = settings.regime_of(years)[0][lag:]
    if adopted := settings.adopted:
        parameters = np.array([[[adopted.a, adopted.b, adopted.sd, adopted.rho]]])
        notes.append(message("curve_is_adopted"))
        if settings.years:
            notes.append(message("years_leave_adopted_curve"))
    else:
        used = fitted_years(model)
        fits = [
            fit_regimes(own_ssb[used], own_recruits[used], regime[used], settings)
            for own_ssb, own_recruits in zip(ssb, recruited, strict=True)
        ]
        parameters = np.array([[(fit.a, fit.b, fit.sd, fit.rho) for fit in regimes] for regimes in fits])
        if n_at_limit := sum(any(fit.b_at_limit for fit in regimes) for regimes in fits):
            where = message("in_some_replicates", count=n_at_limit, total=len(fits)) if len(fits) > 1 else ""
            notes.append(message("curve_b_is_at_limit", where=where))
    a, b, sd, rho = parameters.transpose(2, 0, 1)  # each by draw and regime
    deviation = np.log(recruited / recruits(settings.curve, ssb, a[:, regime], b[:, regime]))
    deviation = np.pad(deviation, ((0, 0), (lag, 0)), constant_values=np.nan)
    return regime_draws(model, {"curve_a": a, "curve_b": b, "recruit_sd": sd}) | {
        "curve": CURVES.index(settings.curve),
        "recruit_rho": rho[:, 0],
        "recruit_deviation": np.where(settings.on_curve(years), deviation, np.nan),
    }


def fitted_draws(
    model: Model,
    numbers: np.ndarray,
    f: np.ndarray,
    notes: list[str],
    log_index: np.ndarray | None = None,
    tuning: Tuning | None = None,
) -> xr.Dataset:
    """Return numbers and F as draws, with the curve and the indices fitted to each, and add to `notes`.

    A caller that has already set up the model's `tuning` passes it on.
    """
    values = _recruitment(model, numbers, f, notes)
    coords = {}
    if model.settings.index:
        tuning = tuning or Tuning(model)
        fit = tuning.fit(numbers, f, log_index)
        coords["series"] = list(tuning.design.series.index)
        values |= {"catchability": np.exp(fit.log_q), "exponent": fit.exponent, "index_sd": fit.sd}
    return make_draws(model, coords, numbers=numbers, F=f, **values)
