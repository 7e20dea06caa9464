import numpy as np
import pandas as pd
import pytest
from helpers import flounder, outside

import bayesassess as ba
from bayesassess.advice.rules.ices import b_pa, f_pa, fbar, rounded
from bayesassess.advice.rules.ices_points import IcesPoints
from bayesassess.advice.rules.rule import LongRun
from bayesassess.draws import make_draws
from bayesassess.fit import Fit


def test_ices_rounding_and_bpa():
    assert [rounded(x) for x in (0.35776, 0.12665, 0.202, 9.546, 130.11)] == [
        "0.36",
        "0.127",
        "0.20",
        "9.5",
        "130",
    ]
    assert (b_pa(138_250, 0.2), b_pa(100, 0.15)) == pytest.approx((192_109, 127.986), rel=1e-5)
    assert (b_pa(130_090, 0.2), f_pa(0.9, 0.15)) == pytest.approx((180_770, 0.70320), rel=1e-5)


def test_ices_catch_scenarios_by_hand():
    years, f = np.arange(2010, 2025), np.array([0.2, 0.4, 0.4])
    data = {
        "catch_at_age": pd.DataFrame(100.0, [1, 2, 3], years),
        "weight_at_age": [0.5, 1, 2],
        "weight_unit": "kg",
    }
    rule = {
        "fbar_ages": [2, 3],
        "f_msy": 0.3,
        "b_trigger_tonnes": 1600,
        "b_lim_tonnes": 1200,
        "tac_tonnes": 500,
    }
    keys = {
        "name": "By hand",
        "data": data | {"maturity": [0, 0.5, 1], "natural_mortality": 0.2},
        "ices_rule": rule,
    }
    model = ba.load_model(keys | {"process": {"catch_equation": "baranov"}})
    before = np.tile([600 * np.exp(0.4), 200 * np.exp(0.6), 200 * np.exp(0.6)], (1, len(years), 1))
    curve = {
        "curve": 0,
        "curve_a": 1000,
        "curve_b": 1,
        "recruit_sd": 0,
        "recruit_deviation": np.zeros(len(years)),
    }
    draws = make_draws(model, {}, numbers=before, F=np.tile(f, (len(years), 1)), **curve)
    advice = ba.advise(Fit(model, "deterministic", draws), uncertainty=())
    table = advice.tables["catch_scenarios"].set_index("basis")
    intermediate = [advice.table("catch").iloc[0, 0], *advice.table("ssb").iloc[0, :2]]
    assert intermediate == pytest.approx([503.53, 1100, 1432.78], abs=0.01)
    assert " ".join(advice.tables["ices_summary"]) == (
        "Year Low_Recruitment Recruitment High_Recruitment Low_TBiomass TBiomass High_TBiomass "
        "Low_StockSize StockSize High_StockSize Catches Low_FishingPressure FishingPressure High_FishingPressure"
    )
    expected = {
        "MSY rule": (0.26865, 436.27, 1883.89),
        "Fmsy": (0.3, 480.66, 1831.23),
        "F = 0": (0, 0, 2405.65),
        "Status quo F": (0.4, 614.20, 1673.31),
        "SSB = Blim": (0.77269, 1019.62, 1200),
        "Unchanged TAC": (0.31394, 500, 1808.30),
    }
    np.testing.assert_allclose(
        table.loc[list(expected), ["fbar", "catch_tonnes", "next_ssb_tonnes"]],
        list(expected.values()),
        rtol=3e-5,
    )
    np.testing.assert_allclose(
        table.loc[list(expected), ["ssb_change_percent", "tac_change_percent"]].T,
        [[31.48, 27.81, 67.90, 16.79, -16.25, 26.21], [-12.75, -3.87, -100, 22.84, 103.92, 0]],
        atol=0.006,
    )


@pytest.mark.sampling
@pytest.mark.long
def test_the_cods_catch_scenarios_meet_their_definitions(cod):
    rule = {"fbar_ages": [2, 4], "f_msy": 0.31, "b_lim_tonnes": 107_000, "b_trigger_tonnes": 150_000}
    rule |= {"tac_tonnes": 40_000, "tac_change_percents": [20], "f_lim": 0.54}
    table = (
        ba.advise(cod, ices_rule=rule, projection={"replicates": 1000})
        .tables["catch_scenarios"]
        .set_index("basis")
    )
    found = [
        table.at[row, column]
        for row, column in (
            ("SSB = Blim", "next_ssb_tonnes"),
            ("SSB = MSY Btrigger", "next_ssb_tonnes"),
            ("TAC +20%", "catch_tonnes"),
            ("Fmsy", "fbar"),
        )
    ]
    assert found == pytest.approx([107_000, 150_000, 48_000, 0.31], rel=1e-4)
    assert 0.35 < table.at["Fpa from Flim", "fbar"] < 0.54
    assert table.at["Unchanged SSB", "ssb_change_percent"] == pytest.approx(0, abs=0.01)
    assert table.sort_values("fbar")["next_ssb_tonnes"].dropna().is_monotonic_decreasing


def test_fbar_is_sams():
    folder = outside("ices_north_sea_cod")
    model = ba.load_model({"name": "North Sea cod", "data": {"ices": folder}})
    f = pd.read_csv(folder / "sam_at_age.csv").pivot_table("f", "year", "age")
    np.testing.assert_allclose(
        fbar(model, f.to_numpy(), (2, 4)), pd.read_csv(folder / "sam_fit.csv")["fbar"], rtol=1e-4
    )


@pytest.mark.parametrize(
    ("f_msy", "cap", "noted"), [(0.167, 0.167, False), (0.316, 0.392, False), (0.4, 0.392, True)]
)
def test_an_fmsy_above_fpa_is_noted(f_msy, cap, noted):
    rule = {"fbar_ages": [2, 3], "b_lim_tonnes": 1500, "f_msy": f_msy, "f_pa": cap}
    advice = ba.advise(ba.fit_deterministic(flounder()), ices_rule=rule, projection={"replicates": 20})
    assert ("above Fpa" in " ".join(advice.notes)) == noted


def test_long_run_points_meet_their_definitions():
    rule = {"fbar_ages": [2, 3], "b_lim_tonnes": 1600, "b_trigger_tonnes": 2400, "f_msy": 0.4}
    advice = ba.advise(ba.fit_deterministic(flounder()), ices_rule=rule, projection={"replicates": 20})
    found = advice.tables["ices_reference_points"].set_index("quantity")["estimate"]
    assert found["f_p05_without_trigger"] <= found["f_pa"] and found["f_p05_without_trigger"] < found["f_lim"]
    assert found["f_msy_lower"] < found["f_msy"] <= found["f_msy_upper"] <= found["f_pa"]
    assert found["f_msy"] == min(found["f_msy_uncapped"], found["f_pa"])
    # An ordinary projection, as long but with other random numbers.
    longer = {"years": len(advice.projector.long_run().years), "replicates": 2000}
    at_f_lim = ba.advise(advice.fit, seed=7, ices_rule={"f_msy": found["f_lim"]}, projection=longer)
    assert at_f_lim.table("limit").loc["f_msy"].iloc[-50:].mean() == pytest.approx(50, abs=4)


def test_the_advice_error_is_eqsims():
    error = np.array(list(IcesPoints(LongRun(np.arange(200), 5000, 1, None), None, 1, 1).error.values()))[10:]
    assert (np.log(error).std(), error.mean()) == pytest.approx((0.23396, 1.0277), abs=2e-3)
