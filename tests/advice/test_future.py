"""Regimes, hatcheries, standing advice and other assumptions of the future, on simulated stocks with known answers."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT

import bayesassess as ba
from bayesassess.advice.projection.future import future_of
from bayesassess.deterministic.random_walk import from_last_value

FEW = {"projection": {"replicates": 2000}, "reference_points": {"replicates": 500}}


def load(case):
    return ba.load_model(ROOT / "tests" / "fixtures" / "cases" / case / "model.toml", **FEW)


def fitted(case, **changes):
    return ba.fit_deterministic(load(case).update(**changes))


def codes(advice):
    return [getattr(note, "code", None) for note in advice.notes]


def recruits(advice, year):
    numbers = advice.trajectories["mean_numbers_thousands"]
    return numbers.sel(scenario=advice.headline, year=year, age=1).item()


def test_a_regime_that_starts_in_a_projected_year_is_followed():
    advice = ba.advise(fitted("future-regime-ignored"), uncertainty=())
    ssb = advice.table("ssb").loc[advice.headline]
    assert recruits(advice, 2026) == pytest.approx(3.03 * min(ssb[2025], 1241), rel=0.003)
    for year in (2027, 2030):
        assert recruits(advice, year) == pytest.approx(4.20 * min(ssb[year - 1], 2918), rel=0.003)
    assert "regime_starts_in_projection" in codes(advice)


def test_a_coming_regime_has_its_own_noise():
    fit = fitted("future-regime-ignored")
    draws = fit.draws.assign(regime_recruit_sd=fit.draws["regime_recruit_sd"].copy(data=[[0.8, 0.1]]))
    noise = ba.advise(replace(fit, draws=draws)).projector.future.noise
    assert [np.log(noise[t]).std() for t in (1, 2)] == pytest.approx([0.1, 0.8], rel=0.05)


def test_the_release_efficiency_comes_from_the_data():
    fit = fitted("release-efficiency-default")
    advice = ba.advise(fit, projection={"replicates": 10_000}, reference_points={"replicates": 10_000})
    assert recruits(advice, 2025) == pytest.approx(7917, rel=0.005)
    assert advice.abc["abc_tonnes"].item() == pytest.approx(316, rel=0.01)
    assert "release_efficiency_from_data" in codes(advice)
    stated = ba.advise(fit, projection={"release_efficiency": [10]})
    assert recruits(stated, 2025) > 300_000 and "release_efficiency_over_one" in codes(stated)


@pytest.mark.sampling
def test_an_index_that_runs_ahead_keeps_the_hatchery_fish():
    fit = ba.sample(load("hatchery-lost-with-index-ahead"), quick=True, progress=False)
    advice = ba.advise(fit)
    assert recruits(advice, 2025) == pytest.approx(10_008, rel=0.1)
    assert advice.abc["abc_tonnes"].item() == pytest.approx(462, rel=0.1)
    halved = ba.advise(fit, projection={"releases": 2500})
    assert recruits(advice, 2025) - recruits(halved, 2025) == pytest.approx(2500)


def test_an_abc_stands_for_two_years():
    fit = fitted("multi-year-advice")
    advice = ba.advise(fit)
    catch = advice.trajectories["catch_tonnes"].sel(scenario=advice.headline)
    assert catch.sel(year=2026).mean() == pytest.approx(659, rel=0.02)
    for year in (2026, 2028):
        np.testing.assert_allclose(catch.sel(year=year + 1), catch.sel(year=year), rtol=1e-5)
    assert not np.allclose(catch.sel(year=2028), catch.sel(year=2027), rtol=0.01)

    evaluation = ba.evaluate(fit, replicates=20, years=5, progress=False, projection={"error_sd": 0.2})
    for manager in evaluation.projection["manager"].unique():
        means = evaluation.table("catch", manager).iloc[0]
        assert means[[2027, 2029]].tolist() == pytest.approx(means[[2026, 2028]].tolist(), rel=1e-5), manager


def test_a_closure_for_one_year_does_not_stand_for_two():
    advice = ba.advise(fitted("multi-year-advice"), harvest_rule={"fixed_catch": {2026: 0}})
    assert advice.table("catch").loc[advice.headline, [2026, 2027]].tolist() == pytest.approx(
        [0, 659], rel=0.02
    )


def test_p_star_with_a_stated_sd():
    fit = fitted("p-star-stated-sigma")
    stated, median = (ba.advise(fit, harvest_rule={"p_star": risk}).p_star_catch for risk in (0.45, 0.5))
    assert stated == pytest.approx(748, rel=0.01)
    assert stated / median == pytest.approx(np.exp(0.5 * -0.12566), rel=1e-4)


def test_a_cap_that_looks_like_a_percentage_is_questioned(vpa):
    assert "write 0.1" in " ".join(ba.advise(vpa, harvest_rule={"max_increase": 10}).notes)


def test_a_random_walk_by_hand():
    deviation = np.array([[-1.0, -1, 1, 1]])
    flat = {"curve_a": [100.0], "curve_b": [1.0], "recruit_sd": [1.0], "recruit_deviation": deviation}
    walk = from_last_value(flat, next_wild=np.array([100 * np.e]))
    assert walk["recruit_rho"] == 0.25 and walk["recruit_sd"] == pytest.approx(np.sqrt(15 / 16))
    assert walk["next_recruit_deviation"] == pytest.approx(1.5)


def test_a_random_walk_goes_on_from_its_last_value():
    # Recruits fell to a third in 2012 and stayed there, so their geometric mean is far above the last of them.
    fit = fitted("future-regime-ignored", recruitment={"curve": "random_walk", "regimes": None})
    past = fit.draws["numbers"].values[0, :, 0]
    advice = ba.advise(fit)
    mean = np.exp(np.log(past).mean())
    assert abs(np.log(recruits(advice, 2025) / past[-1])) < abs(np.log(mean / past[-1])) / 2
    assert recruits(advice, 2036) == pytest.approx(mean, rel=0.1)
    assert "walk_goes_on_from_last_value" in codes(advice)


def test_a_deviation_from_before_the_last_year_has_faded():
    fit = fitted("multi-year-advice")
    deviation = fit.draws["recruit_deviation"].copy()
    deviation[0, -3:] = [0.8, np.nan, np.nan]
    draws = fit.draws.assign(recruit_deviation=deviation, recruit_rho=("draw", [0.5]))
    assert future_of(fit.model, draws, 1, noise=False).noise[0] == pytest.approx(np.exp(0.8 * 0.5**3))


def test_the_yearly_effect_on_survival_goes_on():
    fit = fitted("multi-year-advice", projection={"replicates": 20_000})
    effect = np.full((1, fit.draws.sizes["year"]), -0.3)
    draws = fit.draws.assign(survival_effect=(("draw", "year"), effect), survival_effect_sd=("draw", [0.2]))
    plain, moving = (future_of(fit.model, own, 1) for own in (fit.draws, draws))
    np.testing.assert_allclose(moving.numbers[:, 1:] / plain.numbers[:, 1:], np.exp(-0.3 - 0.02))
    forecast = moving.foreseen()
    for stock in (plain, moving, forecast):
        stock.fish(stock.f_current)
    log_ratio = np.log(moving.numbers[:, 1] / plain.numbers[:, 1])
    assert (log_ratio.mean(), log_ratio.std()) == pytest.approx((-0.24 - 0.02, 0.12), abs=0.003)
    assert forecast.numbers[:, 2].mean() == pytest.approx(moving.numbers[:, 2].mean(), rel=0.003)
