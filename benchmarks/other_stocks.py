"""Simulated annual and moulting stocks with a known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd

import bayesassess as ba
from bayesassess.draws import make_draws
from bayesassess.fit import Fit
from bayesassess.inputs.variants import variant
from bayesassess.life_cycles.moulting.priors import first_instars
from bayesassess.life_cycles.moulting.stages import moults_from, stage_cycle
from bayesassess.population.curves import CURVES
from bayesassess.population.stages import next_survey
from benchmarks.operating_model import Simulated


def simulate_annual(seed, n_years=35):
    """The stated catchability is off by as much as its prior says."""
    rng, m, weight = np.random.default_rng(seed), 0.6, 0.28
    a, b, sd = rng.uniform(14, 24), 3e-6, rng.uniform(0.25, 0.45)
    walk = np.cumsum(rng.normal(0, 0.15, n_years))
    f, deviation = 0.4 * np.exp(walk - walk.mean()), rng.normal(0, sd, n_years)
    numbers, ssb = np.empty(n_years), np.full(n_years + 1, 250_000.0)
    for y in range(n_years):
        numbers[y] = a * ssb[y] / (1 + b * ssb[y]) * np.exp(deviation[y] - sd**2 / 2)
        ssb[y + 1] = numbers[y] * weight * np.exp(-m - f[y])
    years = pd.Index(2025 - n_years + np.arange(n_years), name="year")
    landings = numbers * weight * np.exp(-m / 2) * (1 - np.exp(-f)) * rng.lognormal(0, 0.05, n_years)
    indices = {
        name: 1e-6 * numbers * rng.lognormal(0, rng.uniform(0.15, 0.3), n_years) for name in ("cpue", "egg")
    }
    keys = {
        "name": f"Simulated annual stock {seed}",
        "simulated": True,
        "life_cycle": "annual",
        "data": {
            "landings": pd.Series(landings, years),
            "indices": pd.DataFrame(indices, years),
            "weight_at_age": 280,
            "natural_mortality": m,
        },
        "index": [
            {"name": "cpue", "tracks": "numbers", "catchability": 1e-6 * rng.lognormal(0, 0.2)},
            {"name": "egg", "tracks": "numbers"},
        ],
        "recruitment": {"curve": "beverton_holt"},
    }
    model, curve = (
        ba.load_model(keys),
        {"curve": CURVES.index("beverton_holt"), "curve_a": a, "curve_b": b, "recruit_sd": sd},
    )
    draws = make_draws(
        model, {}, numbers=numbers[None, :, None], F=f[:, None], recruit_deviation=deviation, **curve
    )
    return Simulated(model, Fit(model, "deterministic", draws), ssb[1:], keys)


def simulate_moulting(seed, burn_in=15):
    """The snow crab's stages and years, with year effects in recruits, survival and the survey."""
    rng, model = (
        np.random.default_rng(seed),
        ba.load_model("snow_crab").update(stages={"net_change_year": None}),
    )
    first, stock = first_instars(model), model.stock
    cycle, n_years = stage_cycle(model.settings, first), burn_in + len(stock.years)
    rate, share = (
        rng.uniform(0.5, 0.9, len(cycle.steps)),
        np.array([m.terminal_share for m in moults_from(model.settings, first)]),
    )
    f = 0.2 * np.exp(np.cumsum(rng.normal(0, 0.12, (n_years, len(stock.categories))), axis=0))
    numbers, strength = np.full((n_years, len(cycle.stages)), 1000.0), 0.0
    for y in range(1, n_years):
        by_stage = np.append(f[y - 1], 0)[list(cycle.fished_as)]
        numbers[y] = next_survey(cycle, numbers[y - 1], by_stage, rate, share) * rng.lognormal(-0.005, 0.1)
        strength = 0.5 * strength + rng.normal(0, 0.35)
        numbers[y, list(cycle.recruits)] = 30_000 * np.exp(strength)
    numbers, f = numbers[burn_in:], f[burn_in:]
    survey = numbers * rng.lognormal(0, 0.25, numbers.shape) * rng.lognormal(0, 0.15, (len(numbers), 1))
    catch = cycle.biomass(numbers) * (1 - np.exp(-f)) * rng.lognormal(0, 0.05, f.shape)
    model = variant(
        model, replace(stock, stages=np.array(cycle.stages), survey=survey, catch=catch), simulated=True
    )
    return Simulated(model, None, cycle.ssb(cycle.biomass(numbers), f), {})
