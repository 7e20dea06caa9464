"""Model averaging."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..convergence import Convergence
from ..errors import InputError
from ..fit import Fit, evenly

DRAWS = 4000


def shared_out(total: int, weights: np.ndarray) -> np.ndarray:
    """Whole counts that add up to `total`: each ends at its rounded cumulative weight."""
    return np.diff(np.round(np.cumsum([0, *weights]) / weights.sum() * total)).astype(int)


def mix(fits: Sequence[Fit], weights: Sequence[float] | None = None) -> Fit:
    """One fit whose draws come from `fits` in proportion to `weights`, equal by default.

    Each replicate of a projection keeps its own curve. Settings for advice are those of the first fit.
    """
    shares = np.ones(len(fits)) if weights is None else np.asarray(weights, float)
    if (
        not fits
        or shares.shape != (len(fits),)
        or not (np.isfinite(shares) & (shares >= 0)).all()
        or not shares.sum()
    ):
        raise InputError.at("mix", "weights", "unusable", "Give one weight of 0 or more for each fit")
    first = fits[0]
    common = [name for name in first.draws if all(name in fit.draws for fit in fits)]
    if any(type(fit.model.life_cycle) is not type(first.model.life_cycle) for fit in fits) or not all(
        fit.draws["numbers"][0]
        .drop_vars("draw")
        .coords.equals(first.draws["numbers"][0].drop_vars("draw").coords)
        for fit in fits
    ):
        raise InputError.at(
            "mix", "", "the fits differ in their years, ages or stages", "Mix fits of one stock"
        )
    counts = shared_out(DRAWS, shares)
    parts = [
        fit.draws[common].isel(draw=evenly(fit.n_draws, n)) for fit, n in zip(fits, counts, strict=True) if n
    ]
    draws = xr.concat(parts, "draw", join="inner", coords="minimal", compat="override").assign_coords(
        draw=range(DRAWS)
    )
    problems = tuple(
        f"fit {i}: {problem}" for i, fit in enumerate(fits, 1) for problem in fit.convergence.problems
    )
    described = ", ".join(
        f"{fit.model.settings.recruitment.curve} {n / DRAWS:.2f}" for fit, n in zip(fits, counts, strict=True)
    )
    notes = (f"A mixture of fits: {described}.", *dict.fromkeys(note for fit in fits for note in fit.notes))
    return Fit(
        first.model,
        "mixture",
        draws,
        Convergence(problems),
        None,
        notes,
        first.seed,
        any(fit.draft for fit in fits),
    )
