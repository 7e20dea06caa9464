"""The gate, the retries and the two engines."""

import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest

import bayesassess as ba
from bayesassess.inputs.settings.estimation import Sampler
from bayesassess.sampling.attempts import Effort, until_converged
from bayesassess.sampling.engine import Chains
from bayesassess.sampling.engines import CompiledEngine, engine_for
from bayesassess.sampling.gate import judge

GOOD, CALM = np.random.default_rng(0).normal(size=(4, 1000, 2)), np.zeros((4, 1000), bool)


@pytest.mark.parametrize(
    ("draws", "diverging", "problem"),
    [
        (GOOD + np.arange(4)[:, None, None], CALM, "R-hat of x"),
        (np.repeat(GOOD[:, :50], 20, axis=1), CALM, "bulk ESS of x"),
        (GOOD * 0, CALM, "of x"),
        (GOOD, np.eye(4, 1000, dtype=bool), "4 draws diverged"),
        (GOOD[:, :900], CALM, "missing"),
        (np.where(GOOD > 3, np.nan, GOOD), CALM, "missing"),
    ],
)
def test_the_gate(draws, diverging, problem):
    assert judge({"x": GOOD}, CALM, 1000).converged
    verdict = judge({"x": draws}, diverging, 1000)
    assert not verdict.converged and problem in str(verdict)


def test_a_divergence_between_kept_draws_still_counts():
    diverging = np.arange(6)[None] == 3
    kept = Chains(
        np.arange(6.0).reshape(1, 6, 1), {"diverging": diverging, "n_steps": np.full((1, 6), 7)}
    ).thinned(2)
    assert kept.position.ravel().tolist() == [0, 2, 4]
    assert kept.statistics["diverging"].tolist() == [[False, True, False]]
    assert kept.statistics["n_steps"].tolist() == [[14, 14, 14]]


def attempts(diverges, plan, centres=lambda attempt: 0, depths=lambda attempt: 0):
    """Chains of a standard normal around `centres`, whose log density is lower by `depths`."""
    calls = []

    def run(draws, seed, **options):
        calls.append((draws, round(options["target_accept"], 3)))
        values = np.random.default_rng(seed).normal(size=(4, draws))
        statistics = {
            "diverging": np.full((4, draws), diverges(options["target_accept"])),
            "logp": -(values**2) / 2 - np.reshape(depths(len(calls)), (-1, 1)),
        }
        return Chains((values + np.reshape(centres(len(calls)), (-1, 1)))[..., None], statistics)

    def evaluate(group, position):
        return {"x": position[..., 0]} if group == "free" else {}

    engine = SimpleNamespace(run=run, evaluate=evaluate, learns=False)
    return calls, until_converged(
        engine, Effort(**plan.model_dump(exclude={"thin"})), 10_000, 1, lambda _: None
    )[1]


def test_divergences_bring_smaller_steps_within_a_bound():
    calls, verdict = attempts(lambda accept: accept < 0.95, Sampler())
    assert calls == [(1000, 0.9), (1000, 0.967)] and verdict.converged
    calls, verdict = attempts(lambda _: True, Sampler(max_attempts=3))
    assert len(calls) == 3 and not verdict.converged


def test_too_few_draws_bring_more():
    calls, verdict = attempts(lambda _: False, Sampler(draws=60))
    assert [draws for draws, _ in calls[:2]] == [60, 120] and verdict.converged


@pytest.mark.parametrize(("depth", "converged"), [(0, False), (50, True)])
def test_a_mode_that_an_earlier_attempt_found_is_remembered_unless_it_is_far_less_likely(depth, converged):
    def first_attempt_only(value):
        return lambda attempt: [0, 0, 0, value * (attempt == 1)]

    calls, verdict = attempts(lambda _: False, Sampler(), first_attempt_only(12), first_attempt_only(depth))
    assert len(calls) == 2 and verdict.converged == converged
    assert ("second mode" in str(verdict)) != converged


@pytest.mark.sampling
@pytest.mark.long
def test_a_damaged_cache_is_rebuilt(tmp_path):
    script = "from bayesassess.sampling.tape.machine import entry_points; print(entry_points()[0].cache_hits)"

    def hits():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return int(subprocess.check_output([sys.executable, "-c", script], env=environment))

    assert (hits(), hits()) == (0, 1)
    code = next(tmp_path.rglob("*_logp*.nbc"))
    damaged = bytearray(code.read_bytes())
    damaged[2000] ^= 1
    code.write_bytes(damaged)
    assert (hits(), hits()) == (0, 1)


@pytest.mark.sampling
def test_the_seed_alone_decides_the_draws():
    model = ba.load_model("flying_squid")
    one, two, other = (
        ba.sample(model, seed, quick=True, progress=False, cores=cores)
        for seed, cores in ((3, 1), (3, 2), (4, 2))
    )
    assert one.draws.equals(two.draws) and not one.draws.equals(other.draws)
    assert one.draft and "DRAFT" in one.cautions and one.converged


@pytest.mark.sampling
def test_a_model_that_the_tape_declines_is_compiled_by_pytensor():
    with pm.Model() as graph:
        pm.Normal("y", pt.arcsinh(pt.sinh(x := pm.Normal("x"))) + 0 * pt.sin(x), observed=[2.0])
    said = []
    engine = engine_for(graph, said.append)
    assert type(engine) is CompiledEngine and "Compiling with PyTensor" in said[-1]
    assert "could not go on the tape" in engine.notes[0]
    position = engine.run(chains=2, draws=1000, seed=1, progress_bar=False).position
    groups = {name: engine.evaluate(name, position) for name in ("posterior", "log_prior", "log_likelihood")}
    x = groups["posterior"]["x"]
    assert (x.mean(), x.var()) == pytest.approx((1, 0.5), abs=0.1)
    np.testing.assert_allclose(groups["log_prior"]["x"], -(x**2 + np.log(2 * np.pi)) / 2)
    assert groups["log_likelihood"]["y"].shape == (2, 1000, 1)


@pytest.mark.sampling
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_leaves_no_result(tmp_path):
    command = [
        sys.executable,
        "-m",
        "bayesassess",
        "run",
        "spanish_mackerel",
        "--out",
        tmp_path,
        "--set",
        "sampler.draws=40000",
    ]
    # A shell's background job inherits an ignored SIGINT.
    process = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    next(line for line in process.stderr if line.startswith("Sampling"))
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(1)
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 130
    assert "Traceback" not in process.stderr.read() and not list(tmp_path.iterdir())


def test_a_discrete_variable_is_refused_by_name():
    with pm.Model() as graph:
        pm.Bernoulli("switch", 0.5)
    with pytest.raises(ba.InputError, match="switch.*discrete"):
        engine_for(graph, print)
