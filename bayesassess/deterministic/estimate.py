"""Run the deterministic method that suits a stock's life cycle."""

from typing import Any

import numpy as np
import xarray as xr

from ..draws import make_draws, parents
from ..errors import InputError, MethodError
from ..fit import Convergence, Fit, Method
from ..inputs.limits import MAX_DRAWN_VALUES
from ..inputs.model import Model
from ..population.curves import CURVES, recruits
from ..timing import Stopwatch
from . import annual, moulting
from .stock_recruit import fit_curve
from .tuning import Tuning
from .vpa import Vpa, share_at_bounds


def spawners_and_recruits(model: Model, numbers: np.ndarray, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each recruitment whose parents lie within the data, by draw, and their SSB."""
    lag, ssb = model.recruit_lag, parents(model, numbers, model.biology.spawning_weight(f))
    return ssb[:, : ssb.shape[1] - lag], numbers[:, lag:, 0]


def fitted_years(model: Model) -> slice:
    """Recruits that were set from recruits per spawner say nothing about the curve."""
    return slice(-1 if model.settings.vpa.recruits_per_spawner_years else None)


def _recruitment(model: Model, numbers: np.ndarray, f: np.ndarray, notes: list[str]) -> dict[str, Any]:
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


def _age_draws(model: Model, bootstrap: int, seed: int, notes: list[str], problems: list[str]) -> xr.Dataset:
    log_index = None
    if model.settings.life_cycle == "annual":
        numbers, f, note = annual.direct_estimate(model)
        notes.append(note)
    else:
        vpa = Vpa(model)
        solution = vpa.solve()
        terminal_f = solution.terminal_f
        notes += solution.notes
        problems += solution.problems
        if bootstrap:
            terminal_f, log_index = vpa.bootstrap(terminal_f, bootstrap, seed)
            if share := share_at_bounds(terminal_f):
                notes.append(f"{share:.1%} of the bootstrap replicates collapsed or diverged. They are kept.")
        numbers, f = vpa.history(terminal_f)
    if not (np.isfinite(numbers).all() and np.isfinite(f).all()):
        raise MethodError.at(
            model.origin, "", "the VPA diverges to impossible numbers", "Check the catches, or [vpa]"
        )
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


def fit_deterministic(model: Model, *, bootstrap: int = 0, seed: int = 1) -> Fit:
    """FRA's point estimate: a VPA or, for an annual or moulting stock, the direct estimate.

    Parameters
    ----------
    bootstrap
        Replicates of a residual bootstrap, for a tuned VPA. Each becomes a draw.
    """
    if not 0 <= bootstrap <= (most := MAX_DRAWN_VALUES // (5 * model.stock.catch.size)):
        raise InputError.at("bootstrap", "", f"{bootstrap} is out of range", f"Use 0 to {most:,} replicates")
    if bootstrap and model.settings.life_cycle != "age":
        raise MethodError.at(
            model.origin, "", "a direct estimate has no residuals to resample", "Omit the bootstrap"
        )
    watch = Stopwatch()
    notes: list[str] = []
    problems: list[str] = []
    with watch("deterministic"), np.errstate(all="ignore"):  # wild trials are judged by their results
        draws = (
            moulting.direct_estimate(model)
            if model.is_moulting
            else _age_draws(model, bootstrap, seed, notes, problems)
        )
    method: Method = "bootstrap" if bootstrap else "deterministic"
    return Fit(
        model, method, draws, Convergence(tuple(problems)), None, tuple(notes), seed, seconds=dict(watch)
    )


def trusted_deterministic(model: Model, fit: Fit | None = None) -> Fit:
    """A point estimate that is fit to stand beside a posterior, or a `MethodError` that says why there is none."""
    fit = fit or fit_deterministic(model)
    if not fit.converged:
        raise MethodError.at(
            model.origin, "", "; ".join(fit.convergence.problems), "Change the keys under [vpa]"
        )
    return fit
