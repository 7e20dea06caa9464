"""Run the deterministic method that suits a stock's life cycle."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..convergence import Convergence
from ..errors import InputError, MethodError, require
from ..fit import Fit, Method
from ..inputs.limits import MAX_DRAWN_VALUES
from ..inputs.model import Model
from ..messages import message
from ..timing import Stopwatch


class Estimate(NamedTuple):
    """What a life cycle's deterministic method gives."""

    draws: xr.Dataset
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()  # why it has not converged
    tables: Mapping[str, pd.DataFrame] = MappingProxyType({})


def fit_deterministic(model: Model, *, bootstrap: int = 0, seed: int = 1) -> Fit:
    """Return FRA's point estimate: a VPA or, for an annual or moulting stock, the direct estimate.

    Parameters
    ----------
    model
        What `load_model` returned.
    bootstrap
        The number of replicates of a residual bootstrap, for a tuned VPA. Each becomes a draw.
    seed
        The seed of the bootstrap.

    Returns
    -------
    Fit
        Numbers (thousands) and F (per year) by year and age, and the recruitment curve, as one draw or as one for
        each replicate.

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
    >>> fit.converged, fit.n_draws
    (True, 1)
    """
    require("fit_deterministic", model, Model)
    most = MAX_DRAWN_VALUES // (5 * model.stock.catch.size)
    if not 0 <= bootstrap <= most:
        raise InputError.at("bootstrap", "", message("bootstrap_out_of_range", count=bootstrap, most=most))
    life_cycle = model.life_cycle
    watch = Stopwatch()
    with watch("deterministic"), np.errstate(all="ignore"):  # wild trials are judged by their results
        estimate = life_cycle.bootstrap(model, bootstrap, seed) if bootstrap else life_cycle.estimate(model)
    method: Method = "bootstrap" if bootstrap else "deterministic"
    return Fit(
        model,
        method,
        estimate.draws,
        Convergence(tuple(estimate.problems)),
        notes=tuple(estimate.notes),
        seed=seed,
        seconds=dict(watch),
        tables=dict(estimate.tables),
    )


def trusted_deterministic(model: Model, fit: Fit | None = None) -> Fit:
    """Return a point estimate that is fit to stand beside a posterior, or raise a `MethodError` that says why not."""
    fit = fit or fit_deterministic(model)
    if not fit.converged:
        raise MethodError.at(
            model.origin, "", message("point_estimate_failed", problems=fit.convergence.problems)
        )
    return fit
