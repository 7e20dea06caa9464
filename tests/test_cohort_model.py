import numpy as np
import pytest

import bayesassess as ba
from bayesassess.life_cycles.moulting.cohort_model import CohortModel
from bayesassess.population import solve


@pytest.fixture(scope="module")
def crab():
    return ba.load_model("snow_crab", stages={"cohort_model": {"bootstrap": 0}})


def test_simulated_truth_is_recovered(crab):
    cohorts = CohortModel(crab)
    truth = cohorts.start + 0.1 * np.random.default_rng(1).uniform(-1, 1, len(cohorts.start))
    made = np.random.default_rng(2).normal(cohorts.log_seen(truth), 0.002)
    (found,), (converged,) = cohorts.fit(made[None], cohorts.start)
    assert converged
    np.testing.assert_allclose(
        cohorts.numbers(found)[:, cohorts.modelled], cohorts.numbers(truth)[:, cohorts.modelled], rtol=0.01
    )


def test_a_bounded_search_stops_at_its_bound():
    goals = np.array([[1.0, 2.0], [3.0, -2.0]])

    def residuals(x, which):
        return np.concatenate([x - goals[which], np.ones_like(x)], axis=-1)

    found, settled = solve.least_squares(residuals, np.ones((2, 2)), np.array([-np.inf, 0]))
    assert settled.all() and found == pytest.approx(np.array([[1, 2], [3, 0]]), abs=1e-3)


def test_without_a_bootstrap_there_are_no_limits(crab):
    advice = ba.advise(ba.fit_deterministic(crab), projection={"replicates": 50})
    table = advice.tables["cohort_model"]
    assert table["estimate"].gt(0).all() and table[["p05", "p95"]].isna().all(axis=None)
    assert len(ba.plot.cohort_model(advice, "male_11").get_lines()) == 2
    with pytest.raises(ba.InputError, match="male_11_terminal"):
        ba.plot.cohort_model(advice, "male_99")


def test_only_a_terminal_stage_can_be_left_out():
    with pytest.raises(ba.InputError, match="leave_out.*male_11 is not a terminal stage"):
        ba.load_model("snow_crab", stages={"cohort_model": {"leave_out": ["male_11"]}})
