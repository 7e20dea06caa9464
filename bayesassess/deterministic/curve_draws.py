"""From a VPA's or a direct estimate's numbers and F to draws, with a recruitment curve and index parameters."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..draws import make_draws, regime_draws, spawner_recruit_pairs
from ..errors import MethodError, spans
from ..inputs.model import Model
from ..population.curves import CURVES, recruits
from .stock_recruit import fit_regimes
from .tuning import Tuning

FLAT_CORNER = 0.01  # of the lowest SSB


def fitted_years(model: Model) -> np.ndarray:
    """Which spawner-recruit pairs are behind the curve. Recruits set from recruits per spawner say nothing of it."""
    used = model.settings.recruitment.on_curve(model.stock.years[model.recruit_lag :])
    used[-1] &= not model.settings.vpa.recruits_per_spawner_years
    return used


def flat_recruitment(model: Model, numbers: np.ndarray, f: np.ndarray) -> dict[str, ArrayLike]:
    """The future of a stock with no curve: its geometric mean recruits, as a hockey stick that bends near zero."""
    ssb = spawner_recruit_pairs(model, numbers, model.biology.spawning_weight(f))[0]
    chosen = model.settings.recruitment.on_curve(model.stock.years)
    log_wild = np.where(chosen, np.log(numbers[..., 0] - model.age_stock.hatchery), np.nan)
    level, corner = np.nanmean(log_wild, axis=1), FLAT_CORNER * ssb.min(axis=1)
    return {
        "curve": CURVES.index("hockey_stick"),
        "curve_a": np.exp(level) / corner,
        "curve_b": corner,
        "recruit_sd": np.nanstd(log_wild, axis=1),
        "recruit_deviation": log_wild - level[:, None],
    }


def _recruitment(model: Model, numbers: np.ndarray, f: np.ndarray, notes: list[str]) -> dict[str, ArrayLike]:
    settings, (ssb, recruited) = (
        model.settings.recruitment,
        spawner_recruit_pairs(model, numbers, model.biology.spawning_weight(f)),
    )
    if (recruited <= 0).any():
        place = f"year {spans(model.stock.years[model.recruit_lag :][(recruited <= 0).any(axis=0)])}"
        raise MethodError.at(
            model.origin, place, "the hatchery recruits exceed all recruits", "Check their units"
        )
    if settings.curve == "random_walk":
        return flat_recruitment(model, numbers, f)
    regime, used = settings.regime_of(model.stock.years)[0][model.recruit_lag :], fitted_years(model)
    if adopted := settings.adopted:
        a, b, sd, rho = (np.array([[value]]) for value in (adopted.a, adopted.b, adopted.sd, adopted.rho))
        notes.append("The recruitment curve has the model file's adopted parameters, and was not fitted.")
    else:
        fits = [
            fit_regimes(s[used], r[used], regime[used], settings) for s, r in zip(ssb, recruited, strict=True)
        ]
        a, b, sd, rho = np.array([[fit[:4] for fit in own] for own in fits]).transpose(2, 0, 1)
        if at_limit := sum(any(fit.b_at_limit for fit in own) for own in fits):
            share = f" in {at_limit} of {len(fits)} replicates" if fits[1:] else ""
            notes.append(
                f"The recruitment curve's b is at the limit of its range{share}. The data do not show where the "
                "curve bends, so the MSY reference points are poorly founded."
            )
    deviation = np.log(recruited / recruits(settings.curve, ssb, a[:, regime], b[:, regime]))
    deviation = np.pad(deviation, ((0, 0), (model.recruit_lag, 0)), constant_values=np.nan)
    return regime_draws(model, {"curve_a": a, "curve_b": b, "recruit_sd": sd}) | {
        "curve": CURVES.index(settings.curve),
        "recruit_rho": rho[:, 0],
        "recruit_deviation": np.where(settings.on_curve(model.stock.years), deviation, np.nan),
    }


def fitted_draws(
    model: Model, numbers: np.ndarray, f: np.ndarray, notes: list[str], log_index: np.ndarray | None = None
) -> xr.Dataset:
    values, coords = _recruitment(model, numbers, f, notes), {}
    if model.settings.index:
        tuning = Tuning(model)
        indices = tuning.fit(numbers, f, log_index)
        coords["series"] = list(tuning.design.series.index)
        values |= {
            "catchability": np.exp(indices.log_q),
            "exponent": indices.exponent,
            "index_sd": indices.sd,
        }
    return make_draws(model, coords, numbers=numbers, F=f, **values)
