"""Fleets, discards, hatchery gaps and tables whose ages differ, on a simulated stock."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, outside
from numpy.testing import assert_allclose
from simulated_files import CATCH, LANDED, NUMBERS, WEIGHT, YEARS, frame, keys

import bayesassess as ba

TRAWL = CATCH * np.linspace(0.2, 0.8, CATCH.size).reshape(CATCH.shape)
FEW = {"projection": {"replicates": 50}, "reference_points": {"replicates": 50}}


def load(**data):
    return ba.load_model(keys(**data), **FEW)


def two_fleets(trawl=None, net=None, **data):
    fleets = [
        {"name": "trawl", "catch_at_age": frame(TRAWL)} | (trawl or {}),
        {"name": "net", "catch_at_age": frame(CATCH - TRAWL)} | (net or {}),
    ]
    fleets = [{key: value for key, value in fleet.items() if value is not None} for fleet in fleets]
    return load(**{"catch_at_age": None, "fleet": fleets} | data)


def noted(model, text):
    return any(text in note for note in model.notes)


def test_splitting_the_catch_changes_no_total():
    whole, split = (ba.advise(ba.fit_deterministic(model), seed=1) for model in (load(), two_fleets()))
    pd.testing.assert_frame_equal(whole.summary, split.summary)
    assert_allclose(split.abc["abc_tonnes"], whole.abc["abc_tonnes"])


def test_the_catch_weight_is_the_mean_of_the_fleets():
    stock = two_fleets(trawl={"catch_weight_at_age": [1, 2, 3, 4]}).stock
    trawl, net = (TRAWL * [1, 2, 3, 4]).sum(axis=1), ((CATCH - TRAWL) * WEIGHT).sum(axis=1)
    assert_allclose(stock.landings_by_fleet, [trawl, net])
    assert_allclose(stock.landings, trawl + net)
    assert_allclose(stock.weight, WEIGHT)
    assert_allclose(stock.fleets.share[0], TRAWL / CATCH)
    assert_allclose(stock.fleets.weight_share.sum(axis=0), 1)


def test_one_fleet_can_take_the_rest_of_the_total():
    stock = two_fleets(net={"catch_at_age": None}, catch_at_age=frame(CATCH)).stock
    assert_allclose(stock.fleets.share[1], 1 - TRAWL / CATCH)


def test_the_weight_of_discards_follows_from_those_of_the_catch_and_the_landings():
    mean = WEIGHT * (LANDED + (1 - LANDED) / 2)
    stock = load(
        landed_fraction=list(LANDED), catch_weight_at_age=frame(mean), landings_weight_at_age=frame(WEIGHT)
    ).stock
    assert stock.fleets.discards == (False, True)
    assert_allclose(stock.fleets.weight[1, :, :2], WEIGHT[:, :2] / 2)


def test_a_stated_total_holds_where_the_fleets_disagree_with_it():
    heavy = {"catch_weight_at_age": frame(2 * WEIGHT)}
    model = two_fleets(heavy, heavy, catch_at_age=frame(2 * CATCH), catch_weight_at_age=frame(WEIGHT))
    assert_allclose(model.stock.landings_by_fleet.sum(axis=0), (2 * CATCH * WEIGHT).sum(axis=1))
    assert noted(model, "the fleets' numbers differ") and noted(model, "the fleets' tonnes differ")


def test_a_fleet_may_start_late_and_lack_ages_but_an_empty_cell_is_missing():
    table = frame(TRAWL).loc[:2, 2013:].copy()
    table.loc[1, 2016] = np.nan
    model = two_fleets(trawl={"catch_at_age": table})
    expected = CATCH - TRAWL
    expected[2:, :2] = CATCH[2:, :2]
    expected[5, 0] = np.nan
    assert_allclose(model.stock.catch, expected)
    assert_allclose(model.stock.fleets.share.sum(axis=0), 1)
    assert (
        noted(model, "no values at age 3-4")
        and noted(model, "for 2011-2012")
        and noted(model, "cells in 2016")
    )


def test_shares_are_whole_through_a_closure_and_a_narrower_plus_group():
    def altered(values):
        table = frame(values.copy())
        table[2015] = 0.0
        table.loc[3, 2020:] += table.loc[4, 2020:]
        table.loc[4, 2020:] = np.nan
        return {"catch_at_age": table}

    stock = two_fleets(altered(TRAWL), altered(CATCH - TRAWL)).stock
    share = stock.fleets.share[0]
    assert stock.oldest[-1] == 2
    assert_allclose(share[-1, 2:], TRAWL[-1, 2:].sum() / CATCH[-1, 2:].sum())
    assert_allclose(share[4], (share[3] + share[5]) / 2)
    assert_allclose((stock.fleets.share * stock.fleets.weight).sum(axis=0), stock.catch_weight)


def test_fleets_go_through_a_saved_fit_a_peel_and_an_update(tmp_path):
    model = two_fleets(net={"discards": True, "name": "投棄"})
    ba.save_fit(ba.fit_deterministic(model), tmp_path / "fit.nc")
    for other in (ba.load_fit(tmp_path).model, model.update(data={"natural_mortality": 0.2})):
        assert (other.stock.fleets.names, other.stock.fleets.discards) == (("trawl", "投棄"), (False, True))
        assert_allclose(other.stock.fleets.share, model.stock.fleets.share)
    assert_allclose(model.stock.peel(2).landings_by_fleet, model.stock.landings_by_fleet[:, :-2])


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"net": {"name": "trawl"}}, "two fleets are named trawl"),
        ({"net": {"catch_at_age": None}}, "fleet net has no `catch_at_age`"),
        (
            {"net": {"catch_at_age": frame(TRAWL).loc[:, :2021]}},
            "ends in 2021, but other fleets have a catch in 2022",
        ),
        ({"net": {"catch_at_age": frame(TRAWL[:, :3], ["1", "2", "3+"])}}, "its plus group is 3+"),
        ({"net": {"catch_at_age": frame(-TRAWL)}}, "age 1, year 2011: .* out of range"),
        ({"net": {"catch_weight_at_age": frame(1000 * WEIGHT)}}, "cannot share one unit"),
        ({"catch_weight_at_age": frame(1000 * WEIGHT)}, "cannot share one unit"),
        ({"landed_fraction": 0.5}, "cannot both be given"),
    ],
)
def test_fleets_that_cannot_be_meant_are_refused(changes, fault):
    with pytest.raises(ba.InputError, match=fault):
        two_fleets(**changes)


@pytest.mark.parametrize("stock", ["flying_squid", "snow_crab"])
def test_only_a_stock_with_ages_has_fleets(stock):
    with pytest.raises(ba.InputError, match="data.landed_fraction: not used with life_cycle"):
        ba.load_model(stock, data={"landed_fraction": 0.5})


def test_north_sea_cod_has_its_landings_and_discards():
    stock = ba.load_model({"name": "Cod", "data": {"ices": outside("ices_north_sea_cod")}}).stock
    # The parts are scaled to cw.dat, whose rounding to a gram is up to 0.1% of the youngest fish's weight.
    assert_allclose(stock.landings_by_fleet[:, -1], [34_653, 10_617], rtol=1e-3)


def test_biology_may_have_ages_that_the_catch_lacks():
    younger = frame(np.column_stack([WEIGHT[:, 0] / 4, WEIGHT]), range(5))
    model = load(weight_at_age=younger, natural_mortality=frame(np.full((len(YEARS), 6), 0.3), range(1, 7)))
    assert_allclose(model.stock.weight, WEIGHT)
    assert noted(model, "weight_at_age: age 0 is outside") and noted(
        model, "natural_mortality: age 5-6 is outside"
    )
    older = frame(np.column_stack([WEIGHT, 2 * WEIGHT[:, -1]]), range(1, 6))
    assert_allclose(load(weight_at_age=older, plus_group=False).stock.weight, WEIGHT)
    for table in (older, younger.loc[:3]):  # a plus group's weight is unknown; the labels have slipped by one
        with pytest.raises(ba.InputError, match="is in only one of this table and the catch"):
            load(weight_at_age=table)


def test_indices_may_be_in_several_files(tmp_path):
    for name, age in (("young", 0), ("old", 3)):
        pd.DataFrame({"year": YEARS, name: NUMBERS[:, age]}).to_csv(tmp_path / f"{name}.csv", index=False)
    given = keys(indices=[tmp_path / "young.csv", tmp_path / "old.csv"])
    rows = ba.load_model(given, index=[{"name": "old", "tracks": "numbers"}]).stock.indices
    assert_allclose(rows.query("name == 'old'")["value"], NUMBERS[:, 3])
    with pytest.raises(ba.InputError, match="index old has two values for 2011"):
        load(indices=[tmp_path / "old.csv"] * 2)


def test_an_index_named_for_an_age_measures_that_age():
    entry = {"name": "age2", "tracks": "numbers"}
    model = ba.load_model(keys(indices=frame(NUMBERS[:, 1:2], ["age2"])), index=[entry])
    assert (model.settings.index[0].min_age, model.settings.index[0].max_age) == (2, 2)


def test_a_year_missing_from_the_hatchery_table_is_not_zero():
    case = ROOT / "tests" / "fixtures" / "cases" / "hatchery-blank-year"
    model = ba.load_model(case)
    assert noted(model, "`hatchery_recruits` has no value for 2024")
    assert_allclose(
        model.stock.hatchery,
        ba.load_model(case, data={"hatchery_recruits": "hatchery_full.csv"}).stock.hatchery,
    )
    advice = ba.advise(ba.fit_deterministic(model), seed=1)
    assert advice.abc["abc_tonnes"].iloc[0] == pytest.approx(271, rel=0.01)  # to within Monte Carlo error


def test_a_hatchery_has_gaps_filled_between_its_first_and_last_releases():
    given = pd.Series({2013: 10.0, 2014: np.nan, 2015: 30.0, 2017: 50.0}).rename_axis("year")
    releases = pd.Series({2015: 100.0, 2016: 0.0}).rename_axis("year")
    model = load(hatchery_recruits=given, hatchery_releases=releases)
    assert model.stock.hatchery.tolist() == [0, 0, 10, 20, 30, 0, 50, 0, 0, 0, 0, 0]
    assert noted(model, "no value for 2014,") and noted(model, "all recruits of 2018-2022 count as wild")
