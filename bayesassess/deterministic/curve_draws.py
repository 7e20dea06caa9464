"""From a VPA's or a direct estimate's numbers and F to draws, with a recruitment curve and index parameters."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..draws import make_draws, spawners_and_recruits
from ..inputs.model import Model
from ..population.curves import CURVES, recruits
from .stock_recruit import fit_curve
from .tuning import Tuning


def fitted_years(model: Model) -> slice:
    """Recruits that were set from recruits per spawner say nothing about the curve."""
    return slice(-1 if model.settings.vpa.recruits_per_spawner_years else None)


def _recruitment(model: Model, numbers: np.ndarray, f: np.ndarray, notes: list[str]) -> dict[str, ArrayLike]:
    settings, (ssb, recruited) = model.settings.recruitment, spawners_and_recruits(model, numbers, f)
    if adopted := settings.adopted:
        a, b, sd, rho = np.array([[adopted.a], [adopted.b], [adopted.sd], [adopted.rho]])
        notes.append("The recruitment curve has the model file's adopted parameters, and was not fitted.")
    else:
        used = fitted_years(model)
        fits = [fit_curve(s[used], r[used], settings) for s, r in zip(ssb, recruited, strict=True)]
        a, b, sd, rho = np.array([fit[:4] for fit in fits]).T
        if at_limit := sum(fit.b_at_limit for fit in fits):
            share = f" in {at_limit} of {len(fits)} replicates" if fits[1:] else ""
            notes.append(
                f"The recruitment curve's b is at the limit of its range{share}. The data do not show where the "
                "curve bends, so the MSY reference points are poorly founded."
            )
    deviation = np.log(recruited / recruits(settings.curve, ssb, a[:, None], b[:, None]))
    return {
        "curve": CURVES.index(settings.curve),
        "curve_a": a,
        "curve_b": b,
        "recruit_sd": sd,
        "recruit_rho": rho,
        "recruit_deviation": np.pad(deviation, ((0, 0), (model.recruit_lag, 0)), constant_values=np.nan),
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
