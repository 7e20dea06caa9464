"""The posterior beside the deterministic method, and the Monte Carlo error of the advice."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT
from scipy.signal import lfilter

import bayesassess as ba
from bayesassess.advice.advise import projector_for
from bayesassess.advice.beta_search import BetaSearch
from bayesassess.advice.differences import explanation, opposite_moves, paired_scenarios
from bayesassess.advice.monte_carlo import monte_carlo_se
from bayesassess.summaries import se_of_mean, se_of_quantile

FEW = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}


def as_posterior(point, **factors):
    """Return copies of a point estimate as a posterior, with some of its variables multiplied."""
    draws = point.draws.isel(draw=[0] * 20).assign_coords(draw=range(20))
    return replace(
        point, method="bayesian", draws=draws.assign({k: draws[k] * v for k, v in factors.items()})
    )


def in_words(tonnes):
    return f"{float(f'{tonnes:.3g}'):,.0f} t"


def pairs(point, **factors):
    return paired_scenarios(projector_for(as_posterior(point, **factors), 1), projector_for(point, 1))


@pytest.fixture(scope="module")
def squid():
    return ba.fit_deterministic(ba.load_model("flying_squid", **FEW))


@pytest.fixture(scope="module")
def crab():
    return ba.fit_deterministic(ba.load_model("snow_crab", **FEW))


def test_the_same_draws_need_no_explanation(vpa):
    same = pairs(vpa)
    assert [explanation(*pair) for pair in same] == [None, None] and not list(opposite_moves(same))


def test_a_larger_year_class_is_named(vpa):
    sentence = explanation(*pairs(vpa, numbers=np.array([3, 1, 1, 1, 1, 1]))[0])
    assert sentence.values["cause"].code == "cause_survivors" and "aged 2 in 2026" in sentence


def test_a_more_productive_curve_is_named(squid):
    cause = explanation(*pairs(squid, curve_a=1.5)[0]).values["cause"]
    assert cause.code == "cause_recruits_per_spawner" and cause.values["ratio"] == pytest.approx(1.5)


def test_a_skewed_stock_is_named(vpa):
    factors = np.exp(np.linspace(-1.7, 1.7, 20))[:, None, None]
    assert explanation(*pairs(vpa, numbers=factors)[1]).values["cause"].code == "cause_spread"


def test_another_goal_is_named_and_warned_of(crab):
    lower_in_2004 = np.where(crab.model.stock.years == 2004, 0.55, 1)[:, None]
    result = ba.compare(as_posterior(crab, numbers=lower_in_2004), crab)
    row = result.abc.query("scenario == 'rebuild_ssb' and level == 'limit'").iloc[0]
    assert row["goal_tonnes"] == pytest.approx(0.55 * row["deterministic_goal_tonnes"])
    assert list(result.explanations) == ["rebuild_ssb limit"]
    (warning,) = opposite_moves(paired_scenarios(result.posterior.projector, result.deterministic.projector))
    for sentence in (result.explanations["rebuild_ssb limit"], warning):
        assert all(in_words(row[name]) in sentence for name in ("goal_tonnes", "deterministic_goal_tonnes"))
    assert sum(note.code == "goal_under_both_methods" for note in result.notes) == 3


def test_compare_refuses_what_differs_in_more_than_its_method(vpa):
    posterior = as_posterior(vpa)
    earlier = ba.fit_deterministic(vpa.model.update(data={"last_year": 2023}))
    other_beta = ba.advise(vpa, harvest_rule={"beta": 0.5})
    for first, second in ((posterior, posterior), (vpa, vpa), (posterior, earlier), (posterior, other_beta)):
        with pytest.raises(ba.InputError, match="`bridge`"):
            ba.compare(first, second)
    for function in (ba.advise, ba.compare):
        with pytest.raises(ba.InputError, match="needs a Fit"):
            function(vpa.model)


def test_batch_means_count_autocorrelation():
    rng = np.random.default_rng(0)
    chains = lfilter([np.sqrt(1 - 0.8**2)], [1, -0.8], rng.standard_normal((200, 4000)))
    assert np.mean([se_of_mean(chain) for chain in chains]) == pytest.approx(3 / np.sqrt(4000), rel=0.1)
    medians = np.median(chains, axis=1)
    assert np.mean([se_of_quantile(chain, 0.5) for chain in chains]) == pytest.approx(medians.std(), rel=0.2)


def test_the_monte_carlo_error_is_the_spread_over_seeds(vpa):
    first = projector_for(replace(vpa, model=vpa.model.update(harvest_rule={"betas": [1.5]})), 0)
    figures, errors = [], []
    for seed in range(30):
        projector = type(first)(first.fit, first.reference, seed)
        outcome = projector.headline_outcome
        beta = projector.largest_beta()
        figures.append([projector.abc, 100 * np.mean(outcome.ssb[-1] > 12_900), beta])
        found = monte_carlo_se(BetaSearch(projector), outcome, beta)
        errors.append([found[name] for name in ("abc_tonnes", "prob_above_target_percent", "largest_beta")])
    # An sd from 30 seeds has a relative standard error of 13%, and this allows three of those.
    np.testing.assert_allclose(np.mean(errors, axis=0), np.std(figures, axis=0, ddof=1), rtol=0.4)


def test_the_monte_carlo_error_counts_the_simulation_behind_a_vpas_reference_points():
    few = {"reference_points": {"replicates": 500}, "projection": {"replicates": 100}}
    model = ba.load_model(ROOT / "tests/fixtures/cases/survey-ages-beyond-plus-group/model.toml", **few)
    fit = ba.fit_deterministic(model.update(recruitment={"curve": "beverton_holt"}))
    projectors = [projector_for(fit, seed) for seed in range(30)]
    points = [[*each.reference.thresholds[:2], each.reference.f_msy.max()] for each in projectors]
    errors = [[*each.reference_errors.thresholds[:2], each.reference_errors.f_msy] for each in projectors[:5]]
    np.testing.assert_allclose(np.mean(errors, axis=0), np.log(points).std(axis=0, ddof=1), rtol=0.4)


def test_a_beta_that_another_seed_could_fail_is_noted(vpa):
    def notes(beta):
        return " ".join(ba.advise(vpa, harvest_rule={"betas": [1.5], "beta": beta}).notes)

    largest = ba.advise(vpa, harvest_rule={"betas": [1.5]}).largest_beta
    assert "within Monte Carlo error" in notes(largest)
    assert "Monte Carlo" not in notes(largest - 0.3)


@pytest.mark.sampling
def test_the_crab_warns_of_its_rebuilding_goal(comparison):
    result = comparison("snow_crab")
    (warning,) = (each.text for each in result.warnings if each.code == "far_from_deterministic")
    row = result.abc.query("scenario == 'rebuild_ssb'").iloc[0]
    assert "rebuild_ssb" in warning
    assert all(in_words(row[name]) in warning for name in ("goal_tonnes", "deterministic_goal_tonnes"))


def test_the_breakdown_starts_from_the_abc_that_the_vpa_gives():
    point = ba.fit_deterministic(ba.load_model("round_herring", **FEW))
    result = ba.compare(as_posterior(point), point)
    steps = result.breakdown.set_index("step")["abc_tonnes"]
    assert steps.index[:2].tolist() == ["deterministic", "future_noise"]
    assert steps["deterministic"] == result.deterministic.projector.abc != steps["future_noise"]
