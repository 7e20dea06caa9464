"""Future noise in recruitment and survival: multipliers by year and replicate, whose long-run mean is one."""

import numpy as np
import xarray as xr

from ...inputs.settings.advice import Projection
from ...population.curves import lognormal_noise, stationary_variance
from ...population.errors import SURVIVAL_EFFECT_RHO


def backward_picks(
    n_past: int, block: int, n_years: int, n_replicates: int, rng: np.random.Generator
) -> np.ndarray:
    """Return a past year for each future year and replicate. Period j draws from one of the newest j blocks."""
    starts = np.arange(max(n_past // block, 1)) * block  # in years before the last
    ends = np.append(starts[1:], n_past)  # the oldest block takes the remainder
    periods = []
    for period in range(-(-n_years // block)):
        # The block of a random year within reach is taken, so blocks are chosen in proportion to their length.
        reach = ends[min(period, len(ends) - 1)]
        chosen = np.searchsorted(ends, rng.integers(reach, size=n_replicates), side="right")
        periods.append(rng.integers(starts[chosen], ends[chosen], size=(block, n_replicates)))
    return n_past - 1 - np.concatenate(periods)[:n_years]


def resampled(past: np.ndarray, of_draw: np.ndarray, picks: np.ndarray) -> np.ndarray:
    """Return the picked past deviations as multipliers, scaled so that those of the whole record average one."""
    ratios = np.exp(past)
    return (ratios / ratios.mean(axis=1, keepdims=True))[of_draw, picks]


def _expected_multiplier(last: np.ndarray, kept: np.ndarray | float, variance: np.ndarray) -> np.ndarray:
    """Return the mean of exp(d - variance / 2), for an AR(1) d that has kept this share of its last known value."""
    return np.exp(kept * last - kept**2 * variance / 2)


def _last_deviation(draws: xr.Dataset) -> np.ndarray:
    """Return, by draw, the deviation that an AR(1) goes on from. One from an earlier year has faded since."""
    if "next_recruit_deviation" in draws:
        return draws["next_recruit_deviation"].values
    deviations = draws["recruit_deviation"].values
    years_since = np.isnan(deviations[:, ::-1]).argmin(axis=1)
    return (
        deviations[np.arange(len(deviations)), -1 - years_since] * draws["recruit_rho"].values ** years_since
    )


class RecruitNoise:
    """The multipliers of each projected year. They are one in the first years if those years' recruits are known.

    `sd` is that of the innovations, by projected year and replicate. Without `random`, every multiplier is its mean.
    """

    def __init__(
        self,
        draws: xr.Dataset,
        of_draw: np.ndarray,
        sd: np.ndarray,
        settings: Projection,
        rng: np.random.Generator,
        random: bool = True,
    ) -> None:
        self.resamples = settings.noise != "lognormal"
        self.last = _last_deviation(draws)[of_draw]
        self.sd = sd if random else np.zeros_like(sd)
        self.rho = draws["recruit_rho"].values[of_draw]
        self.n_known = int("next_recruit_deviation" in draws)
        while self.resamples and int(draws["year"][-1]) + 1 + self.n_known in settings.recruits:
            self.n_known += 1  # blocks count from the first year that is drawn

        shape = (max(settings.years - self.n_known, 0), len(of_draw))
        if not self.resamples:
            drawn = lognormal_noise(self.last, self.sd[self.n_known :], self.rho, rng.standard_normal(shape))
        elif random and shape[0]:
            past = draws["recruit_deviation"].values
            past = past[:, ~np.isnan(past).any(axis=0)]
            # Plain resampling is one block that holds every year.
            block = settings.block_years if settings.noise == "backward" else past.shape[1]
            drawn = resampled(past, of_draw, backward_picks(past.shape[1], block, *shape, rng))
        else:
            drawn = np.ones(shape)
        self.values = np.pad(drawn, ((self.n_known, 0), (0, 0)), constant_values=1)

    def __getitem__(self, t: int) -> np.ndarray:
        return self.values[t]

    def expected(self, first: int, count: int, last: np.ndarray | None = None) -> dict[int, np.ndarray]:
        """Return the mean multipliers of `count` years from `first`, given the deviation of the year before."""
        years = range(first, min(first + count, len(self.sd)))
        if self.resamples or not self.rho.any():
            return {
                t: np.full(len(self.rho), self.values[t].mean() if self.resamples else 1.0) for t in years
            }
        first = max(first, self.n_known)
        variance = stationary_variance(self.sd[max(first - 1, 0)], self.rho)
        if last is None:
            last = np.log(self.values[first - 1]) + variance / 2 if first > self.n_known else self.last
        return {t: _expected_multiplier(last, self.rho ** max(t - first + 1, 0), variance) for t in years}


class SurvivalEffect:
    """A persistent yearly effect on every age's survival, which goes on from the fit's last value as an AR(1).

    The multiplier at position `t` acts on the step into projected year `t`. Without `random`, each is its mean.
    """

    def __init__(
        self,
        draws: xr.Dataset,
        of_draw: np.ndarray,
        n_years: int,
        rng: np.random.Generator,
        random: bool = True,
    ) -> None:
        last = draws["survival_effect"].values[of_draw, -1]
        sd = draws["survival_effect_sd"].values[of_draw]
        self.variance = sd**2
        self.values = np.tile(np.exp(last - self.variance / 2), (n_years, 1))
        if random:
            innovation_sd = sd * np.sqrt(1 - SURVIVAL_EFFECT_RHO**2)
            shocks = rng.standard_normal((n_years - 1, len(of_draw)))
            self.values[1:] = lognormal_noise(last, innovation_sd, np.array(SURVIVAL_EFFECT_RHO), shocks)
        else:
            self.values = np.array(list(self.expected(0, n_years).values()))

    def __getitem__(self, t: int) -> np.ndarray:
        return self.values[t]

    def expected(self, first: int, count: int) -> dict[int, np.ndarray]:
        """Return the mean multipliers of `count` years from `first`, given the last that the data could show."""
        known = max(first - 1, 0)
        last = np.log(self.values[known]) + self.variance / 2
        return {
            t: _expected_multiplier(last, SURVIVAL_EFFECT_RHO ** (t - known), self.variance)
            for t in range(first, first + count)
        }
