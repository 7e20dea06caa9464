"""The rules beside FRA's usual one, hatchery fish, regimes and pooled MSY."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, cli, flounder

import bayesassess as ba
from bayesassess.advice.rules.ices import b_pa, rounded
from bayesassess.draws import make_draws
from bayesassess.fit import Fit
from benchmarks.operating_model import simulate

EXAMPLES = ROOT / "models" / "examples"
SMALL = {"projection": {"replicates": 300}, "reference_points": {"replicates": 200}}


def example(name, **changes):
    return ba.advise(ba.fit_deterministic(ba.load_model(EXAMPLES / f"{name}.toml", **changes)))


def points(advice):
    return advice.reference_points.set_index("quantity")["estimate"]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_runs(path, tmp_path):
    done = cli("run", path, "--deterministic", "--out", tmp_path)
    assert done.exit_code == 0, done.output
    assert pd.read_csv(tmp_path / "abc.csv")["abc_tonnes"].between(500, 8000).all()
    assert cli("project", tmp_path, "--lang", "ja").exit_code == 0
    if path.stem == "ridge":
        curve = pd.read_csv(tmp_path / "ridge.csv").dropna()
        assert len(curve) > 10 and curve["mohns_rho"].abs().idxmin() == curve["chosen"].idxmax()


def test_a_proxy_target_is_its_share_of_the_unfished_ssb():
    advice = example("proxy_rule", **SMALL)
    found, ssb = points(advice), advice.summary.query("quantity == 'ssb_tonnes'")["estimate"]
    assert found["sb_msy_tonnes"] / found["sb0_tonnes"] == pytest.approx(0.3, rel=1e-4)
    assert (found["sb_limit_tonnes"], found["sb_ban_tonnes"]) == pytest.approx((ssb.min(), 0))
    recruits = advice.summary.query("quantity == 'recruits_thousands'")["estimate"]
    flat = advice._prospect.draws
    assert (flat["curve_a"] * flat["curve_b"]).item() == pytest.approx(
        np.exp(np.log(recruits).mean()), rel=0.03
    )


def test_a_rule_names_the_key_that_it_lacks():
    with pytest.raises(ba.InputError, match="f_msy"):
        flounder().update(ices_rule={"fbar_ages": [2, 3], "b_lim_tonnes": 1})
    with pytest.raises(ba.InputError, match="landings"):
        ba.load_model(
            {
                "name": "x",
                "life_cycle": "index",
                "data": {"indices": pd.DataFrame({2000: [1], 2001: [2]}, ["a"])},
            }
        )


def test_ices_rounding_and_bpa():
    assert [rounded(x) for x in (0.35776, 0.12665, 0.202, 9.546, 130.11)] == [
        "0.36",
        "0.127",
        "0.20",
        "9.5",
        "130",
    ]
    assert (b_pa(138_250, 0.2), b_pa(100, 0.15)) == pytest.approx((192_109, 127.986), rel=1e-5)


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
    table = (
        ba.advise(Fit(model, "deterministic", draws), uncertainty=())
        .tables["catch_scenarios"]
        .set_index("basis")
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


@pytest.mark.sampling
def test_the_cods_catch_scenarios_meet_their_definitions(cod):
    rule = {"fbar_ages": [2, 4], "f_msy": 0.31, "b_lim_tonnes": 107_000, "b_trigger_tonnes": 150_000}
    rule |= {"tac_tonnes": 40_000, "tac_change_percents": [20]}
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
    assert table.at["Unchanged SSB", "ssb_change_percent"] == pytest.approx(0, abs=0.01)
    assert table.sort_values("fbar")["next_ssb_tonnes"].dropna().is_monotonic_decreasing


def test_releases_add_to_recruits_without_noise(vpa):
    wild, stocked = (
        ba.advise(vpa, projection=keys) for keys in ({}, {"releases": 200, "release_efficiency": [0.5]})
    )
    recruits = [advice.trajectories["mean_numbers_thousands"].values[0, 0, 0] for advice in (wild, stocked)]
    assert recruits[1] - recruits[0] == pytest.approx(100, rel=1e-4)
    assert points(stocked).equals(points(wild))


def test_free_regimes_are_separate_fits():
    def curve(**keys):
        advice = ba.advise(ba.fit_deterministic(flounder().update(**SMALL).update(**keys)))
        return [advice._prospect.draws[name].item() for name in ("curve_a", "curve_b", "recruit_sd")]

    for label, years in (("early", [1900, 2009]), ("late", [2010, 2100])):
        within = curve(
            recruitment={"curve": "ricker", "regimes": {2010: "late"}}, projection={"regime": label}
        )
        assert within == pytest.approx(curve(recruitment={"curve": "ricker", "years": years}), rel=1e-3)


@pytest.mark.sampling
def test_both_regimes_are_recovered_and_the_wrong_one_is_riskier():
    stock = simulate(5, n_years=40, first_age=1, regime_shift=0.55)
    model = stock.model.update(recruitment={"regimes": {2005: "poor"}, "regime_parameters": ["a"]}, **SMALL)
    fit = ba.sample(model, progress=False)
    good, poor = (ba.advise(fit, projection={"regime": label}) for label in ("early", "poor"))
    ratio = (poor._prospect.draws["curve_a"] / good._prospect.draws["curve_a"]).quantile([0.025, 0.975])
    assert fit.converged and ratio[0] < 0.55 < ratio[1] < 1

    def risk(advice):
        """Of the poor regime's stock, fished at this advice's Fmsy."""
        adopted = {"f_msy": advice._reference.f_msy.tolist()}
        found = ba.evaluate(
            poor, "shortcut", years=40, replicates=300, progress=False, reference_points={"adopted": adopted}
        )
        return found.summary.query("measure == 'risk_1_percent' and beta == 0.8")["value"].item()

    assert risk(good) > risk(poor) + 5


def test_pooled_msy_is_at_most_the_mean_of_each_curves():
    model = flounder().update(projection={"replicates": 200}, reference_points={"replicates": 2000})
    fits = [ba.fit_deterministic(model.update(recruitment={"curve": c})) for c in ("hockey_stick", "ricker")]
    each = [points(ba.advise(fit))["msy_tonnes"] for fit in fits]
    pooled = [
        points(ba.advise(ba.mix(fits, w), reference_points={"pooled": True}))["msy_tonnes"]
        for w in ([1, 0], [1, 1])
    ]
    assert (
        pooled[0] == pytest.approx(each[0], rel=0.03) and min(each) * 0.9 < pooled[1] < np.mean(each) * 1.02
    )


def test_a_free_f_that_sinks_does_not_pass():
    fit = ba.fit_deterministic(flounder().update(vpa={"terminal_f": "free", "ridge": 0.5}))
    assert "times any of earlier cohorts" in str(fit.convergence) and not fit.converged
