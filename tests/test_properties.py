"""What must hold for any stock, tried on seeded simulated ones."""

import numpy as np
import pandas as pd
import pytest

import bayesassess as ba
from bayesassess.inputs.variants import peeled

FEW = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}
SEEDS = range(8)


def exact(seed):
    """Keys and true numbers, with closures, index gaps and perhaps a plus group, but no observation error."""
    rng = np.random.default_rng(seed)
    n_years, n_ages, m, plus = (
        rng.integers(16, 25),
        rng.integers(4, 8),
        rng.uniform(0.15, 0.5),
        bool(seed % 2),
    )
    selectivity = np.append(np.linspace(0.3, 1, n_ages - 1), 1)
    f = rng.uniform(0.2, 0.7, (n_years, 1)) * selectivity
    f[rng.choice([n_years - 3, n_years - 8], rng.integers(3), replace=False)] = 0
    numbers = rng.lognormal(7, 0.4, (n_years, n_ages)) * 0.6 ** np.arange(n_ages)
    for y in range(1, n_years):
        left = numbers[y - 1] * np.exp(-f[y - 1] - m)
        numbers[y, 1:] = left[:-1]
        numbers[y, -1] += left[-1] * plus
    years, weight = 2000 + np.arange(n_years), 100.0 * np.arange(1, n_ages + 1)
    index = np.where(rng.random(n_years) < 0.2, np.nan, numbers @ weight / 1e5)
    index[-2:] = numbers[-2:] @ weight / 1e5
    data = {
        "catch_at_age": pd.DataFrame(
            (numbers * (1 - np.exp(-f)) * np.exp(-m / 2)).T, 1 + np.arange(n_ages), years
        ),
        "indices": pd.DataFrame([index], ["survey"], years),
        "weight_at_age": list(weight),
        "maturity": [0] + [1] * (n_ages - 1),
        "natural_mortality": m,
        "plus_group": plus,
    }
    keys = {
        "name": "Exact",
        "simulated": True,
        "data": data,
        "index": [{"name": "survey", "tracks": "biomass"}],
    }
    return keys | FEW, numbers


def advice_of(model):
    return ba.advise(ba.fit_deterministic(model))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_vpa_returns_the_truth(seed):
    keys, numbers = exact(seed)
    np.testing.assert_allclose(
        ba.fit_deterministic(ba.load_model(keys)).draws["numbers"][0], numbers, rtol=0.003
    )


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_units_and_restated_defaults_change_nothing(seed):
    keys = exact(seed)[0]
    model, data = ba.load_model(keys), keys["data"]
    other_units = {
        "catch_at_age": data["catch_at_age"] * 1000,
        "catch_unit": "ones",
        "weight_at_age": [w / 1000 for w in data["weight_at_age"]],
        "weight_unit": "kg",
        "indices": data["indices"] * 37,
    }
    restated = model.settings.model_dump(exclude={"data"}, exclude_none=True)
    expected = advice_of(model).table("catch")
    for same in (keys | {"data": data | other_units}, restated | {"data": data}):
        np.testing.assert_allclose(advice_of(ba.load_model(same)).table("catch"), expected, rtol=1e-3)


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_a_peel_is_a_run_on_the_shortened_data(seed):
    keys = exact(seed)[0]
    keys["data"]["indices"] *= np.random.default_rng(seed).lognormal(0, 0.2, keys["data"]["indices"].shape)
    short = keys["data"] | {name: keys["data"][name].iloc[:, :-1] for name in ("catch_at_age", "indices")}
    peel, run = (
        ba.fit_deterministic(model).draws["numbers"]
        for model in (peeled(ba.load_model(keys), 1), ba.load_model(keys | {"data": short}))
    )
    np.testing.assert_allclose(peel, run, rtol=1e-6)


CHANGES = {
    "projection": {
        "years": 8,
        "interim_years": 2,
        "replicates": 300,
        "biology_years": 9,
        "weight_at_age": [150, 800, 2500, 4500, 6000],
        "catch_weight_at_age": [150, 800, 2500, 4500, 6000],
        "selectivity": [1, 1, 1, 1, 1],
        "f_current_years": 2,
        "f_current": [0.1] * 5,
        "noise": "resample",
        "block_years": 3,
        "recruits": {2025: 10},
        "releases": 100,
        "release_efficiency": [0.5],
        "error_sd": 0.3,
        "error_persistence": 0.1,
        "forecast_error": {"sd_tonnes": 900},
    },
    "harvest_rule": {
        "betas": [0.8],
        "beta": 0.5,
        "beta_step": 0.25,
        "p_star": 0.1,
        "p_star_sd": 0.5,
        "advice_years": 2,
        "goal_year": 2030,
        "goal_probability": 0.9,
        "limit_goal_year": 2026,
        "fixed_catch": {2026: 10},
        "beta_by_year": {2026: 0.1},
        "max_increase": 0.01,
        "max_decrease": 0.01,
        "closure_overrides_cap": False,
        "reserve": 0.2,
        "carry_over": 0.1,
        "carry_over_tonnes": 50,
    },
}


@pytest.mark.long
def test_every_projection_and_rule_key_changes_a_result_or_gives_a_note(vpa):
    def shown(**changes):
        advice = ba.advise(vpa, **changes)
        return (
            advice.projection.to_csv(),
            advice.abc.to_csv(),
            advice.largest_beta,
            advice.p_star_catch,
            advice.notes,
        )

    plain = shown()
    assert [k for s, keys in CHANGES.items() for k, v in keys.items() if shown(**{s: {k: v}}) == plain] == []
