"""Future recruitment over its curve: multipliers by year and replicate, whose long-run mean is one."""

import numpy as np
import xarray as xr

from ...inputs.settings.advice import Projection
from ...population.curves import lognormal_noise, stationary_variance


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


class RecruitNoise:
    """Multipliers for each projected year. One is a placeholder where the recruits are already known."""

    def __init__(
        self,
        draws: xr.Dataset,
        of_draw: np.ndarray,
        settings: Projection,
        rng: np.random.Generator,
        random: bool = True,
    ) -> None:
        past, self.known = draws["recruit_deviation"].values, int("next_recruit_deviation" in draws)
        past, self.resamples = past[:, ~np.isnan(past[0])], settings.noise != "lognormal"
        self.last = (draws["next_recruit_deviation"].values if self.known else past[:, -1])[of_draw]
        self.sd, self.rho = (
            draws["recruit_sd"].values[of_draw] * (1.0 if random else 0.0),
            draws["recruit_rho"].values[of_draw],
        )
        while self.resamples and int(draws["year"][-1]) + 1 + self.known in settings.recruits:
            self.known += 1  # blocks count from the first year that is drawn
        shape = (settings.years - self.known, len(of_draw))
        if not self.resamples:
            future = lognormal_noise(self.last, self.sd, self.rho, rng.standard_normal(shape))
        elif not random or not shape[0]:
            future = np.ones(shape)
        else:
            # Plain resampling is one block that holds every year.
            block = settings.block_years if settings.noise == "backward" else past.shape[1]
            future = resampled(past, of_draw, backward_picks(past.shape[1], block, *shape, rng))
        self.values = np.pad(future, ((self.known, 0), (0, 0)), constant_values=1)

    def __getitem__(self, t: int) -> np.ndarray:
        return self.values[t]

    def expected(self, first: int, count: int, last: np.ndarray | None = None) -> dict[int, np.ndarray]:
        """The mean multipliers of `count` years from `first`, given the deviation of the year before."""
        years = range(first, min(first + count, len(self.values)))
        if self.resamples or not self.rho.any():
            return {t: np.full(len(self.sd), self.values[t].mean() if self.resamples else 1.0) for t in years}
        variance, first = stationary_variance(self.sd, self.rho), max(first, self.known)
        if last is None:
            last = np.log(self.values[first - 1]) + variance / 2 if first > self.known else self.last
        memory = {t: self.rho ** max(t - first + 1, 0) for t in years}
        return {t: np.exp(kept * last - kept**2 * variance / 2) for t, kept in memory.items()}
