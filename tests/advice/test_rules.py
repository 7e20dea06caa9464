"""The rules beside FRA's usual one, hatchery fish, regimes and pooled MSY."""

import numpy as np
import pandas as pd
import pytest
from helpers import FEW, ROOT, cli, flounder

import bayesassess as ba
from bayesassess.advice.mixture import shared_out
from bayesassess.advice.projection.future import future_of
from bayesassess.advice.reference.msy import Equilibrium, msy_points
from benchmarks.operating_model import simulate

EXAMPLES = ROOT / "models" / "examples"
SMALL = {"projection": {"replicates": 300}, "reference_points": {"replicates": 200}}


def example(name, **changes):
    return ba.advise(ba.fit_deterministic(ba.load_model(EXAMPLES / f"{name}.toml", **changes)))


def points(advice):
    return advice.reference_points.set_index("quantity")["estimate"]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_runs(path, tmp_path):
    few = () if path.stem == "index_rule" else FEW  # which projects nothing
    done = cli("run", path, "--deterministic", "--out", tmp_path, *few)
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
    flat = advice.projector.draws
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
        return [advice.projector.draws[name].item() for name in ("curve_a", "curve_b", "recruit_sd")]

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
    ratio = (poor.projector.draws["curve_a"] / good.projector.draws["curve_a"]).quantile([0.025, 0.975])
    assert fit.converged and ratio[0] < 0.55 < ratio[1] < 1

    def risk(advice):
        """Of the poor regime's stock, fished at this advice's Fmsy."""
        adopted = {"f_msy": advice.projector.reference.f_msy.tolist()}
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


def test_pooled_curves_share_the_replicates_and_one_f(vpa, monkeypatch):
    assert shared_out(10, np.array([0.11, 0.22, 0.33])).tolist() == [2, 3, 5]

    def parabolas(self, f, wanted=None):
        catch = (np.array([300, 100]) * f * (1 - f / (2 * np.array([0.2, 0.6])))).clip(1e-9)
        return catch / f.clip(1e-9), catch[:, None]

    monkeypatch.setattr(Equilibrium, "at_age", parabolas)
    draws = vpa.draws.isel(draw=[0, 0])
    alone, pooled = (
        msy_points(vpa.model.update(reference_points={"pooled": p}), draws, 1) for p in (False, True)
    )
    assert alone["msy_tonnes"].values == pytest.approx([30, 30], rel=1e-3)
    assert (pooled["f_msy"].max(), pooled["msy_tonnes"][0]) == pytest.approx((0.24, 24), rel=2e-3)


def test_each_replicate_draws_one_stocking_efficiency(vpa):
    model = vpa.model.update(projection={"releases": 200, "release_efficiency": [0.2, 0.5, 0.8]})
    assert np.unique(future_of(model, vpa.draws, 1).hatchery) == pytest.approx([40, 100, 160])


def test_a_steady_stock_is_the_same_with_half_its_recruits_from_a_hatchery():
    years, numbers = np.arange(2001, 2021), 4 * np.exp(-0.9 * np.arange(3))
    catch = pd.DataFrame(
        np.outer(numbers * -np.expm1(-0.5) * np.exp(-0.2), np.ones(len(years))), [0, 1, 2], years
    )
    data = {
        "catch_at_age": catch,
        "weight_at_age": 1000,
        "maturity": [0, 1, 1],
        "natural_mortality": 0.4,
        "plus_group": False,
    }

    def advice(hatchery, **projection):
        keys = {
            "name": "x",
            "data": data | hatchery,
            "vpa": {"start_f": [0.5, 0.5]},
            "recruitment": {"curve": "hockey_stick"},
        }
        fit = ba.fit_deterministic(ba.load_model(keys | SMALL).update(projection=projection))
        return fit.draws, ba.advise(fit, uncertainty=()).table("ssb").loc["f_current"]

    (_, wild), (draws, stocked) = (
        advice({}),
        advice({"hatchery_recruits": pd.Series(2.0, years)}, releases=2, release_efficiency=[1]),
    )
    assert (draws["curve_a"] * draws["curve_b"]).item() == pytest.approx(2, rel=1e-4)
    assert stocked.to_numpy() == pytest.approx(wild.to_numpy(), rel=1e-4)
