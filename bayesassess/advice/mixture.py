"""Model averaging."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from ..convergence import Convergence
from ..errors import InputError, require
from ..fit import Fit, evenly
from ..inputs.model import Model
from ..inputs.stock.ages import AgeStock
from ..life_cycle import require_population_model
from ..messages import message

DRAWS = 4000
# What moves in one fit goes on moving in its replicates, though another fit lacks it.
ZERO_WHERE_ABSENT = (
    "survival_effect",
    "survival_effect_sd",
    "catchability_drift",
    "catchability_drift_sd",
    "index_tail",
)
# The tables of the model file that act after the fit.
ADVICE_TABLES = {"reference_points", "projection", "harvest_rule", "abc_rule", "proxy_rule", "ices_rule"}


def shared_out(total: int, weights: np.ndarray) -> np.ndarray:
    """Return whole counts that add up to `total`: each ends at its rounded cumulative weight."""
    return np.diff(np.round(np.cumsum([0, *weights]) / weights.sum() * total)).astype(int)


def _structure(model: Model) -> dict[str, object]:
    """Return, by key, the assumptions that one projection must share among all its replicates."""
    settings = model.settings
    if not isinstance(model.stock, AgeStock):
        return {"stages": settings.stages}
    return {
        "process.catch_equation": settings.process.catch_equation,
        "recruitment.lag": model.recruit_lag,
        "data.plus_group": (model.stock.plus_group, model.stock.oldest.tolist()),
        "data.hatchery_recruits": model.stock.hatchery.tolist(),
    }


def _check_alike(fits: Sequence[Fit]) -> None:
    def labels(fit: Fit) -> xr.Coordinates:
        return fit.draws["numbers"][0].drop_vars("draw").coords

    first = fits[0]
    for fit in fits:
        same_life_cycle = type(fit.model.life_cycle) is type(first.model.life_cycle)
        require_population_model(fit.model)
        if not same_life_cycle or not labels(fit).equals(labels(first)):
            raise InputError.at("mix", "", message("mix_of_other_stocks"))
        for key, value in _structure(fit.model).items():
            if value != _structure(first.model)[key]:
                raise InputError.at("mix", "", message("mix_of_other_structures", key=key))


def _joined(fits: Sequence[Fit], counts: np.ndarray) -> xr.Dataset:
    """Return `counts` draws from each fit. A table on which the fits differ becomes one for each draw."""
    parts = [fit.draws.isel(draw=evenly(fit.n_draws, count)) for fit, count in zip(fits, counts, strict=True)]
    for name in ZERO_WHERE_ABSENT:
        if present := [part[name].isel(draw=0, drop=True) for part in parts if name in part]:
            zero = xr.zeros_like(present[0])
            parts = [
                part if name in part else part.assign({name: zero.broadcast_like(part["draw"])})
                for part in parts
            ]
    common = [str(name) for name in parts[0] if all(name in part for part in parts)]
    parts = [part[common] for part in parts]
    for name in common:
        if not all(part[name].variable.equals(parts[0][name].variable) for part in parts):
            parts = [part.assign({name: part[name].broadcast_like(part["draw"])}) for part in parts]
    draws = xr.concat(parts, "draw", data_vars="minimal", join="inner", coords="minimal", compat="override")
    return draws.transpose("draw", ...).assign_coords(draw=range(DRAWS))


def _notes(fits: Sequence[Fit], counts: np.ndarray, heaviest: int) -> Iterator[str]:
    shares = [
        f"{fit.model.settings.recruitment.curve} {count / DRAWS:.2f}"
        for fit, count in zip(fits, counts, strict=True)
    ]
    yield message("mixture_of", shares=shares)
    used = [fit for fit, count in zip(fits, counts, strict=True) if count]
    if len({fit.model.settings.model_dump_json(include=ADVICE_TABLES) for fit in used}) > 1:
        yield message("mixture_settings_differ", number=heaviest + 1)
    for fit in used:
        yield from fit.notes


def mix(fits: Sequence[Fit], weights: Sequence[float] | None = None) -> Fit:
    """Return one fit whose draws come from several, so that advice allows for not knowing which is right.

    Each replicate of a projection keeps the curve, M, weights and maturity of the fit that it came from.
    The settings for advice are those of the fit with the most weight, or of the first among equals.

    Parameters
    ----------
    fits : sequence of Fit
        Fits of one stock, over the same years and ages.
    weights : sequence of float, optional
        Each fit's weight, on any scale. By default they are equal.

    Returns
    -------
    Fit
        A mixture of 4,000 draws. It has converged only if every fit with a weight has.

    Examples
    --------
    >>> import bayesassess as ba
    >>> model = ba.load_model("round_herring")
    >>> other = model.update(data={"natural_mortality": 1.0})
    >>> ba.mix([ba.fit_deterministic(model), ba.fit_deterministic(other)], [3, 1]).n_draws
    4000
    """
    require("mix", fits, Sequence)
    for fit in fits:
        require("mix", fit, Fit)
    shares = np.ones(len(fits)) if weights is None else np.asarray(weights, float)
    usable = shares.shape == (len(fits),) and (np.isfinite(shares) & (shares >= 0)).all()
    if not fits or not usable or not shares.sum():
        raise InputError.at("mix", "weights", message("mix_weights_unusable"))
    counts = shared_out(DRAWS, shares)
    heaviest = int(shares.argmax())
    used = [fit for fit, count in zip(fits, counts, strict=True) if count]
    _check_alike(used)
    problems = tuple(
        message("problem_of_fit", number=i + 1, problem=problem)
        for i in np.flatnonzero(counts).tolist()
        for problem in fits[i].convergence.problems
    )
    return Fit(
        model=fits[heaviest].model,
        method="mixture",
        draws=_joined(used, counts[counts > 0]),
        convergence=Convergence(problems),
        notes=tuple(dict.fromkeys(_notes(fits, counts, heaviest))),
        seed=fits[heaviest].seed,
        draft=any(fit.draft for fit in used),
    )
