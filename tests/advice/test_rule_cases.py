"""Rules and managers together with regimes, caps and gaps, on simulated stocks whose results are known by hand."""

import functools

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

import bayesassess as ba
from bayesassess.advice.reference.points import Thresholds
from bayesassess.advice.rules.order import thresholds_out_of_order
from bayesassess.messages import worded

CASES = ROOT / "tests" / "fixtures" / "cases"
FEW = {"projection": {"replicates": 2000, "years": 4}, "reference_points": {"replicates": 100}}
near = functools.partial(pytest.approx, rel=0.003)


@functools.cache
def fitted(case):
    return ba.fit_deterministic(ba.load_model(CASES / case / "model.toml"))


def advised(case, uncertainty=None, **changes):
    few = {table: keys | changes.pop(table, {}) for table, keys in FEW.items()}
    return ba.advise(fitted(case), seed=1, uncertainty=uncertainty, **few, **changes)


def catch_scenarios(advice):
    return advice.projector.plan.tables["catch_scenarios"].set_index("basis")


def evaluated(case, managers=None, **changes):
    keys = {"harvest_rule": {"betas": [0.8], "beta_step": 0.2}, "reference_points": {"replicates": 100}}
    return ba.evaluate(fitted(case), managers, replicates=100, progress=False, **keys | changes)


def measures(evaluation, manager):
    return evaluation.summary.query("manager == @manager").set_index("measure")["value"]


def codes(notes):
    return {note.code for note in notes}


def test_the_proxy_rule_takes_its_recruits_from_one_regime():
    poor = advised("proxy-rule-ignores-regime")
    points = poor.reference_points.set_index("quantity")["estimate"]
    assert points[["sb_msy_tonnes", "msy_tonnes"]].tolist() == near([1107, 458])
    assert poor.abc["abc_tonnes"].item() == pytest.approx(482, rel=0.01)
    early = advised("proxy-rule-ignores-regime", projection={"regime": "early"})
    assert early.thresholds.target / poor.thresholds.target == pytest.approx(12_000 / 3758, rel=0.05)


def test_the_curves_of_each_regime_are_tabulated():
    table = ba.curve_table(fitted("curve-table-ignores-regimes"))
    rows = table.query("curve == 'hockey_stick' and fit == 'least_squares' and ar1 == 'none'").set_index(
        "regime"
    )
    expected = [[4.203, 2918, 0.119], [3.028, 1241, 0.204], [2.50, 4065, 0.44]]
    np.testing.assert_allclose(rows.loc[["early", "poor", "all"], ["a", "b", "sd"]], expected, rtol=0.01)
    assert rows["aicc"].tolist() == pytest.approx([-11.5, -11.5, 41.6], abs=0.05)


def test_the_earlier_rule_takes_recruits_per_spawner_from_the_projected_regime():
    for regime, years in (("early", range(2007, 2012)), ("poor", range(2019, 2024))):
        advice = advised(
            "curve-table-ignores-regimes", abc_rule={"alpha": 0.8}, projection={"regime": regime}
        )
        observed = advice.summary.query("quantity == 'recruits_per_kg'").set_index("year")["estimate"]
        assert advice.projector.draws["curve_a"].item() == pytest.approx(observed[list(years)].median())


def test_ices_advice_is_the_capped_catch_with_its_own_risks():
    advice = advised("ices-advice-ignores-caps")
    row = advice.abc.iloc[0]
    assert row[["abc_tonnes", "expected_catch_tonnes", "catch_p05_tonnes"]].tolist() == near([960] * 3)
    assert advice.decision.query("label == 'abc'")["prob_overfishing_percent"].item() > 99
    table = catch_scenarios(advice)
    assert table["catch_tonnes"][["Advice", "MSY rule"]].tolist() == pytest.approx([960, 485], rel=0.01)
    assert table.at["Advice", "fbar"] == pytest.approx(0.55, abs=0.02)
    assert "ices_advice_is_not_the_rule" in codes(advice.notes)


@pytest.mark.parametrize(
    ("keys", "tonnes"), [({"beta_by_year": {2026: 0.5}}, 341), ({"fixed_catch": {2026: 777}}, 777)]
)
def test_ices_advice_follows_a_years_own_beta_or_catch(keys, tonnes):
    model = (
        fitted("ices-advice-ignores-caps").model.update(harvest_rule=None).update(harvest_rule=keys, **FEW)
    )
    row = ba.advise(ba.fit_deterministic(model), seed=1).abc.iloc[0]
    assert row["abc_tonnes"] == pytest.approx(tonnes, rel=0.02)
    assert row["expected_catch_tonnes"] == pytest.approx(row["abc_tonnes"])


def test_zero_ices_advice_has_the_figures_of_no_catch():
    advice = advised("ices-zero-advice-row")
    columns = ["abc_tonnes", "catch_p05_tonnes", "catch_p95_tonnes", "mean_F", "exploitation_percent"]
    assert advice.abc[columns].iloc[0].tolist() == [0] * 5
    above_b_lim = advice.table("limit")[2027]
    assert above_b_lim["msy_rule"] == above_b_lim["no_fishing"] == pytest.approx(7, abs=1.5)
    assert "ices_advice_spares_blim" in codes(advice.notes)


def test_an_autumn_spawners_unchanged_ssb_is_unchanged():
    # The values by hand are for recruits on the curve's plateau, which this SSB falls just short of.
    on_plateau = {"recruits": dict.fromkeys((2025, 2026), 8051)}
    table = catch_scenarios(advised("ices-autumn-spawner", uncertainty=(), projection=on_plateau))
    row = table.loc["Unchanged SSB"]
    assert row[["fbar", "catch_tonnes"]].tolist() == near([0.447, 948])
    assert row["ssb_change_percent"] == pytest.approx(0, abs=1e-3)
    assert row["next_ssb_year"] == 2027


def test_the_ices_rule_reads_the_same_ssb_in_its_advice_and_in_later_years():
    now = advised("ices-autumn-spawner", uncertainty=(), projection={"interim_years": 0})
    first, second = now.table("catch").loc["msy_rule", [2025, 2026]]
    next_year = advised("ices-autumn-spawner", uncertainty=(), harvest_rule={"fixed_catch": {2025: first}})
    assert next_year.abc["abc_tonnes"].item() == pytest.approx(second, rel=1e-5)


@pytest.mark.parametrize(("case", "tonnes"), [("index-rule-biennial", 1012), ("index-rule-year-ahead", 1016)])
def test_type_2_with_an_index_that_is_not_in_step_with_the_landings(case, tonnes):
    row = ba.advise(fitted(case)).abc.iloc[0]
    assert row[["year", "abc_tonnes", "mean_catch_tonnes"]].tolist() == pytest.approx(
        [2026, tonnes, 1000], abs=0.5
    )


def test_a_biennial_indexs_variability_is_of_successive_values():
    advice = ba.advise(fitted("index-rule-biennial"))
    assert advice.status["index_aav"] == pytest.approx(0.19, abs=0.005)
    assert "index_variability_across_gaps" in codes(advice.notes)


@pytest.mark.parametrize("level", ["normal", "smoothed_last", "smoothed_series", "empirical", "range"])
def test_an_index_that_ended_early_keeps_its_last_level(level):
    index = pd.DataFrame([[5.0, 9, 4, 7, 6, 8]], ["cpue"], range(2015, 2021))

    def abc(last_landings):
        data = {"indices": index, "landings": pd.Series(100.0, range(2015, last_landings + 1))}
        keys = {"name": "x", "life_cycle": "index", "data": data, "index": [{"name": "cpue"}]}
        return ba.advise(ba.fit_deterministic(ba.load_model(keys, index_rule={"level": level}))).abc[
            "abc_tonnes"
        ]

    assert abc(2024).item() == pytest.approx(abc(2020).item())


def test_the_type_2_manager_reads_an_index_that_goes_on_and_names_it():
    found = evaluated("index-manager-ended-index", "index_rule")
    assert found.table("catch", "index_rule")[2026].item() == pytest.approx(0.04, abs=0.005)
    assert measures(found, "index_rule")["mean_catch_tonnes"] == pytest.approx(305, rel=0.03)
    assert measures(found, "index_rule")["prob_overfishing_percent"] == 0
    assert "reads the index trawl" in " ".join(found.notes)
    ended = fitted("index-manager-ended-index").model.settings.index[0].name
    found = evaluated(
        "index-manager-ended-index", ["lag", "index_rule"], index_rule={"index": ended}, years=3
    )
    assert "have ended" in found.skipped["index_rule"]


def test_a_catch_that_is_nothing_in_practice_is_a_closure():
    found = measures(evaluated("evaluate-aav-near-zero", "index_rule"), "index_rule")
    assert found["prob_closure_percent"] >= 100 / 11
    assert found["aav_percent"] == pytest.approx(35, abs=2)
    assert found["aav_frasyr_percent"] < 1000


def test_every_manager_works_with_a_biennial_index():
    found = evaluated("biennial-index-stops-evaluate", years=5)
    assert set(found.summary["manager"]) == {"perfect", "lag", "vpa", "index_rule"}
    np.testing.assert_allclose(found.table("catch", "vpa"), found.table("catch", "lag"), rtol=0.005)


def test_a_limit_above_the_target_is_warned_of_with_the_key_that_mends_it():
    advice = advised("proxy-limit-above-target")
    warning = thresholds_out_of_order(advice.model, advice.thresholds)
    assert "limit of 5,514 t is above the SSB target of 2,372 t" in warning
    assert "proxy_rule.limit_sb0_share" in worded(warning, "ja")
    mended = advised("proxy-limit-above-target", proxy_rule={"limit_sb0_share": 0.1})
    assert mended.thresholds.limit == near(791)
    assert thresholds_out_of_order(mended.model, mended.thresholds) is None
    assert "ban level" in thresholds_out_of_order(advice.model, Thresholds(target=5, limit=np.nan, ban=6))


def test_the_wrong_kind_of_object_is_told_what_is_needed():
    model = fitted("ices-autumn-spawner").model
    for function in (ba.evaluate, ba.curve_table):
        with pytest.raises(ba.InputError, match="needs a Fit"):
            function(model)
    with pytest.raises(ba.InputError, match="no population model"):
        ba.evaluate(ba.advise(fitted("index-rule-biennial")))
