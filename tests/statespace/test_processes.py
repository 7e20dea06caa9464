"""What moves in the model, each part against a textbook density, and the rules that switch them on."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from graphs import by_age, evaluate, somewhere
from helpers import flounder
from scipy import integrate, stats

import bayesassess as ba
from bayesassess.inputs.settings.priors import lognormal
from bayesassess.statespace.priors import Parameter
from bayesassess.statespace.reconstruction import reconstruct
from bayesassess.statespace.support.survival import less_noise_and_effect
from bayesassess.statespace.support.variables import multiplier
from benchmarks.operating_model import simulate

YEARS, AGES, SD, EFFECT_SD, RHO = 9, 3, 0.1, 0.3, 0.8


def parameters(model):
    return set(ba.prior_table(model).index)


def test_the_defaults_follow_what_the_data_can_show():
    moving = {"recruit_rho", "m_multiplier", "survival_effect_sd", "survey_drift_sd", "fishery_drift_sd"}
    assert parameters(by_age()) & moving == {"recruit_rho", "survival_effect_sd", "survey_drift_sd"}
    assert parameters(flounder()) & moving == {"recruit_rho", "fishery_drift_sd"}
    assert parameters(ba.load_model("round_herring")) & moving == {"recruit_rho"}


def test_a_multiplier_keeps_its_prior_on_the_scale_that_the_sampler_moves_on():
    with pm.Model() as graph:
        value = multiplier(Parameter("", lognormal(1, 0.31), name="m"))
    outputs = [*graph.replace_rvs_by_values([value]), graph.logp()]
    function = graph.compile_fn(outputs, inputs=graph.value_vars, mode="FAST_COMPILE")
    grid = np.linspace(-0.5, 5, 500)
    values, logp = np.transpose([function({graph.value_vars[0].name: x}) for x in grid])
    below = integrate.cumulative_trapezoid(np.exp(logp), grid, initial=0)
    np.testing.assert_allclose(below, stats.lognorm(0.31).cdf(values), atol=1e-3)


def test_sampling_the_total_loss_leaves_the_shocks_and_the_effect_as_they_are():
    """All is linear and normal, so the joint covariance follows exactly from the density's gradient."""
    expected = np.random.default_rng(0).uniform(0.2, 1, (YEARS, AGES))
    seen = np.ones((YEARS, AGES))
    seen[-1] = 0
    with pm.Model(coords={"year": range(YEARS), "age": range(AGES)}) as graph:
        tensors = pt.as_tensor(expected), SD, pt.as_tensor(np.float64(EFFECT_SD))
        z = less_noise_and_effect(*tensors, RHO, seen, expected)
    effect = graph["survival_effect"]
    parts = pt.concatenate([(expected - z - effect[:, None]).ravel(), effect])
    outputs = [graph.replace_rvs_by_values([parts])[0], graph.dlogp()]
    function = graph.compile_fn(outputs, inputs=graph.value_vars, mode="FAST_COMPILE")

    def at(step):
        loss = expected * seen + step[YEARS:].reshape(YEARS, AGES)
        return function({"survival_effect_wave": step[:YEARS], "cohort_loss": loss})

    size = YEARS + YEARS * AGES
    np.testing.assert_allclose(np.concatenate(at(np.zeros(size))), 0, atol=1e-9)
    change, slope = map(np.array, zip(*map(at, np.eye(size)), strict=True))
    covariance = change.T @ np.linalg.inv(-slope) @ change

    year = np.arange(YEARS)
    wanted = SD**2 * np.eye(size)
    wanted[-YEARS:, -YEARS:] = EFFECT_SD**2 * RHO ** np.abs(year - year[:, None])
    np.testing.assert_allclose(covariance, wanted, atol=1e-9)


def test_the_density_of_the_total_loss_is_normalised_for_every_sd():
    """Otherwise the effect's sd would be estimated under another prior than the one that is stated."""
    expected = np.full((YEARS, AGES), 0.5)
    with pm.Model(coords={"year": range(YEARS), "age": range(AGES)}) as graph:
        effect_sd = pm.Flat("effect_sd")
        less_noise_and_effect(pt.as_tensor(expected), SD, effect_sd, RHO, np.ones((YEARS, AGES)), expected)
    loss = graph["cohort_loss"]
    function = graph.compile_fn([graph.logp([loss]), graph.dlogp([loss])], mode="FAST_COMPILE")
    for value in (0.02, 0.4):
        point = {"effect_sd": np.float64(value), "survival_effect_wave": np.zeros(YEARS)}
        steps = np.eye(expected.size).reshape(-1, YEARS, AGES)
        precision = -np.array([function(point | {"cohort_loss": expected + step})[1] for step in steps])
        peak = np.linalg.slogdet(precision / (2 * np.pi))[1] / 2
        assert function(point | {"cohort_loss": expected})[0] == pytest.approx(peak)


@pytest.mark.parametrize(("heavy", "step"), [(True, stats.t(4)), (False, stats.norm())])
def test_the_steps_of_f(heavy, step):
    graph, _, _, point, found = somewhere(flounder().update(process={"heavy_tailed_f": heavy}))
    walk = found["posterior"]["log_overall_f"]
    scale = found["posterior"]["f_step_sd"]
    expected = (step.logpdf(np.diff(walk) / scale) - np.log(scale)).sum()
    expected += stats.norm.logpdf(walk[0], np.log(0.4), 1.5)
    assert evaluate(graph, graph.logp([graph["log_overall_f"]]), point) == pytest.approx(expected)


def test_the_reconstruction_survives_old_ages_that_are_seldom_caught():
    stock = simulate(1, n_ages=14)
    catch = stock.keys["data"]["catch_at_age"].copy()
    old = catch.iloc[10:]
    catch.iloc[10:] = old.where(np.random.default_rng(0).random(old.shape) < 0.4, 0)
    model = ba.load_model(
        stock.keys | {"data": stock.keys["data"] | {"catch_at_age": catch, "plus_group": False}}
    )
    assert 0.5 < reconstruct(model).typical_ssb / stats.gmean(stock.ssb) < 2
