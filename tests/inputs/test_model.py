"""Model files, and the alignment of their tables."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from helpers import flounder, frame

import bayesassess as ba
from bayesassess.inputs.index_design import index_design


def table(name):
    return frame("pointhead_flounder", name).astype(float)


def test_tables_align_by_label_not_position():
    weights = table("waa").assign(**{"1990": 1.0}).iloc[::-1, ::-1]
    np.testing.assert_array_equal(flounder(weight_at_age=weights).stock.weight, flounder().stock.weight)


def test_the_mackerel_plus_group_narrows(mackerel):
    assert list(mackerel.stock.oldest[[10, 11]]) == [5, 4]
    assert mackerel.notes == (
        "The plus group changes from 5+ to 4+ in 1998.",
        "The curve, the reference points and the projection are of wild recruits, with no future releases.",
    )


def test_a_plus_group_widens_but_one_blank_is_a_missing_cell():
    catch = table("caa")
    catch.loc[4, :2000] = catch.loc[4, 2010] = np.nan
    model = flounder(catch_at_age=catch)
    assert list(model.stock.oldest) == [2] * 4 + [3] * 23
    assert "1 catch cells are missing, in 2010" in repr(model) and "from 3+ to 4+ in 2001" in repr(model)


def test_a_placeholder_year_is_dropped_and_its_index_kept():
    catch, index = table("caa"), table("index")
    catch[2024], index[2024] = 0, 1.5
    model = flounder(catch_at_age=catch, indices=index)
    assert (model.stock.years[-1], model.stock.indices["year"].max()) == (2023, 2024)
    assert "placeholder" in repr(model) and "runs to 2024" in repr(model)


def test_zeros_are_kept_and_explained():
    catch, index = table("caa"), table("index")
    catch.loc[1, 2000] = index[2010] = 0
    model = flounder(catch_at_age=catch, indices=index)
    assert model.stock.catch[3, 0] == 0 and (model.stock.indices["value"] == 0).sum() == 1
    assert "cells are zero, in 2000" in repr(model) and "trawl is zero in 2010" in repr(model)


def test_last_years_settings_serve_with_one_more_year():
    longer = {
        name: table(name).join(table(name)[2023].rename(2024)) for name in ("caa", "waa", "maa", "M", "index")
    }
    keys = dict(
        zip(
            ("catch_at_age", "weight_at_age", "maturity", "natural_mortality", "indices"),
            longer.values(),
            strict=True,
        )
    )
    model = ba.load_model("pointhead_flounder").update(data=keys, harvest_rule={"fixed_catch": {2024: 3000}})
    advice = ba.advise(
        ba.fit_deterministic(model), projection={"replicates": 50}, reference_points={"replicates": 50}
    )
    assert advice.abc["year"].tolist() == [2026]
    assert "fixed catch or beta of 2024 is before the projection" in advice.notes[0]


def test_a_model_cannot_be_changed(mackerel):
    with pytest.raises(ValueError, match="read-only"):
        mackerel.stock.catch[0, 0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        mackerel.notes = ()
    assert (
        mackerel.update(recruitment={"curve": "ricker", "adopted": None}).settings.recruitment.curve
        == "ricker"
    )
    assert mackerel.settings.recruitment.curve == "hockey_stick"


def test_a_new_curve_does_not_inherit_adopted_parameters(mackerel):
    assert mackerel.update(recruitment={"curve": "ricker"}).settings.recruitment.adopted is None


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"weight_at_age": table("waa").drop(columns=2023)}, "weight_at_age, year 2023: absent"),
        ({"weight_at_age": table("waa").rename(lambda age: age - 1)}, "age 0, 4: is in only one"),
        ({"weight_at_age": table("waa").replace(52.5, np.nan)}, "age 1, year 1997: empty"),
        ({"catch_at_age": table("caa").replace(5300, -5)}, "age 1, year 1997: -5 is out of range"),
        ({"catch_at_age": table("caa").drop(2)}, "age 2: has no row"),
        ({"maturity": [0, 0, 100, 100]}, "not a percentage"),
        ({"maturity": [0, 1]}, "has 2 values, but the catch has 4 ages"),
        ({"natural_mortality": None}, "natural_mortality: missing"),
        ({"catch_unit": "thousand"}, "data.catch_unit: 'thousand' is not allowed.*'thousands'"),
        ({"indices": table("index").rename({"trawl": "trawls"})}, "Did you mean trawls"),
        (
            {"catch_at_age": table("caa").rename({4: "4+"}), "plus_group": False},
            "labels age 4 as a plus group",
        ),
        ({"indices": "nowhere.csv"}, "there is no file .*nowhere.csv"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(ba.InputError, match=message):
        flounder(**data)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vpa": {"reference_year": 3}}, "key vpa.reference_year: unknown key. Did you mean reference_years"),
        (
            {"index": [{"name": "gillnet", "tracks": "numbers", "exponent": "guess"}]},
            r"index \(entry 1\).exponent",
        ),
        ({"index": [{"name": "gillnet", "tracks": "numbers", "min_age": 9}]}, "ages 9 to 5"),
        ({"priors": {"recruit_sd": {"distribution": "lognormal", "mean": 1}}}, "takes exactly median and sd"),
        ({"priors": {"recruit_sd": {"distribution": "normal", "mean": 1, "sd": 1}}}, "does not suit"),
        ({"priors": {"recruits_sd": {"distribution": "half_normal", "sd": 1}}}, "Did you mean recruit_sd"),
        ({"projection": {"replicates": 1_000_000}}, "memory limit"),
        ({"projection": {"selectivity": [1, 1]}}, "needs 5 values"),
        ({"harvest_rule": {"goal_year": 2099}}, "outside the projection"),
    ],
)
def test_bad_settings(mackerel, changes, message):
    with pytest.raises(ba.InputError, match=message):
        ba.prior_table(mackerel.update(**changes))


def test_an_annual_stock_needs_a_stated_scale():
    with pytest.raises(ba.InputError, match="priors.mean_f"):
        ba.load_model("flying_squid").update(index=[{"name": "simulated_survey", "tracks": "numbers"}])


def test_what_an_index_measures_by_hand():
    data = {
        "weight_at_age": [1, 2, 3, 4],
        "weight_unit": "kg",
        "f_before_spawning": 0.5,
        "m_before_spawning": 1.0,
    }
    model = flounder(
        **data, indices=pd.concat([table("index").rename({"trawl": n}) for n in ("trawl", "b", "c")])
    )
    index = [
        {"name": "trawl", "tracks": "numbers", "min_age": 2, "max_age": 3},
        {"name": "b", "tracks": "biomass", "timing": 0.5},
        {"name": "c", "tracks": "ssb"},
    ]
    ones = np.ones((27, 4))
    found = index_design(model.update(index=index)).abundance(10 * ones, 0.4 * ones, 0.3 * ones)
    np.testing.assert_allclose(found[::23], [20, 100 * np.exp(-0.35), 70 * np.exp(-0.5)])


def test_an_ices_folder_without_its_optional_files(tmp_path):
    files = {"CN": "1\n" + "9 5 2\n" * 6, "cw": "2\n1 2 3", "mo": "2\n0 1 1", "nm": "3\n0.2", "pf": "3\n0.25"}
    for name, body in files.items():
        (tmp_path / f"{name}.dat").write_text(f"t\n1 2\n2001 2006\n1 3\n{body}\n")
    (tmp_path / "survey.dat").write_text("t\n101\nNew survey\n2006 2006\n1 1 0 0\n1 1\n1 5\n")
    model = ba.load_model({"name": "x", "data": {"ices": tmp_path}})
    assert not model.settings.index and "New survey has fewer than 3 years" in model.notes[0]
    stock = model.stock
    assert list(stock.landings) == [25] * 6 and (stock.weight == stock.catch_weight).all()
    assert (stock.f_before_spawning == 0.25).all() and not stock.m_before_spawning.any()
