"""Real fits: convergence, agreement with others' results, and recovery of a known truth."""

from dataclasses import replace
from types import SimpleNamespace

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytest
from helpers import STOCKS, flounder, frame, outside

import bayesassess as ba
from bayesassess.diagnostics.self_test import simulate as simulate_from
from bayesassess.diagnostics.warnings.cryptic import cryptic_biomass
from bayesassess.draws import history
from benchmarks.operating_model import simulate
from validation.figure import published
from validation.posterior import (
    arctic_haddock,
    autumn_squid,
    coverage,
    distance,
    landings_misfit,
    north_sea_cod,
    ssb_band,
    yearly_change,
)

pytestmark = pytest.mark.sampling


def converged(model, seed=1):
    fit = ba.sample(model, seed, progress=False)
    assert fit.converged, fit.convergence
    return fit


@pytest.mark.parametrize("name", STOCKS)
def test_bundled_stocks_converge_and_fit_their_landings(posterior, name):
    fit = posterior(name)
    assert fit.converged, fit.convergence
    assert landings_misfit(fit) < 0.1


@pytest.mark.parametrize("name", STOCKS[:3])
def test_the_published_ssb_lies_in_the_band(posterior, name):
    assert coverage(posterior(name), published(name, "summary")["ssb_tonnes"]) >= 0.85


def test_assumptions_are_stated(posterior):
    assert "rest on the assumption about F" in posterior("round_herring").notes[0]
    assert "rests on the stated prior" in posterior("flying_squid").notes[0]


def test_arviz_agrees_with_the_gate_and_has_pointwise_likelihoods(posterior):
    fit = posterior("pointhead_flounder")
    free = fit.idata["posterior"].attrs["free_variables"]
    summary = az.summary(fit.idata, var_names=free, kind="diagnostics")
    assert (summary["r_hat"].max(), summary["ess_bulk"].min()) == pytest.approx(
        (fit.convergence.max_rhat, fit.convergence.min_ess_bulk), rel=1e-3
    )
    assert az.loo(fit.idata, var_name="log_index", pointwise=True).elpd_i.shape == (23,)


@pytest.mark.filterwarnings("ignore:Numba will use object mode")
def test_predictive_checks_work(posterior):
    fit = posterior("pointhead_flounder")
    with ba.build_pymc(fit.model):
        prior = pm.sample_prior_predictive(30, random_seed=1, compile_kwargs={"mode": "FAST_COMPILE"})
        some = fit.idata.isel(draw=slice(25), missing_dims="ignore")
        later = pm.sample_posterior_predictive(
            some, random_seed=1, progressbar=False, compile_kwargs={"mode": "FAST_COMPILE"}
        )
    for name, observed in fit.idata["observed_data"].items():
        assert prior["prior_predictive"][name].std("draw").min() > 0
        low, high = later["posterior_predictive"][name].quantile([0.025, 0.975], ("chain", "draw"))
        assert ((low < observed) & (observed < high)).mean() > 0.85


def test_ssb_and_a_hyperstable_exponent_are_recovered():
    stock = simulate(11, "hyperstable_cpue", n_years=45, exponent=0.5, index_sd=0.08)
    index = [stock.keys["index"][0] | {"exponent": "estimate"}, stock.keys["index"][1]]
    fit = converged(stock.model.update(index=index))
    low, high = fit.draws["exponent"].sel(series="cpue").quantile([0.025, 0.975])
    assert low < 0.5 < high < 0.8
    assert coverage(fit, stock.ssb) >= 0.8
    assert distance(fit, stock.ssb) < 0.1


@pytest.mark.parametrize("case", [{"seed": 1, "selectivity_sd": 0}, {"seed": 2, "first_age": 3}], ids=str)
def test_basic_keys_suffice(case):
    stock = simulate(**case)
    assert coverage(converged(stock.model), stock.ssb) >= 0.8


@pytest.mark.long
def test_seventy_years_eleven_ages_and_four_surveys(tmp_path):
    stock, rng = simulate(3, n_years=70, n_ages=11, first_age=1), np.random.default_rng(3)
    data, numbers = stock.model.stock, stock.truth.draws["numbers"].values[0]

    def rows(values):
        return pd.DataFrame(values).to_csv(sep=" ", header=False, index=False)

    for name, values in {"cn": data.catch, "sw": data.weight, "mo": data.maturity, "nm": data.m}.items():
        (tmp_path / f"{name}.dat").write_text(f"simulated\n1 2\n1955 2024\n1 11\n1\n{rows(values)}")
    fleets = ""
    for k, (years, ages) in enumerate([(40, 8), (30, 6), (25, 9), (15, 3)]):
        seen = numbers[-years:, :ages] * rng.uniform(0.01, 0.1, ages) * rng.lognormal(0, 0.3, (years, ages))
        fleets += f"Survey {k}\n{2025 - years} 2024\n1 1 0 0\n1 {ages}\n{rows(np.c_[np.ones(years), seen])}"
    (tmp_path / "survey.dat").write_text(f"simulated\n104\n{fleets}")
    assert coverage(converged(ba.load_model({"name": "large", "data": {"ices": tmp_path}})), stock.ssb) >= 0.8


@pytest.mark.long
def test_north_sea_cod_agrees_with_sam(cod):
    fit, theirs = cod, north_sea_cod(outside("ices_north_sea_cod"))[1]
    assert fit.converged and distance(fit, theirs) <= 0.065
    # The survey's extra year starts the projection.
    first = ba.advise(fit, projection={"replicates": 4000}).trajectories["mean_numbers_thousands"][0, 0]
    np.testing.assert_allclose(first, fit.draws["next_numbers"].mean("draw"))


def test_the_real_autumn_squid_agrees_with_samuika():
    model, theirs = autumn_squid(outside("squid"))
    assert coverage(converged(model), theirs) >= 0.85


def test_the_crab_model_is_smoother_than_the_survey_and_recovers_a_truth(posterior):
    fit = posterior("snow_crab")
    assert yearly_change(fit) < yearly_change(ba.fit_deterministic(fit.model)) / 2
    truth = fit.draws.isel(draw=[1234])
    refit = converged(simulate_from(fit.model, truth, np.random.default_rng(5)))
    assert coverage(refit, history(fit.model, truth)["ssb_tonnes"].values[0]) >= 0.8
    np.testing.assert_allclose(
        refit.draws["transition_rate"].median("draw"), truth["transition_rate"][0], rtol=0.25
    )
    np.testing.assert_allclose(
        refit.draws["terminal_share"].median("draw"), truth["terminal_share"][0], atol=0.03
    )


def test_units_do_not_matter():
    tables = {"catch_at_age": ("caa", 1e-3), "weight_at_age": ("waa", 1e-3), "indices": ("index", 1e3)}
    rescaled = {key: frame("pointhead_flounder", name) * factor for key, (name, factor) in tables.items()}
    first, second = (
        ssb_band(converged(model))
        for model in (flounder(), flounder(**rescaled, catch_unit="millions", weight_unit="kg"))
    )
    np.testing.assert_allclose(first, second, rtol=0.04)
    np.testing.assert_allclose(first[1], second[1], rtol=0.02)


def test_gaps_zeros_and_a_leading_index(posterior):
    catch, index = frame("pointhead_flounder", "caa").astype(float), frame("pointhead_flounder", "index")
    catch.loc[2, 2003] = catch[2008] = np.nan
    catch.loc[1, 2012] = index[2005] = 0
    low, high = (
        converged(flounder(catch_at_age=catch, indices=index.assign(**{"2024": value})))
        for value in (0.5, 4.0)
    )
    assert ssb_band(high)[1, -1] > 1.1 * ssb_band(low)[1, -1]
    assert coverage(low, ssb_band(posterior("pointhead_flounder"))[1]) > 0.7
    with pytest.raises(ba.InputError, match="VPA needs every catch"):
        ba.compare(low)


def test_the_comparison_keeps_shift_and_widening_apart(comparison):
    found = comparison("spanish_mackerel")
    rows = found.breakdown.set_index("step")
    assert list(rows["effect"]) == ["baseline", "shift", "widening", "widening"]
    assert rows["prob_above_target_percent"].iloc[0] == pytest.approx(65, abs=3)
    assert rows["prob_above_target_percent"].iloc[-1] == found.posterior.table().at["β = 0.8", 2036]
    near, far = (rows[f"{when}ssb_p95_tonnes"] - rows[f"{when}ssb_p05_tonnes"] for when in ("abc_year_", ""))
    assert (
        near["present_state"] > 1.3 * near["central_estimate"] and far["curve"] > 1.3 * far["present_state"]
    )
    assert found.history.query("quantity == 'ssb_tonnes'")["deterministic"].iloc[-1] == pytest.approx(
        4071, rel=0.005
    )
    assert "reference_points" in comparison("round_herring").steps


@pytest.mark.long
def test_the_haddocks_last_years_agree_with_sam():
    model, theirs = arctic_haddock(outside("ices_arctic_haddock"))
    np.testing.assert_allclose(ssb_band(converged(model))[1, -5:], theirs[-5:], rtol=0.3)


def test_a_corner_beyond_the_data_warns_and_can_be_held_within(comparison):
    assert "corner_beyond_data" in [warning.code for warning in comparison("spanish_mackerel").warnings]
    fit = ba.sample(flounder().update(recruitment={"corner": "within_data"}), quick=True, progress=False)
    assert (fit.draws["curve_b"] <= history(fit.model, fit.draws)["ssb_tonnes"].max("year") * 1.001).all()


def test_a_posterior_far_from_the_vpa_warns(posterior):
    fit = posterior("pointhead_flounder")
    inflated = replace(fit, draws=fit.draws.assign(numbers=3 * fit.draws["numbers"]))
    codes = [[warning.code for warning in ba.advise(own).warnings] for own in (fit, inflated)]
    assert "far_from_deterministic" not in codes[0] and "far_from_deterministic" in codes[1]


def test_spawners_that_nothing_sees_warn():
    stock = simulate(1, "unsurveyed_old_ages")
    draws = stock.truth.draws.copy(deep=True)
    assert cryptic_biomass(SimpleNamespace(model=stock.model, fit=stock.truth)) is None
    draws["numbers"].values[..., 7:] *= 30
    draws["F"].values[..., 7:] /= 30
    assert "may not exist" in cryptic_biomass(
        SimpleNamespace(model=stock.model, fit=replace(stock.truth, draws=draws))
    )


def test_a_hyperstable_index_that_is_fitted_as_proportional_warns():
    model = simulate(11, "hyperstable_cpue", n_years=45, exponent=0.3, index_sd=0.08).model
    fit = ba.sample(model, quick=True, progress=False)
    assert "exponent_contradicted" in [warning.code for warning in ba.advise(fit).warnings]
