import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bayesassess as ba
from bayesassess.deterministic.cohort import CohortAnalysis
from bayesassess.life_cycles.moulting.stages import stage_cycle
from bayesassess.population import curves
from bayesassess.population.catch import caught_share
from bayesassess.population.cohorts import accumulate, diagonals, numbers_at_age, pool
from bayesassess.population.per_recruit import Biology
from bayesassess.population.stages import all_surveys, next_survey

seeded = settings(derandomize=True, deadline=None, max_examples=30, database=None)


def test_catch_equations_by_hand():
    assert caught_share(np.log(2), 2 * np.log(2), "pope") == pytest.approx(0.25)
    assert caught_share(np.log(2), np.log(2), "baranov") == pytest.approx(0.375)


def test_curves_by_hand():
    ssb = np.array([0.0, 50, 100, 400])
    np.testing.assert_allclose(curves.recruits("hockey_stick", ssb, 2, 100), [0, 100, 200, 200])
    np.testing.assert_allclose(
        curves.recruits("hockey_stick", ssb, 2, 100, 0.05), [0, 100, 195, 200], rtol=2e-3
    )
    np.testing.assert_allclose(curves.recruits("beverton_holt", ssb, 2, 0.01), [0, 200 / 3, 100, 160])
    np.testing.assert_allclose(curves.recruits("ricker", ssb[2], 2, 0.01), 200 / np.e)


@pytest.mark.parametrize(("curve", "b"), [("hockey_stick", 100), ("beverton_holt", 0.01), ("ricker", 0.01)])
def test_equilibrium_replaces_itself(curve, b):
    ssb = curves.equilibrium_ssb(curve, 2, b, 3)
    assert 3 * curves.recruits(curve, ssb, 2, b) == pytest.approx(ssb)
    assert curves.equilibrium_ssb(curve, 2, b, 0.4) == 0


def test_steepness_by_hand():
    assert curves.steepness("beverton_holt", 2, 0.01, 500) == pytest.approx(0.6)  # a p / (4 + a p), a p = 6
    assert curves.steepness("hockey_stick", 2, 100, 600) == pytest.approx(5 / 6)


def test_per_recruit_by_hand():
    half, none = np.full(2, np.log(2)), np.zeros(2)
    biology = Biology(
        np.array([1.0, 2]), np.array([1.0, 3]), np.array([0.0, 1]), half, none, none, True, "pope"
    )
    assert biology.spr(0.0) == pytest.approx(2)  # survivors 1/2 + 1/4 + ... = 1
    assert biology.spr_percent(half) == pytest.approx(100 / 3)  # 1/4 + 1/16 + ... = 1/3
    assert biology.ypr(half) == pytest.approx((1 + 3 / 3) * 0.5 / np.sqrt(2))
    assert biology.multiple_for_spr(half[None] / 4, 100 / 3) == pytest.approx(4)


def test_a_long_heavily_fished_plus_group_stays_finite():
    assert accumulate(np.ones(300), np.full(300, 4.0))[-1] == pytest.approx(1 / (1 - np.exp(-4)))


@seeded
@given(
    st.integers(0, 999),
    st.integers(4, 7),
    st.sampled_from(["pope", "baranov"]),
    st.booleans(),
    st.integers(-2, 2),
)
def test_vpa_undoes_the_forward_model(seed, n_ages, equation, plus_group, change):
    rng, n_years = np.random.default_rng(seed), 12
    oldest = np.full(n_years, n_ages - 1)
    if plus_group:
        oldest[6:] -= max(change, 0)
        oldest[:6] -= max(-change, 0)
    f = rng.uniform(0.1, 1, (n_years, n_ages))
    f = f[:, np.minimum(np.arange(n_ages), oldest.min() - 1)]
    m = np.full_like(f, 0.3)
    numbers = numbers_at_age(
        rng.normal(5, 1, n_years), rng.normal(4, 1, n_ages - 1), f + m, diagonals(*f.shape), plus_group
    )
    analysis = CohortAnalysis(
        pool(numbers * caught_share(f, m, equation), oldest), m, oldest, plus_group, equation
    )
    found_numbers, found_f = analysis.run(f[-1:, : oldest[-1]])
    np.testing.assert_allclose(found_numbers[0], pool(numbers, oldest), rtol=1e-6)
    np.testing.assert_allclose(found_f[0], f, rtol=1e-6)


def test_stages_at_once_equal_stages_year_by_year():
    cycle = stage_cycle(ba.load_model("snow_crab").settings, {"male": 9, "female": 9})
    rng, n_stages = np.random.default_rng(0), len(cycle.stages)
    recruits, f = rng.uniform(1, 9, (8, 2)), rng.uniform(0, 1, (8, n_stages))
    initial, rate, share = (
        rng.uniform(1, 9, n_stages - 2),
        rng.uniform(0.3, 1, 6),
        np.array([0, 0.1, 0.2, 1, 0, 1]),
    )
    found = all_surveys(
        cycle.steps, dict(enumerate(recruits.T)), initial, f, rate, share, cycle.terminal_mortality
    )
    numbers = np.append(recruits[0], initial)
    for y in range(8):
        numbers[:2] = recruits[y]
        np.testing.assert_allclose(found[y], numbers)
        numbers = next_survey(cycle, numbers, f[y], rate, share)
