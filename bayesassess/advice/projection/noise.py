"""Future recruitment over its curve: multipliers by year and replicate, whose long-run mean is one."""

import numpy as np
import xarray as xr

from ...inputs.settings.advice import Projection
from ...population.curves import lognormal_noise


def backward_picks(
    n_past: int, block: int, n_years: int, n_replicates: int, rng: np.random.Generator
) -> np.ndarray:
    """Past years by future year and replicate. Period j draws from one of the newest j blocks."""
    starts = np.arange(max(n_past // block, 1)) * block
    ends = np.append(starts[1:], n_past)  # the oldest block takes the remainder
    periods = []
    for j in range(-(-n_years // block)):
        # The block of a random year within reach: blocks are chosen in proportion to their length.
        year = rng.integers(ends[min(j, len(ends) - 1)], size=n_replicates)
        chosen = np.searchsorted(ends, year, side="right")
        periods.append(rng.integers(starts[chosen], ends[chosen], size=(block, n_replicates)))
    return n_past - 1 - np.concatenate(periods)[:n_years]


def resampled(past: np.ndarray, of_draw: np.ndarray, picks: np.ndarray) -> np.ndarray:
    """Past deviations again, scaled so that those of the whole record average one."""
    ratios = np.exp(past)
    return (ratios / ratios.mean(axis=1, keepdims=True))[of_draw, picks]


def recruitment_noise(
    draws: xr.Dataset,
    of_draw: np.ndarray,
    settings: Projection,
    rng: np.random.Generator,
    random: bool = True,
) -> np.ndarray:
    """Multipliers for each projected year. One is a placeholder where an index has already seen the recruits."""
    past = draws["recruit_deviation"].values
    past, seen = past[:, ~np.isnan(past[0])], "next_recruit_deviation" in draws
    if seen:
        past = np.column_stack([past, draws["next_recruit_deviation"].values])
    shape = (settings.years - seen, len(of_draw))
    if settings.noise == "lognormal":
        sd, rho = (draws[name].values[of_draw] for name in ("recruit_sd", "recruit_rho"))
        future = lognormal_noise(past[of_draw, -1], sd * random, rho, rng.standard_normal(shape))
    elif not random:
        future = np.ones(shape)
    else:
        # Plain resampling is one block that holds every year.
        block = settings.block_years if settings.noise == "backward" else past.shape[1]
        future = resampled(past, of_draw, backward_picks(past.shape[1], block, *shape, rng))
    return np.pad(future, ((int(seen), 0), (0, 0)), constant_values=1)
