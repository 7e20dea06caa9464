"""Run the deterministic method that suits a stock's life cycle."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..convergence import Convergence
from ..errors import InputError, MethodError
from ..fit import Fit, Method
from ..inputs.limits import MAX_DRAWN_VALUES
from ..inputs.model import Model
from ..timing import Stopwatch


class Estimate(NamedTuple):
    draws: xr.Dataset
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()  # why it has not converged
    tables: Mapping[str, pd.DataFrame] = MappingProxyType({})


def fit_deterministic(model: Model, *, bootstrap: int = 0, seed: int = 1) -> Fit:
    """FRA's point estimate: a VPA or, for an annual or moulting stock, the direct estimate.

    Parameters
    ----------
    bootstrap
        Replicates of a residual bootstrap, for a tuned VPA. Each becomes a draw.
    """
    if not 0 <= bootstrap <= (most := MAX_DRAWN_VALUES // (5 * model.stock.catch.size)):
        raise InputError.at("bootstrap", "", f"{bootstrap} is out of range", f"Use 0 to {most:,} replicates")
    watch, life_cycle = Stopwatch(), model.life_cycle
    with watch("deterministic"), np.errstate(all="ignore"):  # wild trials are judged by their results
        draws, notes, problems, tables = (
            life_cycle.bootstrap(model, bootstrap, seed) if bootstrap else life_cycle.estimate(model)
        )
    method: Method = "bootstrap" if bootstrap else "deterministic"
    return Fit(
        model,
        method,
        draws,
        Convergence(tuple(problems)),
        None,
        tuple(notes),
        seed,
        seconds=dict(watch),
        tables=dict(tables),
    )


def trusted_deterministic(model: Model, fit: Fit | None = None) -> Fit:
    """A point estimate that is fit to stand beside a posterior, or a `MethodError` that says why there is none."""
    fit = fit or fit_deterministic(model)
    if not fit.converged:
        raise MethodError.at(
            model.origin, "", "; ".join(fit.convergence.problems), "Change the keys under [vpa]"
        )
    return fit
