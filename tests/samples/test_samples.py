import numpy as np
import pandas as pd
import pytest

from bayesassess import InputError, samples
from validation.figure import published

pytest.importorskip("statsmodels")


def test_length_weight_recovers_a_simulated_truth():
    rng = np.random.default_rng(0)
    fish = pd.DataFrame({"length": rng.uniform(300, 1000, 2000), "half": rng.integers(1, 3, 2000)})
    fish["weight"] = (
        np.where(fish["half"] == 1, 2.6e-5, 2.3e-5) * fish["length"] ** 2.82 * rng.lognormal(0, 0.02, 2000)
    )
    np.testing.assert_allclose(
        samples.length_weight(fish, ["half"])[["a", "b"]], [[2.6e-5, 2.82], [2.3e-5, 2.82]], rtol=0.02
    )
    with pytest.raises(InputError, match="column weight, row 0"):
        samples.length_weight(fish.assign(weight=0))


def test_the_mackerel_key():
    aged = published("spanish_mackerel", "age_length_counts").assign(
        length=lambda rows: rows["length_lower_cm"] // 10 * 10
    )
    key = samples.age_length_key(aged, ["half_year"], plus_age=4)
    # The report prints 2,206, which its own counts do not give; an independent fit to them gives 2,350.
    assert key.aic == pytest.approx(2350, abs=1)
    fitted = key.predict(aged).mul(aged["count"], axis=0).sum()
    np.testing.assert_allclose(fitted, aged.groupby(aged["age"].clip(upper=4))["count"].sum(), atol=0.1)


def test_catch_at_age_by_hand():
    key = samples.AgeLengthKey(
        pd.DataFrame({0: [0, 0], 1: [-np.log(3), np.log(3) / 10]}, ["intercept", "length"])
    )
    lengths = pd.DataFrame({"year": 2024, "length": [10, 20], "frequency": [3, 1], "weight": [100, 700]})
    found = samples.catch_at_age(lengths, key, pd.DataFrame({"year": [2024], "tonnes": [4]}), ["year"])
    # 12 and 4 thousand fish, of which a half and three quarters are age 1.
    np.testing.assert_allclose(found, [[2024, 0, 7, 1300 / 7], [2024, 1, 9, 300]])
    with pytest.raises(InputError, match="group 2023"):
        samples.catch_at_age(lengths, key, pd.DataFrame({"year": [2023, 2024], "tonnes": 4}), ["year"])


def test_density_index_by_hand():
    logbook = pd.DataFrame(
        {"year": 2020, "month": 1, "area": list("aabc"), "catch": [10, 30, 20, 0], "effort": [1, 3, 10, 5]}
    )
    assert samples.density_index(logbook).iloc[0].tolist() == [2020, 60, 12, 6, 10]


def test_standardisation_removes_a_change_of_fleet_and_weights_the_areas():
    rng, n = np.random.default_rng(1), 30_000
    year, north = rng.integers(4, size=n), rng.random(n) < 0.7
    large = rng.random(n) < 0.1 + 0.25 * year
    density, chance = np.array([[1, 1, 1, 1], [4, 3, 2, 1.0]]), np.array([0.8, 0.7, 0.6, 0.5])
    catch = (
        density[north * 1, year] * (1 + 2 * large) * rng.lognormal(0, 0.4, n) * (rng.random(n) < chance[year])
    )
    logbook = pd.DataFrame(
        {"year": year, "area": np.where(north, "n", "s"), "large": large, "catch": catch, "effort": 1}
    )
    found, truth = (
        samples.standardize_cpue(logbook, {"s": 3, "n": 1}, ["large"], interaction=True),
        [3, 1] @ density * chance,
    )
    np.testing.assert_allclose(found["standardized"], truth / truth.mean(), rtol=0.04)
    assert np.abs(found["nominal"] / found["standardized"] - 1).max() > 0.15


def test_swept_area_by_hand():
    hauls = pd.DataFrame({"year": 2016, "stratum": list("aabb"), "count": [0, 20, 5, 5], "swept_km2": 0.1})
    assert samples.swept_area(hauls, {"a": 100, "b": 200}, 0.5).iloc[0].tolist() == pytest.approx(
        [2016, 40, 20]
    )
    with pytest.raises(InputError, match="stratum c"):
        samples.swept_area(hauls, {"a": 100, "b": 200, "c": 5})
