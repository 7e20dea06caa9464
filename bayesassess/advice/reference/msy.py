"""Stochastic MSY reference points, for each draw: long-run means of a simulation at constant F."""

import math
from functools import partial

import numpy as np
import xarray as xr

from ...draws import history
from ...inputs.model import Model
from ...population import solve
from ...population.cohorts import total
from ...population.curves import lognormal_noise, stationary_variance
from ...population.per_recruit import Biology
from .basis import Curves, basis_of
from .cohorts import Cohorts, Pressure, by_age

F_RANGE = (0.01, 10.0)  # of the most fished age
# Where draws share the replicates, each averages over later years as well, to reach this many values.
VALUES_PER_DRAW = 1000
MOST_AVERAGED_YEARS = 50
SINGLE = np.float32  # halves the simulation's time; its rounding is far below the Monte Carlo error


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

    def __call__(self, largest_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the SSB and catch by draw. Pooled, each draw gives the mean of all, so that one F serves them all."""
        ssb, catch_at_age = self.at_age(largest_f)
        catch = catch_at_age.sum(axis=-1)
        if self.pooled:
            return np.full_like(ssb, ssb.mean()), np.full_like(catch, catch.mean())
        return ssb, catch

    def at_age(self, largest_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the SSB by draw, and the catch by draw and age, in tonnes."""
        f = by_age(largest_f[:, None] * self.shape)
        pressure = Pressure(*(by_age(part.astype(SINGLE)) for part in Pressure.of(self.biology, f)))
        start = self.first_recruits[:, None] * self.biology.survivorship(f)
        numbers = by_age(np.broadcast_to(start.astype(SINGLE), (*self.noise.shape[1:], f.shape[1])))
        past_ssb = [total(numbers, pressure.spawning_weight)] * (self.lag + 1)
        stock = Cohorts(numbers, past_ssb, self.curves, self.lag, self.biology.plus_group)
        summed = np.zeros_like(numbers)
        for year, noise in enumerate(self.noise):
            stock.advance(pressure, noise)
            if self.lag:
                stock.spawn(pressure)
            if year >= len(self.noise) - self.averaged_years:
                summed += stock.numbers
        mean_numbers = summed.mean(axis=0, dtype=float) / self.averaged_years
        return total(mean_numbers, pressure.spawning_weight), mean_numbers * self.biology.yield_weight(f)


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
    ssb_and_catch = solve.Trials(lambda log_f: equilibrium(np.exp(log_f)))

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
