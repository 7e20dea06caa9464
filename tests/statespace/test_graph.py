"""The PyMC graph against a plain loop, and the tape against PyMC's own evaluation."""

import ctypes
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from graphs import by_age, evaluate, somewhere
from helpers import STOCKS, flounder, frame
from scipy import stats

import bayesassess as ba
from bayesassess.sampling.tape import machine
from bayesassess.sampling.tape.engine import TapeEngine
from bayesassess.sampling.tape.operations import WORKSPACES
from bayesassess.sampling.tape.translate import Unsupported
from bayesassess.statespace.support.densities import Correlation, Observed, observe_logs
from benchmarks.calibration import NOTHING_MOVES


def awkward():
    catch, index = frame("pointhead_flounder", "caa").astype(float), frame("pointhead_flounder", "index")
    catch.loc[4, :2000] = catch.loc[2, 2003] = catch[2008] = np.nan
    catch.loc[1, 2012] = catch[2015] = index[2005] = 0
    index[2024] = 1.2
    model = flounder(
        catch_at_age=catch,
        indices=index,
        f_before_spawning=0.3,
        m_before_spawning=0.4,
        catch_weight_at_age=[60, 90, 150, 270],
    )
    priors = {
        "recruit_sd": {"distribution": "gamma", "shape": 3, "rate": 6},
        "f_step_sd": {"distribution": "half_normal", "sd": 1},
        "index_sd": {"distribution": "uniform", "lower": 0.1, "upper": 1},
        "recruit_rho": {"distribution": "beta", "alpha": 2, "beta": 2},
        "mean_f": {"distribution": "lognormal", "median": 0.4, "sd": 0.5},
    }
    process = {"catch_equation": "baranov", "survival_sd": "estimate", "estimate_m": True}
    return model.update(recruitment={"curve": "ricker", "ar1": True}, process=process, priors=priors)


def with_survey(index=(), **keys):
    model = by_age()
    return model.update(index=[model.settings.index[0].model_copy(update=dict(index))], **keys)


# Between them, these take every branch of the model's code.
OPTIONS = {
    "awkward": awkward,
    "by age": by_age,
    "nothing moves": lambda: with_survey({"correlated": False, "exponent": 1.0}, **NOTHING_MOVES),
    "heavy tails, and survival estimated": lambda: with_survey(
        {"drift": "fishery", "exponent": "estimate"}, process={"heavy_tails": True, "survival_sd": "estimate"}
    ),
    "a walk of recruits, and groups of ages": lambda: with_survey(
        {"catchability_groups": (1, 3), "sd_groups": (1, 2, 4)},
        recruitment={"curve": "random_walk"},
        process={"survival_sd": 0, "oldest_share_f": False, "composition_sd_groups": [1, 3]},
    ),
    "regimes, and a corner within the data": lambda: flounder().update(
        recruitment={"corner": "within_data", "regimes": {2010: "poor"}, "years": [2000, 2021]},
        process={"survival_effect": True},
    ),
    "regimes of one parameter": lambda: flounder().update(
        recruitment={
            "curve": "beverton_holt",
            "regimes": {2010: "poor"},
            "regime_parameters": ["a"],
            "lag": 0,
        },
        process={"estimate_m": True},
    ),
    "moulting with no year effects": lambda: ba.load_model("snow_crab").update(
        process={"year_effects": False, "heavy_tailed_f": False}, stages={"net_change_year": None}
    ),
}


@pytest.mark.parametrize("name", [*STOCKS, *OPTIONS])
def test_the_tape_gives_pymcs_density_gradient_and_results(name):
    graph, engine, x, point, found = somewhere(OPTIONS[name]() if name in OPTIONS else ba.load_model(name))
    logp, gradient = np.zeros(1), np.zeros_like(x)
    pointers = (array.ctypes.data_as(ctypes.POINTER(ctypes.c_double)) for array in (x, gradient, logp))
    assert machine.entry_points()[0].ctypes(len(x), *pointers, engine.density.words.ctypes.data) == 0
    density = graph.logp()
    numbers = graph.replace_rvs_by_values([graph["numbers"]])
    expected = evaluate(graph, [density, pm.pytensorf.gradient(density, graph.value_vars), *numbers], point)
    np.testing.assert_allclose(logp, expected[0], rtol=1e-9)
    np.testing.assert_allclose(gradient, expected[1], rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(found["posterior"]["numbers"], expected[2], rtol=1e-9)


def test_a_users_terms_go_on_the_tape_or_are_declined():
    model = flounder()
    with (graph := ba.build_pymc(model)):
        bias = pm.Normal("bias", 0, 0.1)
        pm.LogNormal("eggs", pt.log(graph["ssb"][-2:]) + bias, 0.2, observed=[5000, 6000])
        pm.StudentT("tagging", nu=4, mu=graph["F"][-1, 2], sigma=0.1, observed=0.3)
    graph, engine, x, point, _ = somewhere(model, graph)
    assert engine.density.evaluate(x[None])[0][0] == pytest.approx(evaluate(graph, graph.logp(), point))
    with graph:
        pm.Potential("odd", pt.sin(bias))
    with pytest.raises(Unsupported, match="Sin"):
        TapeEngine(graph)


@pytest.mark.parametrize("name", ["spanish_mackerel", "pointhead_flounder", "round_herring"])
def test_the_graph_is_a_plain_loop_over_cohorts(name):
    model = ba.load_model(name)
    graph, _, _, point, found = somewhere(model)
    stock, given = model.stock, found["posterior"]
    names = ["F", "numbers", "ssb"]
    f, numbers, ssb = evaluate(graph, graph.replace_rvs_by_values([graph[k] for k in names]), point)

    loop = np.zeros_like(numbers)
    loop[0], loop[:, 0] = numbers[0], np.exp(given["log_recruits"]) + stock.hatchery
    for y in range(len(loop) - 1):
        for a in range(len(stock.ages)):
            survivors = loop[y, a] * np.exp(
                -f[y, a] - stock.m[y, a] + 0.1 * given["survival_shock"][y, a] - 0.005
            )
            if a + 1 < len(stock.ages) or stock.plus_group:
                loop[y + 1, min(a + 1, len(stock.ages) - 1)] += survivors
    np.testing.assert_allclose(numbers, loop, rtol=1e-9)
    np.testing.assert_allclose(ssb, (loop * stock.weight * stock.maturity).sum(axis=1), rtol=1e-9)

    catch = loop * (1 - np.exp(-f)) * np.exp(-stock.m / 2)
    landings = stats.norm.logpdf(np.log(stock.landings), np.log((catch * stock.weight).sum(axis=1)), 0.05)
    np.testing.assert_allclose(found["log_likelihood"]["log_landings"], landings, rtol=1e-7)

    # The logistic-normal, as a multivariate normal of log ratios to the youngest age.
    total, sd = 0, np.hypot(given["composition_sd"], 0.05)
    for y, top in enumerate(stock.oldest):
        assert (f[y, top - 1 :] == f[y, top]).all()
        residual = np.log(stock.catch[y, : top + 1] / np.append(catch[y, :top], catch[y, top:].sum()))
        covariance = sd[0] ** 2 + np.diag([sd[1] ** 2] * (top - 1) + [sd[2] ** 2])
        total += stats.multivariate_normal.logpdf(residual[1:] - residual[0], cov=covariance)
    assert found["log_likelihood"]["log_composition"].sum() == pytest.approx(total)

    lag, rho, a, b = model.recruit_lag, given.get("recruit_rho", 0), given["curve_a"], given["curve_b"]
    parents, marginal = ssb[: len(ssb) - lag], given["recruit_sd"] / np.sqrt(1 - rho**2)
    curve = a / 2 * (parents + np.hypot(b, 0.05 * b) - np.hypot(parents - b, 0.05 * b))
    deviation = (
        np.log((loop[:, 0] - stock.hatchery) / np.append([given["typical_recruits"]] * lag, curve))
        + marginal**2 / 2
    )
    expected = stats.norm.logpdf(deviation[:lag], 0, 1.5).sum() + stats.norm.logpdf(
        deviation[lag], 0, marginal
    )
    expected += stats.norm.logpdf(deviation[lag + 1 :], rho * deviation[lag:-1], given["recruit_sd"]).sum()
    assert evaluate(graph, graph.logp([graph["log_recruits"]]), point) == pytest.approx(expected)


def test_a_power_law_index_by_hand(mackerel):
    found = somewhere(mackerel)[-1]
    given, observed = found["posterior"], frame("spanish_mackerel", "index").loc["troll_longline"]
    catchability = given["catchability"][1] * np.exp(given["catchability_drift"][-20:, 1])
    expected = catchability * given["numbers"][-20:, 1:].sum(axis=1) ** given["exponent"][0]
    density = stats.norm.logpdf(np.log(observed), np.log(expected), np.hypot(given["index_sd"][1], 0.05))
    graph, _, _, point, _ = somewhere(mackerel)
    np.testing.assert_allclose(
        evaluate(graph, graph.logp([graph["log_index"]], sum=False)[0], point)[20:40], density
    )


@pytest.mark.parametrize(
    ("kept", "neighbour", "rho", "expected"),
    [
        ([0, 1, 2], [0, 1, 2], [0, 0, 0], 0.472101),
        ([0, 1, 2], [0, 0, 1], [0, 0.5, 0.5**0.5], -0.755008),
        ([0, 2], [0, 0], [0, 0.5**1.5], 0.164806),
    ],
)
def test_errors_correlated_between_ages_by_hand(kept, neighbour, rho, expected):
    residual, sd = np.array([0.3, -0.1, 0.2])[kept], np.array([0.4, 0.2, 0.2])[kept]
    observed = Observed.of(kept, np.full(len(kept), 2000), np.exp(residual), np.array(kept))
    with pm.Model() as graph:
        tensors = map(pt.as_tensor, (np.zeros(len(kept)), sd))
        observe_logs(
            "index", observed, *tensors, Correlation(np.array(neighbour), pt.as_tensor(np.array(rho, float)))
        )
    assert evaluate(graph, graph.logp(), {}) == pytest.approx(expected, abs=1e-6)


def test_more_threads_than_workspaces_get_the_gradients_that_one_does():
    engine = TapeEngine(ba.build_pymc(ba.load_model("round_herring")))
    shape = (3 * machine.N_WORKSPACES, 500, len(engine.start))
    batches = engine.start + np.random.default_rng(0).normal(0, 0.1, shape)
    alone = [engine.density.gradients(points) for points in batches]
    with ThreadPoolExecutor(len(batches)) as threads:
        np.testing.assert_array_equal(list(threads.map(engine.density.gradients, batches)), alone)

    # With every workspace marked as in use, a gradient finds memory of its own.
    words = engine.density.words.copy()
    words[int(words[WORKSPACES]) :] = 1
    np.testing.assert_array_equal(replace(engine.density, words=words).gradients(batches[0]), alone[0])
