"""Rules, noise and projections, against cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

import bayesassess as ba
from bayesassess.advice.projection.caps import carried_over, limited
from bayesassess.advice.projection.noise import backward_picks, resampled
from bayesassess.advice.reference.points import Thresholds
from bayesassess.advice.rules.harvest_control import gamma
from bayesassess.inputs.settings.advice import HarvestRule
from bayesassess.population.curves import lognormal_noise

FEW = {"projection": {"replicates": 300}, "reference_points": {"replicates": 100}}


def test_gamma():
    assert gamma(np.array([0, 10, 35, 60, 99]), Thresholds(100, 60, 10)).tolist() == [0, 0, 0.5, 1, 1]


def test_the_bias_correction_is_not_fed_back():
    found = lognormal_noise(np.array([0.4]), np.array([0.3]), np.array([0.5]), np.array([[1.0], [0.0]]))
    np.testing.assert_allclose(np.log(found[:, 0]), np.array([0.5, 0.25]) - 0.06)


def test_resampled_deviations_average_one_over_the_whole_record():
    found = resampled(np.log([[1.0, 2, 3, 6]]), np.array([0, 0]), np.array([[3, 0]]))
    np.testing.assert_allclose(found, [[2, 1 / 3]])


def test_backward_resampling_keeps_to_one_block_a_period():
    picks = backward_picks(17, 5, 18, 20_000, np.random.default_rng(0))
    block = np.digitize(-picks, [-11.5, -6.5])  # years 12-16, 7-11, and 0-6 with the remainder
    for period, shares in enumerate(
        [(1, 0, 0), (0.5, 0.5, 0), (5 / 17, 5 / 17, 7 / 17), (5 / 17, 5 / 17, 7 / 17)]
    ):
        own = block[5 * period : 5 * period + 5]
        assert (own == own[0]).all()
        np.testing.assert_allclose(np.bincount(own[0], minlength=3) / 20_000, shares, atol=0.012)
    assert set(picks[-1]) == set(range(17))


def test_plain_resampling_draws_every_year_alike():
    picks = backward_picks(4, 4, 3, 20_000, np.random.default_rng(0))
    np.testing.assert_allclose(np.bincount(picks[0]) / 20_000, 0.25, atol=0.012)


def test_caps_and_closures():
    abc, last, caps = (
        np.array([200.0, 50, 0, 80]),
        np.array([100.0, 100, 100, 0]),
        {"max_increase": 0.1, "max_decrease": 0.2},
    )
    np.testing.assert_allclose(limited(abc, 0, last, HarvestRule(**caps)), [110, 80, 0, 80])
    np.testing.assert_allclose(
        limited(abc, 0, last, HarvestRule(**caps, closure_overrides_cap=False)), [110, 80, 80, 80]
    )


def test_carry_over():
    rule, abc = HarvestRule(reserve=0.2, carry_over=0.1), np.array([100.0])
    catch = limited(abc, 0, abc, rule)
    assert (catch, carried_over(abc, catch, rule)) == (80, 10)
    assert limited(abc, 10, abc, rule) == 88


@pytest.fixture(scope="module", params=["spanish_mackerel", "round_herring", "flying_squid", "snow_crab"])
def fit(request):
    return ba.fit_deterministic(ba.load_model(request.param).update(**FEW))


def first_year(fit):
    return fit.model.stock.first_projected_year


def test_a_fixed_catch_is_taken_and_zero_is_a_value(fit):
    year, tonnes = first_year(fit), np.nanmin(fit.model.stock.landings) / 2
    catch = ba.advise(fit, harvest_rule={"fixed_catch": {year: tonnes, year + 2: 0}}).table("catch")
    np.testing.assert_allclose(catch[year], tonnes, rtol=1e-5)
    assert (catch[year + 2] == 0).all() and catch[year + 3].max() > 0


def test_an_impossible_catch_is_cut_and_counted(fit):
    advice = ba.advise(fit, harvest_rule={"fixed_catch": {first_year(fit): 1e9}})
    assert (advice.table("catch_cut_percent").iloc[:, 0] == 100).all()
    assert "could not be taken in up to 100%" in " ".join(advice.notes)
    assert np.isfinite(advice.table("ssb")).all(axis=None)


def test_caps_bind_every_replicate(fit):
    rule = {"max_increase": 0.05, "beta_by_year": {first_year(fit) + 3: 0}}
    advice = ba.advise(fit, harvest_rule=rule)
    catch = advice.trajectories["catch_tonnes"].sel(scenario=advice.headline).values
    assert (catch[1:] <= 1.0501 * catch[:-1])[catch[:-1] > 0].all()
    assert not catch[3].any() and catch[4].any()  # a closure does not lock the fishery shut


def test_carry_over_reaches_the_next_year(fit):
    kept, carried = (ba.advise(fit, harvest_rule={"reserve": 0.2, "carry_over": share}) for share in (0, 0.1))
    before, after = (advice.table("catch").loc[advice.headline].to_numpy() for advice in (kept, carried))
    assert after[1] == before[1] and after[2] == pytest.approx(before[2] + 0.1 * before[1], rel=0.02)


def test_a_users_rules(fit):
    tonnes = np.nanmin(fit.model.stock.landings) / 4
    advice = ba.advise(
        fit, rules={"closed": lambda state: 0 * state.ssb, "steady": lambda state: state.quota(tonnes)}
    )
    np.testing.assert_allclose(
        advice.table("catch").loc[["closed", "steady"]].iloc[:, 1:].T - [0, tonnes], 0, atol=tonnes / 1e3
    )
    with pytest.raises(ba.InputError, match="rule bad, year .*unusable"):
        ba.advise(fit, rules={"bad": lambda state: -1})


def test_a_rule_in_python_equals_the_built_in_one(vpa):
    advice = ba.advise(vpa, rules={"mine": lambda state: 0.8 * gamma(state.ssb, state.thresholds)})
    assert advice.trajectories.sel(scenario="mine", drop=True).equals(
        advice.trajectories.sel(scenario="β = 0.8", drop=True)
    )


@pytest.mark.parametrize("slope", [0.5, 30])
def test_forecast_error_by_hand(slope):
    # Without the estimate and the catch of 2024, that year's stock comes from the curve.
    model = ba.load_model("flying_squid", **FEW)
    rule = model.settings.harvest_rule.model_copy(update={"fixed_catch": {}})
    fit = ba.fit_deterministic(
        replace(model, settings=model.settings.model_copy(update={"harvest_rule": rule}))
    )
    fit = replace(fit, draws=fit.draws.drop_vars("next_numbers"))
    projection = {
        "interim_years": 0,
        "noise": "lognormal",
        "forecast_error": {"slope": slope, "sd_tonnes": 0},
    }
    advice = ba.advise(fit, uncertainty=(), projection=projection, harvest_rule={"betas": [3.0]})

    def tonnes(ssb):
        return 0.28 * 20 * ssb / (1 + 2.868e-6 * ssb)

    true = advice.status["ssb_tonnes"]
    f = 3 * 0.529 * min((slope * true - 9000) / (123_000 - 9000), 1)
    catch = min(tonnes(slope * true) * np.exp(-0.3) * (1 - np.exp(-f)), 0.99 * tonnes(true) * np.exp(-0.3))
    assert advice.table("catch").at["β = 3", 2024] == pytest.approx(catch)
    assert advice.table("ssb").at["β = 3", 2024] == pytest.approx(
        (tonnes(true) - catch * np.exp(0.3)) * np.exp(-0.6), rel=1e-4
    )
    assert advice.table("catch_cut_percent").at["β = 3", 2024] == 100 * (slope > 1)


def test_the_risk_table_and_largest_beta_follow_from_the_paths(vpa):
    advice = ba.advise(vpa)
    ssb, catch = (
        advice.trajectories[name].values[0].astype(float) for name in ("ssb_tonnes", "catch_tonnes")
    )
    risk = advice.risk.iloc[0]
    assert risk["prob_ever_below_present_percent"] == pytest.approx(
        100 * (ssb[1:] < advice.status["ssb_tonnes"]).any(axis=0).mean()
    )
    assert risk["catch_change_percent"] == pytest.approx(
        100 * (2 * np.abs(np.diff(catch[1:], axis=0)) / (catch[2:] + catch[1:-1])).mean(), rel=1e-5
    )
    assert risk["first_year_above_limit"] == 2027
    beta = advice.largest_beta
    chances = ba.advise(vpa, harvest_rule={"betas": [beta + 0.01, beta], "beta": beta}).table()[2036]
    assert chances.iloc[0] < 50 <= chances.iloc[1]


def test_any_share_of_msy(vpa):
    points = ba.advise(vpa, reference_points={"other_msy_shares": [0.8]}).reference_points.set_index(
        "quantity"
    )["estimate"]
    assert points["sb_limit_tonnes"] < points["sb_0.8msy_tonnes"] < points["sb_msy_tonnes"]


def test_reference_points_by_draw_agree_with_one_draws(vpa):
    many = replace(vpa, draws=vpa.draws.isel(draw=[0] * 500).assign_coords(draw=range(500)))
    table = (
        ba.advise(many, reference_points={"replicates": 10_000})
        .reference_points.dropna()
        .set_index("quantity")[:5]
    )
    np.testing.assert_allclose(table["estimate"], table["adopted"], rtol=0.07)
    assert (table["p95"] / table["p05"]).drop("sb_ban_tonnes").max() < 1.25


def test_the_earlier_rule_cuts_f_below_blimit():
    fit = ba.fit_deterministic(ba.load_model("round_herring").update(**FEW))
    usual = ba.advise(fit).status
    assert (usual["level"], usual["trend"]) == ("medium", "flat")
    advice = ba.advise(fit, abc_rule={"b_limit_year": None, "b_limit_tonnes": 2 * usual["ssb_tonnes"]})
    assert advice.abc["f_over_f_current"][:2].tolist() == pytest.approx([0.4, 0.5])
    assert advice.status["level"] == "low"


def test_a_mixture_keeps_each_replicates_curve(vpa):
    other = ba.fit_deterministic(vpa.model.update(recruitment={"curve": "beverton_holt"}))
    means = [
        ba.advise(fit, uncertainty=("state", "curve")).table("ssb")
        for fit in (vpa, other, ba.mix([vpa, other], [3, 1]))
    ]
    np.testing.assert_allclose(means[2], 0.75 * means[0] + 0.25 * means[1], rtol=1e-6)
    with pytest.raises(ba.InputError, match="one stock"):
        ba.mix([vpa, ba.fit_deterministic(ba.load_model("round_herring"))])
