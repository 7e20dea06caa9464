"""Simulated stocks with a known truth, for the calibration study and the tests.

The dynamics are a plain loop that shares no code with the PyMC model.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import bayesassess as ba
from bayesassess.draws import make_draws
from bayesassess.fit import Fit
from bayesassess.inputs.model import Model
from bayesassess.population.curves import CURVES

# These have ten ages, and a survey of the first six as an ICES folder would give it.
SURVEYED_BY_AGE = ("unsurveyed_old_ages", "dome", "correlated_survey")
BURN_IN, SURVIVAL_SD = 30, 0.1


@dataclass(frozen=True)
class Simulated:
    model: Model  # what the assessor is given
    truth: Fit
    ssb: np.ndarray
    keys: dict


def _autocorrelated(shocks, rho):
    """Along the first axis, and still of sd 1."""
    errors = shocks.copy()
    for i in range(1, len(errors)):
        errors[i] = rho * errors[i - 1] + np.sqrt(1 - rho**2) * shocks[i]
    return errors


def simulate(
    seed: int,
    kind: str = "well_specified",
    n_years: int = 30,
    n_ages: int = 6,
    first_age: int | None = None,
    selectivity_sd: float | None = None,
    exponent: float = 0.6,
    index_sd: float | None = None,
    closure: int = 0,
    regime_shift: float = 1.0,
) -> Simulated:
    """A random stock with two indices over its last two thirds. The model file has only the basic keys."""
    rng = np.random.default_rng(seed)
    other = np.random.default_rng([seed, 1])  # for what only some kinds of stock draw
    survival_sd = {"no_survival_noise": 0.0, "noisy_survival": 0.25}.get(kind, SURVIVAL_SD)
    n_ages = 10 if kind in SURVEYED_BY_AGE else n_ages
    lag = int(rng.integers(2)) if first_age is None else first_age
    ages, step, total = lag + np.arange(n_ages), np.arange(n_ages), BURN_IN + n_years
    m = rng.uniform(0.2, 0.4)
    weight = 3 * (1 - np.exp(-rng.uniform(0.25, 0.5) * (step + 1))) ** 3
    maturity = np.where(step == 0, 0, 1 / (1 + np.exp(-2.5 * (step - rng.uniform(1.2, 2.5)))))

    half = np.full((total, 1), rng.uniform(0.8, 2.0))
    if kind == "selectivity_shift":  # by a whole age, three to eight years before the end
        half[-rng.integers(3, 9) :] += rng.choice([-1, 1])
    wander = rng.uniform(0.02, 0.12) if selectivity_sd is None else selectivity_sd
    drift = np.cumsum(rng.normal(0, wander, (total, n_ages)) * (np.arange(total) >= BURN_IN)[:, None], axis=0)
    selectivity = np.exp(drift) / (1 + np.exp(-2 * (step - half)))
    if kind == "dome":  # down to half at the oldest ages
        selectivity *= np.interp(step, [4, 8], [1, 0.5])
    selectivity[:, -1] = selectivity[:, -2]
    walk = np.cumsum(rng.normal(0, rng.uniform(0.08, 0.2), total) * (np.arange(total) >= BURN_IN))
    level = rng.uniform(0.3, 0.7)
    f = (
        level
        * np.exp(walk - walk[BURN_IN:].mean())[:, None]
        * selectivity
        / selectivity[:, 1:].mean(axis=1)[:, None]
    )

    # The curve bends within reach of the SSB that the typical F leaves.
    alive = np.exp(-np.cumsum([0, *(f[BURN_IN:].mean(axis=0) + m)[:-1]]))
    alive[-1] /= 1 - np.exp(-f[BURN_IN:, -1].mean() - m)
    plateau, sd = 10_000.0, rng.uniform(0.3, 0.6)
    typical = plateau * alive @ (weight * maturity)
    bend = typical * rng.uniform(0.4, 0.9)
    if kind == "depleted":  # F doubles or more, and recruits fall with the SSB
        f *= np.interp(np.arange(total), [BURN_IN, total - 8], [0.7, 2.0])[:, None]
    if closure:
        f[BURN_IN + n_years * 4 // 7 :][:closure] = 0
    curve = rng.choice(CURVES[1:]) if kind == "other_curve" else "hockey_stick"
    a, b, expected = {
        "hockey_stick": (plateau / bend, bend, lambda s: a * min(s, b)),
        "beverton_holt": (
            plateau / typical * (1 + 2 * typical / bend),
            2 / bend,
            lambda s: a * s / (1 + b * s),
        ),
        "ricker": (
            plateau / typical * np.exp(0.6 * typical / bend),
            0.6 / bend,
            lambda s: a * s * np.exp(-b * s),
        ),
    }[curve]

    numbers, deviation = np.tile(plateau * alive, (total, 1)), rng.normal(0, sd, total)
    for y in range(1, total):
        left = (
            numbers[y - 1] * np.exp(-f[y - 1] - m) * rng.lognormal(-(survival_sd**2) / 2, survival_sd, n_ages)
        )
        numbers[y, 1:] = left[:-1]
        numbers[y, -1] += left[-1]
        numbers[y, 0] = expected(numbers[max(y - lag, 0)] @ (weight * maturity)) * np.exp(
            deviation[y] - sd**2 / 2
        )
        numbers[y, 0] *= regime_shift if y >= BURN_IN + n_years // 2 else 1
    numbers, f, deviation = numbers[BURN_IN:], f[BURN_IN:], deviation[BURN_IN:]

    catch = numbers * (1 - np.exp(-f)) * np.exp(-m / 2)
    if kind == "multinomial_ageing":
        shares = rng.multinomial(rng.integers(60, 300), catch / catch.sum(axis=1, keepdims=True)).astype(
            float
        )
    else:
        shares = catch * rng.lognormal(
            0, rng.uniform(0.1, 0.3) * np.r_[1.5, [1] * (n_ages - 2), 1.3], catch.shape
        )
    reported = (
        shares
        * (catch @ weight * rng.lognormal(0, 0.05, n_years) / np.fmax(shares @ weight, 1e-300))[:, None]
    )
    cpue, survey = numbers[:, 1:] @ weight[1:], numbers.sum(axis=1)
    cpue = cpue ** (exponent if kind == "hyperstable_cpue" else 1)
    years = 2025 - n_years + np.arange(n_years)
    errors = {name: index_sd or rng.uniform(0.15, 0.35) for name in ("cpue", "survey")}
    shocks = {name: rng.standard_normal(n_years) for name in errors}
    if kind == "autocorrelated_indices":
        shocks = {name: _autocorrelated(own, 0.6) for name, own in shocks.items()}
    if kind == "drifting_q":  # the fleet gets better by 3% a year
        cpue = cpue * 1.03 ** np.arange(n_years)
    indices = {
        name: x / x.mean() * np.exp(errors[name] * shocks[name])
        for name, x in (("cpue", cpue), ("survey", survey))
    }
    keys = {
        "name": f"Simulated stock {seed}",
        "simulated": True,
        "data": {
            "catch_at_age": pd.DataFrame(reported.T, ages, years),
            "weight_at_age": weight.tolist(),
            "maturity": maturity.tolist(),
            "natural_mortality": m * other.choice([0.7, 1.4]) if kind == "wrong_m" else m,
            "indices": pd.DataFrame(indices, years).iloc[n_years // 3 :].T,
            "weight_unit": "kg",
        },
        "index": [
            {"name": "cpue", "tracks": "biomass", "min_age": lag + 1},
            {"name": "survey", "tracks": "numbers"},
        ],
    }
    if kind == "no_index":
        del keys["index"], keys["data"]["indices"]
    model = true_model = ba.load_model(keys)
    if kind in SURVEYED_BY_AGE:
        noise = _autocorrelated(
            other.standard_normal((6, n_years)), 0.6 if kind == "correlated_survey" else 0
        ).T
        seen = pd.DataFrame(
            numbers[:, :6] * np.exp(errors["survey"] * noise),
            pd.Index(years, name="year"),
            pd.Index(ages[:6], name="age"),
        )
        rows = (
            seen.iloc[n_years // 3 :].stack().reset_index(name="value").assign(name="survey", variance=np.nan)
        )
        model = true_model = replace(model, stock=replace(model.stock, indices=rows)).update(
            index=[{"name": "survey", "tracks": "numbers", "exponent": "near_one"}]
        )
    if kind == "wrong_m":
        true_model = model.update(data={"natural_mortality": m})
    recruitment = {
        "curve": CURVES.index(curve),
        "curve_a": a,
        "curve_b": b,
        "recruit_sd": sd,
        "survival_sd": survival_sd,
    }
    draws = make_draws(model, {}, numbers=numbers[None], F=f, recruit_deviation=deviation, **recruitment)
    return Simulated(model, Fit(true_model, "deterministic", draws), numbers @ (weight * maturity), keys)
