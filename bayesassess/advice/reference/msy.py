"""Stochastic MSY reference points, for each draw: long-run means of a simulation at constant F."""

import math
from collections import deque
from functools import partial

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view

from ...draws import history
from ...inputs.model import Model
from ...population import solve
from ...population.cohorts import total
from ...population.curves import lognormal_noise, stationary_variance
from ...population.per_recruit import Biology
from .basis import Curves, basis_of
from .trials import Trials

F_RANGE = (0.01, 10.0)  # of the most fished age
# Where draws share the replicates, each averages over later years as well, to reach this many values.
VALUES_PER_DRAW = 1000
MOST_AVERAGED_YEARS = 50
SINGLE = np.float32  # halves the simulation's time; its rounding is far below the Monte Carlo error
COLLAPSED = (
    1e-15  # recruits stop falling at this share of their start, since arithmetic near underflow is very slow
)


def equilibrium_years(model: Model, biology: Biology) -> tuple[int, float]:
    """Return the length of the simulation, and the generation time that sets it by default, both in years."""
    generation_time = biology.generation_time(model.age_stock.ages[: biology.weight.shape[-1]])
    default = int(np.clip(20 * generation_time, 50, 200))
    return model.settings.reference_points.equilibrium_years or default, generation_time


class Equilibrium:
    """The long-run mean SSB and catch at a given F of the most fished age. Every F meets the same random numbers."""

    def __init__(self, model: Model, draws: xr.Dataset, seed: int) -> None:
        settings = model.settings.reference_points
        basis = basis_of(model, draws)
        self.pooled = settings.pooled
        self.biology = basis.biology
        self.lag = model.recruit_lag
        self.curves = Curves(draws, SINGLE)
        self.first_recruits = self.curves(history(model, draws)["ssb_tonnes"].values.max(axis=1))

        selectivity = basis.selectivity
        if self.pooled:
            selectivity = np.broadcast_to(np.median(selectivity, axis=0), selectivity.shape)
        self.shape = selectivity / selectivity.max(axis=1, keepdims=True)

        n_draws = draws.sizes["draw"]
        replicates = max(settings.replicates // n_draws, 1)
        years_to_settle, _ = equilibrium_years(model, self.biology)
        self.averaged_years = min(math.ceil(VALUES_PER_DRAW / replicates), MOST_AVERAGED_YEARS)
        sd = draws["recruit_sd"].values
        rho = draws["recruit_rho"].values
        rng = np.random.default_rng([seed, 0])
        first_deviation = np.sqrt(stationary_variance(sd, rho)) * rng.standard_normal((replicates, n_draws))
        shocks = rng.standard_normal((years_to_settle + self.averaged_years - 1, replicates, n_draws))
        self.noise = lognormal_noise(first_deviation, sd, rho, shocks).astype(SINGLE)

    def __call__(
        self, largest_f: np.ndarray, wanted: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the SSB and catch by draw. Pooled, each draw gives the mean of all, so that one F serves them all."""
        ssb, catch_at_age = self.at_age(largest_f, wanted)
        catch = catch_at_age.sum(axis=-1)
        if self.pooled:
            return np.full_like(ssb, ssb.mean()), np.full_like(catch, catch.mean())
        return ssb, catch

    def at_age(
        self, largest_f: np.ndarray, wanted: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the SSB by draw, and the catch by draw and age, in tonnes. Draws that are not `wanted` are NaN."""
        f = largest_f[:, None] * self.shape
        survivorship = self.biology.survivorship(f)
        ssb_per_recruit = survivorship * self.biology.spawning_weight(f)
        oldest_survival = np.exp(-f - self.biology.m)[:, -1] * self.biology.plus_group
        which = slice(None) if wanted is None or wanted.all() else np.flatnonzero(wanted)
        recruits = np.full(f.shape, np.nan)
        recruits[which] = self._mean_recruits(ssb_per_recruit[which], oldest_survival[which], which)
        return total(recruits, ssb_per_recruit), recruits * survivorship * self.biology.yield_weight(f)

    def _mean_recruits(
        self, ssb_per_recruit: np.ndarray, oldest_survival: np.ndarray, which: np.ndarray | slice
    ) -> np.ndarray:
        """Return, by draw and age, the mean size at recruitment of the year classes that are that age at the end.

        At a constant F each age holds a fixed share of its year class, so only the recruits need be simulated. A plus
        group holds a fixed share of a running mean of the year classes that have joined it.
        """
        noise = self.noise[..., which]
        curves = self.curves.among(which)
        first = self.first_recruits[which].astype(SINGLE)
        fewest = COLLAPSED * first
        weights = np.ascontiguousarray(ssb_per_recruit.T, SINGLE)
        kept = oldest_survival.astype(SINGLE)
        n_ages = len(weights)

        # Row y of `recruits` is the year class that is y years older than the last, so each year's ages are a slice.
        recruits = np.empty((len(noise) + n_ages, *noise.shape[1:]), SINGLE)
        recruits[len(noise) :] = first
        oldest = recruits[-1].copy()
        past_ssb = deque([oldest * weights.sum(axis=0)] * self.lag)
        summed_oldest = np.zeros(len(first))
        for row, multiplier in zip(reversed(range(len(noise))), noise, strict=True):
            ages = recruits[row : row + n_ages]
            ssb = np.einsum("ard,ad->rd", ages[1:-1], weights[1:-1])
            if n_ages > 1:
                oldest = ages[-1] + kept * (oldest - ages[-1])
                ssb += oldest * weights[-1]
            np.maximum(curves(past_ssb.popleft() if self.lag else ssb) * multiplier, fewest, out=ages[0])
            if self.lag:
                past_ssb.append(ssb + ages[0] * weights[0])
            if row < self.averaged_years:
                summed_oldest += oldest.sum(axis=0)

        by_year_class = recruits[: self.averaged_years + n_ages - 1].mean(axis=1, dtype=float)
        means = sliding_window_view(by_year_class, self.averaged_years, axis=0).mean(axis=-1)
        if n_ages > 1:
            means[-1] = summed_oldest / (self.averaged_years * len(oldest))
        return means.T


def share_name(share: float) -> str:
    """Return the name of the SSB at which the long-run catch is this share of MSY."""
    return f"sb_{share:g}msy_tonnes"


def msy_points(model: Model, draws: xr.Dataset, seed: int) -> xr.Dataset:
    """Return SBmsy, MSY, SB0 and Fmsy by draw, and the SSB above Fmsy where the catch is each share of MSY."""
    settings = model.settings.reference_points
    equilibrium = Equilibrium(model, draws, seed)
    n_draws = draws.sizes["draw"]
    # A pool of curves can have two peaks, so it is scanned more finely.
    scan = np.geomspace(*F_RANGE, 25) if settings.pooled else [F_RANGE[0], 0.1, 0.3, 0.8, 2.5, F_RANGE[1]]
    grid = np.repeat(np.log(scan)[:, None], n_draws, axis=1)
    highest_log_f = grid[-1]
    tolerance = 1e-3 if n_draws == 1 or settings.pooled else 1e-2  # across draws, the errors average out
    ssb_and_catch = Trials(lambda log_f, wanted: equilibrium(np.exp(log_f), wanted))

    log_f_msy = solve.minimum(lambda log_f: -ssb_and_catch(log_f)[1], grid, tolerance)
    sb_msy, msy = ssb_and_catch(log_f_msy)
    sb0, _ = equilibrium(np.zeros(n_draws))
    points = {"sb_msy_tonnes": sb_msy, "msy_tonnes": msy, "sb0_tonnes": sb0}
    at_bound = log_f_msy >= highest_log_f

    def excess_catch(share: float, log_f: np.ndarray) -> np.ndarray:
        return ssb_and_catch(log_f)[1] / msy - share

    shares = {"sb_limit_tonnes": settings.limit_msy_share, "sb_ban_tonnes": settings.ban_msy_share}
    shares |= {share_name(share): share for share in settings.other_msy_shares}
    for name, share in shares.items():
        bracket = ssb_and_catch.falling_through(1, share * msy, log_f_msy, highest_log_f)
        log_f = solve.root(partial(excess_catch, share), *bracket, tolerance)
        ssb, catch = ssb_and_catch(log_f)
        reached = log_f < highest_log_f
        # Near collapse the catch is very steep in F but its ratio to SSB is not, so the ratio sets the value.
        points[name] = np.where(reached, ssb * share * msy / np.maximum(catch, 1e-300), ssb)
        at_bound |= ~reached
    found = xr.Dataset({name: ("draw", values) for name, values in (points | {"at_bound": at_bound}).items()})
    return found.assign(f_msy=(("draw", "age"), np.exp(log_f_msy)[:, None] * equilibrium.shape))
