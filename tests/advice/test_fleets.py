"""The advice by fleet."""

import numpy as np
import pytest
from helpers import flounder

import bayesassess as ba

LANDED = np.array([0.2, 0.6, 0.9, 1.0])
SCALED = [
    {"name": "no_discards", "f_multipliers": {"discards": 0}},
    {"name": "unchanged", "f_multipliers": {"landings": 1}},
]


def advised(model, **changes):
    few = model.update(projection={"replicates": 200}, reference_points={"replicates": 100})
    return ba.advise(ba.fit_deterministic(few), **changes)


@pytest.fixture(scope="module")
def split():
    return flounder(landed_fraction=list(LANDED))


def test_splitting_changes_no_total_and_the_fleets_add_up(split):
    whole, advice = (advised(model, harvest_rule={"reserve": 0.1}) for model in (flounder(), split))
    np.testing.assert_allclose(advice.table("catch"), whole.table("catch"), rtol=1e-6)
    row = advice.abc.iloc[0]
    assert row["abc_landings_tonnes"] + row["abc_discards_tonnes"] == pytest.approx(row["abc_tonnes"])

    table = advice.tables["fleets"]
    assert list(table) == ["year", "fleet", "scenario", "catch_tonnes", "mean_F"]
    sums = table.groupby(["scenario", "year"])[["catch_tonnes", "mean_F"]].sum()
    for label, catch in advice.table("catch").iterrows():
        np.testing.assert_allclose(sums.loc[label, "catch_tonnes"], catch)
    assert sums.at[(advice.headline, row["year"]), "mean_F"] == pytest.approx(row["mean_F"])
    np.testing.assert_allclose(sums.loc["", "catch_tonnes"], split.stock.landings)
    landed_f = (advice.fit.draws["F"].values[0] * LANDED).mean(axis=1)
    np.testing.assert_allclose(table.query("scenario == '' and fleet == 'landings'")["mean_F"], landed_f)
    assert "fleets" not in whole.tables


def test_a_scenario_scales_one_fleet_and_takes_the_other_fleets_weights():
    landed_kg = np.array([0.08, 0.12, 0.16, 0.3])
    weights = {"landings_weight_at_age": list(1000 * landed_kg), "discard_weight_at_age": [30, 50, 70, 90]}
    model = flounder(landed_fraction=list(LANDED), **weights)
    advice = advised(model, uncertainty=(), projection={"fleet_scenario": SCALED})
    np.testing.assert_allclose(advice.table("catch").loc["unchanged"], advice.table("catch").loc["f_current"])

    year = advice.abc["year"].iloc[0]
    numbers = advice.trajectories["mean_numbers_thousands"].sel(scenario="f_current", year=year).values
    f = advice.fit.draws["F"].values[0, -3:].mean(axis=0) * LANDED
    by_hand = (numbers * (1 - np.exp(-f)) * np.exp(-0.15) * landed_kg).sum()
    catch = (
        advice.tables["fleets"]
        .query("scenario == 'no_discards'")
        .set_index(["year", "fleet"])["catch_tonnes"]
    )
    assert catch[year].to_dict() == pytest.approx({"landings": by_hand, "discards": 0})
    assert catch[year - 1, "discards"] > 0  # the interim year is fished as now


def test_a_fleet_scenario_must_name_a_fleet(split):
    with pytest.raises(ba.InputError, match="no_discards.*not split into fleets"):
        advised(flounder(), projection={"fleet_scenario": SCALED})
    with pytest.raises(ba.InputError, match="Did you mean discards"):
        advised(split, projection={"fleet_scenario": [{"name": "x", "f_multipliers": {"discard": 0}}]})
