import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

import bayesassess as ba
from bayesassess.life_cycles.moulting.cohort_model import CohortModel, cohort_model_tables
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


def test_gaps_in_the_survey_and_the_catch_are_bridged(crab):
    def biomass(model):
        table = cohort_model_tables(model, 1)["cohort_model"]
        assert table["converged"].all()
        return table.query("quantity == 'biomass_tonnes'")["estimate"].to_numpy()

    survey, catch = (
        pd.read_csv(ROOT / "data" / "snow_crab" / f"{name}.csv")
        for name in ("survey_numbers", "catch_by_category")
    )
    gaps = {"survey_numbers": survey.query("year != 2005"), "catch_by_category": catch.query("year != 2010")}
    assert biomass(crab.update(data=gaps)) == pytest.approx(biomass(crab), rel=0.15)


def test_only_a_terminal_stage_can_be_left_out():
    with pytest.raises(ba.InputError, match="leave_out.*male_11 is not a terminal stage"):
        ba.load_model("snow_crab", stages={"cohort_model": {"leave_out": ["male_11"]}})
