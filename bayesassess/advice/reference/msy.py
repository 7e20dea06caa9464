"""Stochastic MSY reference points, for each draw: long-run means of a simulation at constant F."""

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
VALUES_PER_DRAW, MAX_WINDOW = 1000, 50
SINGLE = np.float32  # halves the simulation's time; its rounding is far below the Monte Carlo error


def equilibrium_years(model: Model, biology: Biology) -> tuple[int, float]:
    """The length of the simulation, and the generation time that sets it by default."""
    generation = biology.generation_time(model.age_stock.ages[: biology.weight.shape[-1]])
    return model.settings.reference_points.equilibrium_years or int(
        np.clip(20 * generation, 50, 200)
    ), generation


class Equilibrium:
    """Mean SSB and catch at a given F of the most fished age. Every trial uses the same random numbers."""

    def __init__(self, model: Model, draws: xr.Dataset, seed: int) -> None:
        settings, basis = model.settings.reference_points, basis_of(model, draws)
        self.pooled = settings.pooled
        self.biology, self.lag, self.curves = basis.biology, model.recruit_lag, Curves(draws, SINGLE)
        shape = (
            np.broadcast_to(np.median(basis.selectivity, axis=0), basis.selectivity.shape)
            if self.pooled
            else basis.selectivity
        )
        self.shape = shape / shape.max(axis=1, keepdims=True)
        years = equilibrium_years(model, self.biology)[0]
        n_draws = draws.sizes["draw"]
        replicates = max(settings.replicates // n_draws, 1)
        self.window = min(-(-VALUES_PER_DRAW // replicates), MAX_WINDOW)
        sd, rho = draws["recruit_sd"].values, draws["recruit_rho"].values
        rng = np.random.default_rng([seed, 0])
        first = np.sqrt(stationary_variance(sd, rho)) * rng.standard_normal((replicates, n_draws))
        self.noise = lognormal_noise(
            first, sd, rho, rng.standard_normal((years + self.window - 1, replicates, n_draws))
        ).astype(SINGLE)
        self.first_recruits = self.curves(history(model, draws)["ssb_tonnes"].values.max(axis=1))

    def __call__(self, largest_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By draw. Pooled, every draw gives the mean over them all, so that one F serves them all."""
        ssb, catch = self.at_age(largest_f)
        totals = ssb, catch.sum(axis=-1)
        return (np.full(len(ssb), ssb.mean()), np.full(len(ssb), totals[1].mean())) if self.pooled else totals

    def at_age(self, largest_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """SSB by draw, and catch by draw and age."""
        f = by_age(largest_f[:, None] * self.shape)
        pressure = Pressure(*(by_age(part.astype(SINGLE)) for part in Pressure.of(self.biology, f)))
        start = self.first_recruits[:, None] * self.biology.survivorship(f)
        numbers = by_age(np.broadcast_to(start.astype(SINGLE), (*self.noise.shape[1:], f.shape[1])))
        past = [total(numbers, pressure.spawning_weight)] * (self.lag + 1)
        stock = Cohorts(numbers, past, self.curves, self.lag, self.biology.plus_group)
        summed = np.zeros_like(numbers)
        for year, noise in enumerate(self.noise):
            stock.advance(pressure, noise)
            if self.lag:
                stock.spawn(pressure)
            if year >= len(self.noise) - self.window:
                summed += stock.numbers
        mean = summed.mean(axis=0, dtype=float) / self.window
        return total(mean, pressure.spawning_weight), mean * self.biology.yield_weight(f)


def msy_points(model: Model, draws: xr.Dataset, seed: int) -> xr.Dataset:
    """SBmsy, MSY, SB0 and Fmsy by draw, and the SSB above Fmsy where the catch is each share of MSY."""
    settings, equilibrium = model.settings.reference_points, Equilibrium(model, draws, seed)
    n_draws = draws.sizes["draw"]
    # A pool of curves can have two peaks, so it is scanned more finely.
    trials = np.geomspace(*F_RANGE, 25) if settings.pooled else [F_RANGE[0], 0.1, 0.3, 0.8, 2.5, F_RANGE[1]]
    grid = np.repeat(np.log(trials)[:, None], n_draws, axis=1)
    tolerance = 1e-3 if n_draws == 1 or settings.pooled else 1e-2  # across draws, the errors average out
    tried = solve.Trials(lambda log_f: equilibrium(np.exp(log_f)))
    log_f = solve.minimum(lambda x: -tried(x)[1], grid, tolerance)
    sb_msy, msy = tried(log_f)
    points = {"sb_msy_tonnes": sb_msy, "msy_tonnes": msy, "sb0_tonnes": equilibrium(np.zeros(n_draws))[0]}
    shares = {"sb_limit_tonnes": settings.limit_msy_share, "sb_ban_tonnes": settings.ban_msy_share}
    shares |= {f"sb_{share:g}msy_tonnes": share for share in settings.other_msy_shares}
    at_bound = log_f >= grid[-1]

    def excess_catch(share: float, log_f: np.ndarray) -> np.ndarray:
        return tried(log_f)[1] / msy - share

    for name, share in shares.items():
        beyond = solve.root(
            partial(excess_catch, share), *tried.falling_through(1, share * msy, log_f, grid[-1]), tolerance
        )
        ssb, catch = tried(beyond)
        reached = beyond < grid[-1]
        # Near collapse the catch is very steep in F but its ratio to SSB is not, so the ratio sets the value.
        points[name] = np.where(reached, ssb * share * msy / np.maximum(catch, 1e-300), ssb)
        at_bound |= ~reached
    found = xr.Dataset({name: ("draw", values) for name, values in (points | {"at_bound": at_bound}).items()})
    return found.assign(f_msy=(("draw", "age"), np.exp(log_f)[:, None] * equilibrium.shape))
