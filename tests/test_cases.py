"""Simulated stocks without observation error, each with one thing that is easy to get wrong."""

import functools
import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, cli

import bayesassess as ba
from bayesassess.inputs.index_design import index_design

CASES = ROOT / "tests" / "fixtures" / "cases"
near = functools.partial(pytest.approx, rel=0.002)


def load(case, **changes):
    return ba.load_model(CASES / case / "model.toml", **changes)


def advised(case, **changes):
    return ba.advise(ba.fit_deterministic(load(case, **changes)), seed=1)


def last(advice, quantity="ssb_tonnes"):
    return advice.summary.query("quantity == @quantity")["estimate"].iloc[-1]


def abc(advice):
    return advice.abc["abc_tonnes"].iloc[0]


def ahead(advice, quantity, year):
    return advice.table(quantity).loc[advice.headline, year]


def retrospective(case, folder):
    done = cli(
        "diagnose",
        CASES / case,
        "--deterministic",
        "--only",
        "retrospective",
        "--workers",
        1,
        "--out",
        folder,
    )
    assert done.exit_code == 0, done.output
    return pd.read_csv(folder / "retrospective.csv"), pd.read_csv(folder / "mohns_rho.csv")


@pytest.mark.parametrize(
    ("case", "ssb", "tonnes"),
    [
        ("base", 3734, 1669),
        ("future-weights-drop-catch-weights", 3734, 2337),
        ("closed-reference-year", 4466, None),
        ("zero-stock-weight", 3734, None),
        ("biomass-survey-loses-timing", 3734, 1669),
        ("abc-after-reserve", 3734, 1669),
        ("plus-group-change-in-biology-years", 3734, 1669),
        ("survey-by-age-csv", 3734, 1669),
        ("index-column-named-survey", 3734, 1669),
        ("exploitable-biomass-index", 3734, 1669),
    ],
)
def test_the_truth_comes_back(case, ssb, tonnes):
    advice = advised(case)
    assert last(advice) == near(ssb)
    assert tonnes is None or abc(advice) == near(tonnes)


def test_a_closure_at_the_end_is_kept():
    advice = advised("closure-in-last-years")
    assert last(advice) == near(4953, rel=0.01) and advice.abc["year"].iloc[0] == 2026
    assert not advice.fit.draws["F"].values[0, -2:].any()


def test_a_zero_stock_weight_stands():
    assert last(advised("zero-stock-weight"), "biomass_tonnes") == near(4645)


def test_next_years_weights_are_used():
    assert ahead(advised("next-year-weights-ignored"), "ssb", 2025) == near(2756)


def test_an_interim_beta_is_refused_by_year():
    with pytest.raises(ba.InputError, match="2025"):
        advised("interim-beta-ignored")


def test_an_index_that_can_be_fitted_exactly_never_passes(tmp_path):
    done = cli("run", CASES / "likelihood-short-index", "--deterministic", "--out", tmp_path)
    assert done.exit_code == 3
    assert "index new is so short that the likelihood fits it exactly" in done.stderr
    assert not ba.load_fit(tmp_path).converged


def test_a_biennial_survey_is_not_a_late_one(tmp_path):
    peels, _ = retrospective("retro-biennial-survey", tmp_path)
    assert peels.query("quantity == 'ssb_tonnes' and peel == 1")["estimate"].item() == near(3110)


def test_a_closed_year_is_left_out_of_rho(tmp_path):
    _, rho = retrospective("retro-closed-year", tmp_path)
    assert rho.query("quantity == 'mean_F'")["mohns_rho"].item() == pytest.approx(-0.02, abs=0.02)


def test_peels_run_past_a_window_of_years(tmp_path):
    assert retrospective("retro-window-message", tmp_path)[0]["estimate"].notna().all()


def test_the_reserve_and_carry_over_act_on_the_catch():
    assert ahead(advised("abc-after-reserve"), "catch", 2026) == near(1502)
    with_it, without = advised("carry-over-in-tonnes"), advised("base", harvest_rule={"reserve": 0.1})
    assert ahead(with_it, "catch", 2027) - ahead(without, "catch", 2027) == near(0.9 * 50)


def test_a_survey_has_its_own_plus_group():
    names = [index.name for index in load("survey-plus-group").settings.index]
    advice = advised(
        "survey-plus-group", index=[{"name": n, "tracks": "numbers", "plus_group": True} for n in names]
    )
    np.testing.assert_allclose(advice.fit.draws["catchability"], 0.001, rtol=0.002)
    assert last(advice) == near(3734)


def test_landings_without_ages_reach_the_posterior_alone():
    model = load("landings-without-ages")
    assert list(model.stock.years) == list(range(2005, 2025)) and model.stock.landings.sum() == near(22_802)
    assert len(ba.build_pymc(model).coords["landings_year"]) == 20
    with pytest.raises(ba.InputError, match="2005"):
        ba.fit_deterministic(model)


@pytest.mark.parametrize(
    "case", ["biomass-survey-loses-timing", "survey-by-age-csv", "exploitable-biomass-index"]
)
def test_the_posteriors_indices_fit_the_truth(case):
    model = load(case)
    draws, design = ba.fit_deterministic(model).draws, index_design(model)
    ratio = design.observations["value"] / design.abundance(
        draws["numbers"].values[0], draws["F"].values[0], model.biology.m
    )
    assert (np.log(ratio).groupby(design.observations["series"]).std() < 0.001).all()


def test_chosen_years_set_the_curve():
    draws = ba.fit_deterministic(load("curve-years")).draws
    assert [draws[k].item() for k in ("curve_a", "curve_b", "recruit_sd")] == near([6.537, 1326, 0.313])


def test_known_recruits_are_in_every_replicate():
    advice = advised("known-future-recruits")
    assert ahead(advice, "ssb", 2026) == near(3322, rel=0.01)
    assert ahead(advice, "ssb_p05_tonnes", 2026) == pytest.approx(ahead(advice, "ssb_p95_tonnes", 2026))


def test_what_is_unused_or_worked_out_is_recorded(tmp_path):
    done = cli("run", CASES / "unused-index-silent-in-run", "--deterministic", "--out", tmp_path)
    page, record = ((tmp_path / name).read_text(encoding="utf-8") for name in ("report.html", "run.json"))
    assert all("eggs is" in text or "eggs." in text for text in (done.stdout, page, record))
    settings = json.loads(record)["settings"]
    assert settings["reference_points"]["equilibrium_years"] == 105
    assert (settings["vpa"]["terminal_f"], settings["recruitment"]["lag"]) == ("selectivity", 1)


def test_set_repairs_a_file():
    assert cli("check", CASES / "set-cannot-repair").exit_code == 2
    assert cli("check", CASES / "set-cannot-repair", "--set", "harvest_rule.goal_year=2035").exit_code == 0


def test_a_layout_code_is_blamed_when_it_is_at_fault():
    with pytest.raises(ba.InputError, match="code 2.*code 1"):
        load("lowestoft-code-2-message")
