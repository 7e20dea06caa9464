"""What an index measures, on simulated stocks without observation error, whose truth the VPA must give back."""

import functools

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, outside

import bayesassess as ba
from bayesassess.deterministic.cohort import CohortAnalysis
from bayesassess.deterministic.stock_recruit import fit_regimes
from bayesassess.deterministic.tuning import Tuning
from bayesassess.draws import history
from bayesassess.inputs.index_design import index_design, last_seen_year, prediction_design
from bayesassess.inputs.settings.recruitment import Recruitment
from bayesassess.population.catch import caught_share

CASES = ROOT / "tests" / "fixtures" / "cases"
OLD_AGES = "survey-ages-beyond-plus-group"
TRUTH = pd.read_csv(CASES / "base" / "truth.csv", index_col="year")
near = functools.partial(pytest.approx, rel=0.001)


def load(case, **changes):
    return ba.load_model(CASES / case / "model.toml", **changes)


def last(fit, quantity="ssb_tonnes"):
    return history(fit.model, fit.draws)[quantity].values[0, -1]


def abc(fit):
    """Fmsy is simulated, and the cases' ABCs come from the command line, whose seed is 1."""
    advice = ba.advise(fit, seed=1, harvest_rule={"betas": [0.8], "beta_step": 0.5})
    return advice.abc["abc_tonnes"].item()


def codes(notes):
    return {note.code for note in notes}


def survey(oldest=8):
    rows = pd.read_csv(CASES / OLD_AGES / "index.csv")
    rows["age"] = rows["age"].str.rstrip("+").astype(int)
    return rows.query("age <= @oldest")


def test_survey_ages_inside_the_plus_group_are_summed():
    fit = ba.fit_deterministic(load(OLD_AGES))
    assert last(fit) == near(4848)
    assert abc(fit) == near(2059)
    np.testing.assert_allclose(fit.draws["catchability"], 0.001, rtol=1e-3)
    assert "survey_ages_are_summed" in codes(fit.model.notes)


def test_a_true_age_is_never_compared_with_the_plus_group_unannounced():
    model = load(OLD_AGES, data={"indices": survey(5)})
    assert "oldest_age_is_taken_as_plus_group" in codes(model.notes)
    model = model.update(index={"trawl": {"plus_group": False}})
    assert "true_age_is_left_out" in codes(model.notes)
    assert last(ba.fit_deterministic(model)) == near(4848)


def test_survey_ages_follow_a_plus_group_that_changes():
    catch = pd.read_csv(CASES / OLD_AGES / "caa.csv", index_col=0)
    early = catch.columns[:8]
    catch.loc["4", early] += catch.loc["5+", early]
    catch.loc["5+", early] = np.nan
    design = index_design(load(OLD_AGES, data={"catch_at_age": catch}))
    values = design.observations.query("year == 2005")["value"]
    given = survey().query("year == 2005")["value"].to_numpy()
    np.testing.assert_allclose(values, [*given[:3], given[3:].sum()])


def test_the_vpa_weights_an_index_by_its_stated_errors():
    for use in ("whole", "relative", "added"):
        fit = ba.fit_deterministic(load("vpa-ignores-index-cv", index={"trawl": {"known_variance": use}}))
        # The false value keeps up to 0.4% of the weight of any other, so it still pulls a little.
        assert last(fit) == near(2773, rel=0.005), use
    assert "vpa_uses_stated_variances" in codes(fit.notes)
    # That pull is enough to move the hockey stick's corner to another year's SSB, so the exact data's curve is held.
    exact = ba.fit_deterministic(fit.model.update(index={"trawl": {"omit_years": [2024]}})).draws
    curve = {"a": exact["curve_a"].item(), "b": exact["curve_b"].item(), "sd": exact["recruit_sd"].item()}
    held = ba.fit_deterministic(fit.model.update(recruitment={"adopted": curve}))
    assert abc(held) == near(659, rel=0.01)


@pytest.mark.parametrize("use", ["added", "relative"])
def test_a_weighted_fit_is_the_maximum_of_the_likelihood(use):
    from scipy.optimize import minimize
    from scipy.stats import norm

    model = load("vpa-ignores-index-cv", index={"trawl": {"known_variance": use, "exponent": "estimate"}})
    draws = ba.fit_deterministic(model).draws
    tuning = Tuning(model)
    log_index = tuning.log_index + np.random.default_rng(1).normal(0, 0.3, len(tuning.log_index))
    fit = tuning.fit(draws["numbers"].values, draws["F"].values, log_index)
    x = np.log(tuning.design.abundance(draws["numbers"].values[0], draws["F"].values[0], model.stock.m))

    def minus_log_likelihood(p):
        return -norm.logpdf(
            log_index, p[0] + p[1] * (x - x.mean()), tuning.design.known.sd(np.exp(p[2]))
        ).sum()

    best = minimize(minus_log_likelihood, [log_index.mean(), 1, 0])
    assert fit.objective.item() == pytest.approx(best.fun, abs=1e-6)
    assert fit.exponent.item() == near(best.x[1]) and fit.sd.item() == near(np.exp(best.x[2]))


def test_the_vpa_shares_parameters_within_groups_of_ages():
    rows = survey()
    rows["value"] *= np.exp(np.random.default_rng(1).normal(0, 0.1, len(rows)))
    groups = {
        "catchability_groups": [1, 3],
        "sd_groups": [1, 2],
        "exponent_groups": [1],
        "exponent": "estimate",
    }
    model = load(OLD_AGES, data={"indices": rows}, index={"trawl": groups}, vpa={"objective": "likelihood"})
    draws = ba.fit_deterministic(model).draws
    for name, expected in (
        ("catchability", [0, 0, 1, 1, 1]),
        ("index_sd", [0, 1, 1, 1, 1]),
        ("exponent", [0] * 5),
    ):
        assert list(pd.factorize(draws[name].values[0].round(12))[0]) == expected


def test_an_index_of_wild_recruits():
    with pytest.raises(ba.InputError, match="wild_only = true"):
        ba.fit_deterministic(load("wild-recruit-index"))
    fit = ba.fit_deterministic(load("wild-recruit-index", index={"wild_juveniles": {"wild_only": True}}))
    assert last(fit) == near(3553) and last(fit, "recruits_thousands") == near(9749)
    assert fit.draws["catchability"].item() == near(0.001)
    with pytest.raises(ba.InputError, match="max_age = 1"):
        fit.model.update(index={"wild_juveniles": {"max_age": 3}})


def test_an_omitted_year_is_left_out():
    model = load("vpa-ignores-index-cv", data={"index_cv": None}, index={"trawl": {"omit_years": ["last"]}})
    assert last(ba.fit_deterministic(model)) == near(2773)


def test_regimes_with_autocorrelated_deviations():
    fit = ba.fit_deterministic(load("regimes-with-ar1"))
    plain = ba.fit_deterministic(fit.model.update(recruitment={"ar1": False}))
    np.testing.assert_allclose(fit.draws["regime_curve_a"], plain.draws["regime_curve_a"])
    assert 0 < abs(fit.draws["recruit_rho"].item()) < 2 / np.sqrt(19)  # two standard errors of no correlation
    assert abc(fit) == near(373, rel=0.05)


@pytest.mark.parametrize("how", ["after", "inside"])
def test_an_autocorrelation_is_told_from_a_change_of_regime(how):
    rng = np.random.default_rng(2)
    regime = np.repeat([0, 1], 200)
    deviation = np.zeros(400)
    for year in range(1, 400):
        deviation[year] = 0.5 * deviation[year - 1] + rng.normal(0, [0.2, 0.4][regime[year]])
    ssb = rng.uniform(1, 10, 400)
    recruits = np.array([8.0, 2.0])[regime] * ssb / (1 + 0.5 * ssb) * np.exp(deviation)
    settings = Recruitment(curve="beverton_holt", regimes={1: "poor"}, ar1=True, ar1_fit=how)
    rich, poor = fit_regimes(ssb, recruits, regime, settings)
    assert rich.rho == poor.rho == pytest.approx(0.5, abs=0.09)  # two standard errors
    assert [rich.sd, poor.sd] == near([0.2, 0.4], rel=0.1)


@pytest.fixture(scope="module", params=["by age", "one series"])
def with_pre_recruits(request):
    """The base stock, tuned only by age 0, which foretells 30,000 thousand recruits in 2025 and 2,000 in 2026."""
    recruits = [*TRUTH["recruits_thousands"].iloc[1:], 30_000, 2_000]
    rows = pd.DataFrame({"index": "larvae", "year": range(2005, 2026), "value": np.array(recruits) / 100})
    entry = {"name": "larvae", "tracks": "numbers", "exponent": 1}
    if request.param == "by age":
        return load("base", data={"indices": rows.assign(age=0)}, index=[entry])
    return load("base", data={"indices": rows}, index=[entry | {"min_age": 0, "max_age": 0}])


def test_fish_below_the_first_age_are_an_index_of_their_cohort(with_pre_recruits):
    fit = ba.fit_deterministic(with_pre_recruits)
    assert last(fit) == near(3734) and fit.draws["catchability"].item() == near(0.01)
    assert "index_counts_pre_recruits" in codes(fit.model.notes)
    assert last_seen_year(fit.model) == 2025


def test_every_year_of_every_series_can_be_predicted():
    rows = survey().query("year != 2010 and year < 2023")
    rows = pd.concat([rows, rows.query("age == 1").assign(age=0)])
    design = prediction_design(load(OLD_AGES, data={"indices": rows}))
    points = design.observations
    assert list(design.series["age"]) == [0, 1, 2, 3, 4, 5]
    assert list(points["year"]) == list(range(2005, 2026)) * 6
    assert set(points.loc[points["value"].isna(), "year"]) == {2010, 2023, 2024, 2025}
    assert list(points["stock_year"] - points["year"]) == [1] * 21 + [0] * 105


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("equation", ["pope", "baranov"])
@pytest.mark.parametrize("closed", [[], [5]])
def test_ages_that_share_an_f_are_traced_back_together(plus_group, equation, closed):
    rng = np.random.default_rng(3)
    f = np.outer(rng.uniform(0.2, 0.6, 12), [0.2, 0.6, 0.9, 1, 1, 1, 1, 1])
    f[closed] = 0
    m = np.full(f.shape, 0.2)
    numbers = rng.uniform(500, 1500, f.shape)
    for year in range(1, 12):
        survivors = numbers[year - 1] * np.exp(-f[year - 1] - 0.2)
        numbers[year, 1:] = survivors[:-1]
        numbers[year, -1] += plus_group * survivors[-1]
    catch = numbers * caught_share(f, m, equation)
    analysis = CohortAnalysis(catch, m, np.full(12, 7), plus_group, equation, shared_from=3)
    found, _ = analysis.run(f[-1:, :4])
    np.testing.assert_allclose(found[0], numbers, rtol=1e-6)


def test_zero_catches_at_old_ages_do_not_fill_the_stock_with_fish():
    model = ba.load_model(outside("icelandic_haddock") / "model.toml")
    fit = ba.fit_deterministic(model)
    assert last(fit) == near(72_366, rel=0.1)  # the official SSB, from another method
    assert "sparse_old_ages_share_f" in codes(fit.notes)
    each_alone = ba.fit_deterministic(model.update(vpa={"share_f_from_age": 13}))
    assert {"terminal_f_is_implausible", "oldest_f_vanishes"} <= codes(each_alone.notes)


def test_fish_below_the_first_age_foretell_the_coming_recruits(with_pre_recruits):
    advice = ba.advise(ba.fit_deterministic(with_pre_recruits), harvest_rule={"betas": [0.8]})
    recruits = advice.trajectories["mean_numbers_thousands"].sel(scenario=advice.headline, age=1).to_series()
    # The index's sd is held at 0.01 or more, so the curve keeps a thousandth of the weight.
    assert [recruits[2025], recruits[2026]] == near([30_000, 2_000], rel=0.005)
    assert 5_000 < recruits[2027] < 15_000
