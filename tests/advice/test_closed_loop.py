"""The risk of a catch, and managers who do not know the stock: hand-worked values and identities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, cli

import bayesassess as ba
from bayesassess.advice.closed_loop import trial_of
from bayesassess.advice.evaluation import as_followed
from bayesassess.advice.managers.lag import Lag
from bayesassess.advice.managers.perfect import Perfect
from bayesassess.advice.measures import catch_measures, risks, symmetric_aav
from bayesassess.advice.projection.catch import MAX_TAKE, Fishable, f_for_catch
from bayesassess.advice.projector import Projector
from bayesassess.advice.rules.rule import constant
from bayesassess.population.catch import caught_share

BASE = ROOT / "tests" / "fixtures" / "cases" / "base" / "model.toml"


@pytest.fixture(scope="module")
def exact():
    return ba.fit_deterministic(
        ba.load_model(BASE, projection={"replicates": 400, "years": 6, "error_sd": 0.2})
    )


def projector(fit, uncertainty=("noise", "state", "curve"), **changes):
    advice = ba.advise(fit, **changes)
    return Projector(advice.fit, advice.projector.reference, 1, uncertainty)


def run(ahead, name, scenario=None):
    manager, scenarios = trial_of(name, None, ahead)
    scenario = scenarios[0] if name == "index_rule" else scenario or ahead.headline
    return ahead.project(as_followed(scenario, manager, ahead), manager)


def spread(fit, sd):
    factor = np.exp(sd * np.linspace(-2, 2, 201))[:, None, None]
    draws = fit.draws.isel(draw=np.zeros(201, int))
    return replace(fit, draws=draws.assign(numbers=draws["numbers"] * factor))


def test_one_abc_for_three_draws_by_hand():
    def catch(f):
        return np.array([800, 1000, 1500]) * caught_share(f, 0.4, "pope")[:, 0]

    abc = catch(np.full((3, 1), 0.3)).mean()
    f = f_for_catch(catch, np.ones((3, 1)), np.full(3, abc))[0][:, 0]
    assert abc == pytest.approx(233.42, abs=0.005) and f == pytest.approx(
        [0.44064, 0.33561, 0.21080], abs=1e-5
    )
    assert np.array([800, 1000, 1500]) * np.exp(-f - 0.4) == pytest.approx([345.15, 479.21, 814.37], abs=0.01)


@pytest.mark.parametrize("shape", [(6,), (5000, 6)])
@pytest.mark.parametrize("spread", [0.5, 3])
def test_one_pulse_takes_any_catch_from_any_stock(shape, spread):
    rng = np.random.default_rng(0)
    tonnes = rng.lognormal(0, spread, (5000, 6))
    tonnes[:3] = 0
    selectivity = rng.lognormal(-1, spread, shape) * (np.arange(6) > 0)
    most = tonnes[:, 1:].sum(axis=1)
    quota = most * rng.uniform(0, 1.05, 5000) ** rng.choice([1, 8], 5000)
    f, _ = f_for_catch(Fishable(tonnes), selectivity, quota)
    taken = (tonnes * -np.expm1(-f)).sum(axis=1)
    np.testing.assert_allclose(taken, np.minimum(quota, MAX_TAKE * most), 1e-7)


def test_measures_by_hand():
    below = np.array([[1, 0, 0], [0, 1, 1], [0, 0, 1], [0, 0, 0]], bool).T
    assert list(risks(below).values()) == pytest.approx([100 / 3, 75, 50])
    found = catch_measures(catch := np.array([[100.0], [120], [90]]))
    assert (found["aav_frasyr_percent"], found["aav_percent"]) == pytest.approx((22.5, 23.8095), abs=1e-4)
    assert symmetric_aav(catch) == pytest.approx(23.3766, abs=1e-4)


def test_1_no_error_and_no_lag_is_the_open_loop(exact):
    ahead = projector(exact, projection={"interim_years": 0})

    class Current(Lag):
        def decide(self, policy, record):
            return policy.quota(policy.tonnes(record.stock, record.last_catch), record.stock)

    np.testing.assert_allclose(
        ahead.project(ahead.headline, Current()).ssb, run(ahead, "perfect").ssb, rtol=1e-5
    )


@pytest.mark.parametrize("interim", [1, 2])
def test_2_without_noise_a_lag_costs_nothing(exact, interim):
    ahead = projector(exact, (), projection={"interim_years": interim})
    np.testing.assert_allclose(run(ahead, "lag").catch, run(ahead, "perfect").catch, rtol=1e-5)


def test_3_the_shortcut_without_error_is_the_lag(exact):
    ahead = projector(exact, projection={"error_sd": 0})
    np.testing.assert_array_equal(run(ahead, "shortcut").catch, run(ahead, "lag").catch)


def test_4_and_5_the_first_abc_is_one_number_and_the_open_loops_mean(exact):
    ahead = projector(exact, projection={"replicates": 20_000, "years": 3})
    first, open_loop = run(ahead, "lag").catch[1], run(ahead, "perfect")
    assert open_loop.ssb[1].min() > ahead.reference.thresholds.limit and np.ptp(first) < 1e-5 * first[0]
    assert first[0] == pytest.approx(open_loop.catch[1].mean(), rel=0.003)


def test_6_a_set_catch_is_the_catch_taken(exact):
    calm, noisy = projector(exact, ()), projector(exact)
    assert calm.taking(calm.abc, calm.plan.f).next_ssb == pytest.approx(run(calm, "perfect").ssb[2], rel=1e-5)
    np.testing.assert_allclose(noisy.taking(noisy.abc, noisy.plan.f).catch, noisy.abc, rtol=1e-5)


def test_7_a_stock_seen_k_times_too_large_gives_k_times_the_catch(exact):
    stock = projector(exact, (), projection={"interim_years": 0}).abc_year_stock
    # The recruits are not yet seen, so they come from the curve.
    seen, true = (own.fishable(stock.f_current)[:, 1:] for own in (stock.foreseen(1.3), stock))
    np.testing.assert_allclose(seen, 1.3 * true)


@pytest.mark.parametrize("manager", ["lag", "shortcut", "vpa", "index_rule"])
def test_8_no_peeking(exact, manager):
    def abcs(factor):
        ahead = projector(exact)
        # The truth's recruits of 2028 and 2029, which the ABC for 2029 must not have seen.
        noise = ahead.future.noise
        ahead.future.multipliers = {t: noise[t] * (factor if t in (3, 4) else 1) for t in range(6)}
        return run(ahead, manager).abc

    plain, changed = abcs(1), abcs(2)
    np.testing.assert_allclose(changed[1:5], plain[1:5], rtol=1e-5)
    assert changed[5] > 1.01 * plain[5]


def test_9_a_vpa_of_exact_data_is_the_lag(exact):
    ahead = projector(exact, ())
    np.testing.assert_allclose(run(ahead, "vpa").catch, run(ahead, "lag").catch, rtol=0.002)
    assert np.nanmax(np.abs(run(projector(exact), "vpa").ssb_error)) < 0.01


def test_10_no_fishing_and_an_indexs_scale_do_not_depend_on_the_manager(exact):
    ahead = projector(exact)
    unfished = replace(ahead.headline, name="unfished", rule=constant(0.0, {}))
    for name in ("lag", "shortcut", "vpa"):
        np.testing.assert_allclose(run(ahead, name, unfished).ssb, ahead.project(unfished, Perfect()).ssb)
    index = pd.read_csv(BASE.parent / "index.csv", index_col=0) * 50
    scaled = projector(ba.fit_deterministic(exact.model.update(data={"indices": index})))
    for name in ("vpa", "index_rule"):
        np.testing.assert_allclose(run(scaled, name).abc, run(ahead, name).abc, rtol=1e-3)


def test_a_wider_posterior_lowers_the_safe_catch_and_raises_the_risk(exact):
    narrow, wide = (Projector(spread(exact, sd), projector(exact).reference, 1) for sd in (0.2, 0.4))
    tonnes = 0.85 * np.median(narrow.abc_year_stock.catch(narrow.plan.limit_f))
    risk = [ahead.decision(("", tonnes))["prob_overfishing_percent"].item() for ahead in (narrow, wide)]
    assert wide.p_star_catch < narrow.p_star_catch and risk[1] > risk[0] + 5
    assert narrow.decision(("", narrow.p_star_catch))["prob_overfishing_percent"].item() == pytest.approx(
        40, abs=0.5
    )


def test_a_users_manager_sees_data_two_years_old(exact):
    seen = []

    def steady(data):
        seen.append(data.year - data.years[-1])
        return 500

    found = ba.evaluate(exact, steady, replicates=50, progress=False)
    assert set(seen) == {2} and found.table("catch", "steady").iloc[0, 1:].tolist() == pytest.approx(
        [500] * 5
    )


def test_evaluate_writes_beside_the_fit_and_says_what_it_skipped(tmp_path):
    assert cli("run", BASE, "--deterministic", "--out", tmp_path).exit_code == 0
    done = cli("evaluate", tmp_path, "--replicates", 30, "--years", 4)
    assert done.exit_code == 0 and "projection.error_sd" in done.stdout
    assert set(pd.read_csv(tmp_path / "evaluation.csv")["manager"]) == {"perfect", "lag", "vpa", "index_rule"}
    assert all((tmp_path / name).exists() for name in ("evaluation.html", "report.html", "fit.nc", "abc.csv"))
    assert cli("evaluate", tmp_path, "--manager", "nobody").exit_code == 2
