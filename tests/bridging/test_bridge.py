import json
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import FEW, ROOT, cli, flounder, frame

import bayesassess as ba
from bayesassess.bridging.hindsight import index_check
from bayesassess.bridging.keys import setting_changes
from bayesassess.bridging.run import Run
from bayesassess.bridging.steps import steps_between
from bayesassess.inputs.variants import with_stock

FEW_KEYS = {"projection": {"replicates": 200}, "reference_points": {"replicates": 20}}
NO_REFITS = Executor()  # which can run nothing


def point(model):
    return ba.fit_deterministic(model.update(**FEW_KEYS))


def year_before(model):
    return with_stock(model, model.stock.peel(1))


def changed(result):
    return result.changes.drop(columns="change").astype(object).fillna("").to_numpy().tolist()


@pytest.fixture(scope="module")
def base():
    return point(flounder())


@pytest.fixture(scope="module")
def two_years(mackerel):
    old, new = (ba.advise(point(model)) for model in (year_before(mackerel), mackerel))
    return old, new, ba.bridge(old, new)


def test_the_steps_lead_from_the_old_projection_to_the_new_abc(two_years):
    old, new, result = two_years
    steps = result.steps
    indices = [f"index: {name}" for name in ("gillnet", "troll_longline", "egg_density")]
    assert steps["step"].tolist() == ["old", "new_catch", *indices, "biology"]
    for advice, row in ((old, steps.iloc[0]), (new, steps.iloc[-1])):
        assert row["abc_tonnes"] == pytest.approx(advice.table("catch").at[advice.headline, 2026])
        assert row["ssb_tonnes"] == pytest.approx(advice.table("ssb").at[advice.headline, 2026])
    whole_change = new.abc["abc_tonnes"].item() - steps["abc_tonnes"][0]
    assert steps["change_tonnes"].sum() == pytest.approx(whole_change)
    assert result.old_abc == old.abc["abc_tonnes"].item() and "order of the steps" in repr(result.notes)


def test_a_step_is_the_run_that_an_assessor_would_make_by_hand(two_years, mackerel):
    index = frame("spanish_mackerel", "index")
    index.loc[["troll_longline", "egg_density"], 2024] = np.nan
    weights = frame("spanish_mackerel", "waa")
    weights[2024] = weights[2023]
    by_hand = ba.advise(point(mackerel.update(data={"indices": index, "weight_at_age": weights})))
    step = two_years[2].steps.set_index("step").loc["index: gillnet"]
    assert step["abc_tonnes"] == pytest.approx(by_hand.abc["abc_tonnes"].item())


def test_new_values_are_set_against_the_old_predictions(two_years):
    old, new, result = two_years
    check = result.forecast_check
    indices = check[check["quantity"] == "index"].set_index("name")
    assert indices["outcome"].to_dict() == frame("spanish_mackerel", "index")[2024].to_dict()
    assert ((indices["percentile"] < 5) == (indices["outcome"] < indices["p05"])).all()
    assert "2024 value of gillnet is 1.16, below" in result.surprises[0]
    ssb = check.query("quantity == 'ssb_tonnes' and year == 2024").iloc[0]
    assert ssb["outcome"] == pytest.approx(new.status["ssb_tonnes"])
    assert ssb["predicted"] == pytest.approx(old.table("ssb").at[old.headline, 2024])
    assert set(result.changes["change"]) == {"new"} and set(result.changes["year"]) == {2024}


def test_an_index_on_a_new_scale_is_no_surprise(base):
    old = ba.fit_deterministic(year_before(base.model))
    rescaled = point(flounder(indices=100 * frame("pointhead_flounder", "index")))
    same, other = (ba.bridge(old, new) for new in (base, rescaled))
    assert other.forecast_check["percentile"][0] == pytest.approx(same.forecast_check["percentile"][0])
    assert other.forecast_check["p95"][0] == pytest.approx(100 * same.forecast_check["p95"][0])
    assert "100 times" in other.notes[-1]


def test_every_new_year_is_checked_after_a_gap(base):
    old = ba.fit_deterministic(with_stock(base.model, base.model.stock.peel(3)))
    check, _ = index_check(Run(old), base.model)
    assert check["year"].tolist() == [2021, 2022, 2023] and check["percentile"].notna().all()


def test_new_survey_ages_are_pooled_as_the_old_model_pools_them():
    folder = ROOT / "tests" / "fixtures" / "cases" / "survey-ages-beyond-plus-group"
    model = ba.load_model(folder / "model.toml", **FEW_KEYS)
    pooled = model.update(data={"indices": "index_pooled.csv"}).stock.indices
    check, _ = index_check(Run(ba.fit_deterministic(year_before(model))), model)
    last_values = pooled[pooled["year"] == pooled["year"].max()].sort_values("age")["value"]
    np.testing.assert_allclose(check.sort_values("age")["outcome"], last_values, rtol=1e-4)


def test_one_revised_cell_is_the_whole_change(base):
    catch = frame("pointhead_flounder", "caa")
    before = catch.at[2, 2021]
    catch.at[2, 2021] = 9000
    result = ba.bridge(base, point(flounder(catch_at_age=catch)), executor=NO_REFITS)
    assert result.steps["step"].tolist() == ["old", "revised_data"] and result.steps["change_tonnes"][1]
    assert changed(result) == [["catch_at_age", "", 2, 2021, before, 9000]]


@pytest.mark.parametrize(
    ("changes", "step", "names"),
    [
        ({"data": {"natural_mortality": 0.4}}, "biology", {""}),
        ({"harvest_rule": {"beta": 0.5}}, "other_settings", {"harvest_rule.beta"}),
        ({"index": {"trawl": {"timing": 0.5}}}, "other_settings", {"index.trawl.timing"}),
        (
            {"reference_points": {"adopted": {"f_msy": [0.1, 0.3, 0.3, 0.3]}}},
            "reference_points",
            {"reference_points.adopted.f_msy"},
        ),
    ],
)
def test_each_kind_of_change_has_its_own_step(base, changes, step, names):
    result = ba.bridge(base, ba.fit_deterministic(base.model.update(**changes)))
    assert result.steps["step"].tolist() == ["old", step] and set(result.changes["name"]) == names


def test_an_index_comes_and_goes_in_its_own_step(mackerel):
    fewer = mackerel.update(index={"gillnet": None})
    for old, new in ((fewer, mackerel), (mackerel, fewer)):
        assert [step.name for step in steps_between(old, new)] == ["index: gillnet"]


def test_a_window_that_moves_with_the_data_is_no_change(base):
    model = base.model.update(recruitment={"years": [2000, "last-1"]})
    result = ba.bridge(ba.fit_deterministic(year_before(model)), ba.fit_deterministic(model))
    assert "settings" not in set(result.changes["table"]) and "other_settings" not in set(
        result.steps["step"]
    )


def test_a_step_that_gives_no_result_is_joined_to_the_next():
    model = ba.load_model("flying_squid", **FEW_KEYS)
    old = model.stock.peel(1)
    old = replace(old, indices=old.indices[old.indices["year"] <= old.years[-1]])
    result = ba.bridge(ba.fit_deterministic(with_stock(model, old)), ba.fit_deterministic(model))
    assert result.steps["step"].tolist() == ["old", "new_catch + index: simulated_jigging"]
    assert "needs the catch and a positive simulated_jigging" in " ".join(result.notes)
    assert ["landings", "", "", 2023, "", pytest.approx(model.stock.landings[-1])] in changed(result)


@pytest.mark.parametrize(
    ("source", "keys", "steps"),
    [
        ("round_herring", FEW_KEYS, ["new_catch", "biology"]),
        (
            "snow_crab",
            FEW_KEYS | {"abc_rule": {"scenario": [{"name": "f", "f": "f_current"}]}},
            ["new_catch", "index: survey"],
        ),
        (ROOT / "models" / "examples" / "index_rule.toml", {}, ["new_catch", "index: trawl"]),
    ],
)
def test_other_rules_and_life_cycles(source, keys, steps):
    model = ba.load_model(source, **keys)
    new = ba.advise(ba.fit_deterministic(model))
    result = ba.bridge(ba.fit_deterministic(year_before(model)), new)
    assert result.steps["step"].tolist() == ["old", *steps]
    assert result.steps["abc_tonnes"].iloc[-1] in new.abc["abc_tonnes"].tolist()


@pytest.mark.parametrize("file", ["format_1/age.nc", "format_2/moulting.nc"])
def test_a_stored_fit_bridged_to_itself_needs_no_refit(file):
    fit = ba.load_fit(ROOT / "tests" / "fixtures" / file)
    fit = replace(fit, model=fit.model.update(**FEW_KEYS))
    result = ba.bridge(fit, fit, executor=NO_REFITS)
    assert result.steps[["step", "change_tonnes"]].to_numpy().tolist() == [["old", 0]]
    assert result.changes.empty and not result.surprises


@pytest.mark.parametrize(
    ("stated", "steps"),
    [({}, ["new_defaults"]), ({"catchability_drift": True}, ["new_defaults", "other_settings"])],
)
def test_changed_defaults_are_a_step_of_their_own(stated, steps):
    folder = ROOT / "tests" / "fixtures" / "format_1"
    old = ba.load_fit(folder / "age.nc")
    model = ba.load_model(folder / "model.toml", process=stated)
    assert [step.name for step in steps_between(old.model, model, other_release=True)] == steps
    changes = setting_changes(Run(old), Run(replace(old, model=model, release=""))).set_index("name")
    assert changes.loc["process.heavy_tailed_f"].tolist() == ["settings", "false", "true", "default"]
    assert changes.at["process.catchability_drift", "change"] == ("revised" if stated else "default")


def test_runs_that_cannot_be_bridged_are_refused(base, vpa):
    crab = ba.fit_deterministic(ba.load_model("snow_crab"))
    earlier = ba.fit_deterministic(year_before(base.model))
    for other, words in ((vpa, "two stocks"), (crab, "one life cycle"), (earlier, "earlier run first")):
        with pytest.raises(ba.InputError, match=words):
            ba.bridge(base, other)


def test_the_second_year_from_the_command_line(tmp_path):
    results = tmp_path / "results"
    run = ("run", "pointhead_flounder", "--deterministic", "--out", results, *FEW)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bayesassess.report.results.report_html", lambda *_: "")
        cli(*run, "--set", "data.last_year=2022")
        kept = results / "earlier" / "2022"
        assert f'bayesassess bridge "{kept}" "{results}"' in cli(*run).stdout
        cli("project", results, "--beta", 0.5)
    done = cli("bridge", kept, results, "--lang", "ja")
    assert done.exit_code == 0 and "漁獲量の追加" in done.stdout

    out = results / "bridge"
    steps = pd.read_csv(out / "bridge.csv")
    assert list(steps)[:5] == ["step", "abc_tonnes", "change_tonnes", "monte_carlo_se_tonnes", "ssb_tonnes"]
    assert steps["abc_tonnes"].iloc[-1] == pytest.approx(
        pd.read_csv(results / "abc.csv")["abc_tonnes"].item()
    )
    changes = pd.read_csv(out / "changes.csv")
    assert list(changes)[:6] == ["table", "name", "age", "year", "old", "new"]
    assert set(changes.query("table == 'settings'")["name"]) == {"data.last_year", "harvest_rule.beta"}
    assert " ".join(pd.read_csv(out / "forecast_check.csv")) == (
        "quantity name age year predicted p05 p95 outcome percentile"
    )
    page = (out / "bridge.html").read_text(encoding="utf-8")
    assert "ABCが変化した理由" in page and page.count("<img") == 5 and 'src="http' not in page
    assert json.loads((out / "bridge.json").read_text(encoding="utf-8"))["converged"]


@pytest.mark.sampling
def test_a_posterior_bridge_resumes(tmp_path):
    model = ba.load_model("flying_squid", **FEW_KEYS, index={"simulated_survey": None})
    old, new = (ba.sample(each, quick=True, progress=False) for each in (year_before(model), model))
    with ThreadPoolExecutor(1) as threads:
        result = ba.bridge(old, new, executor=threads, folder=tmp_path, progress=False)
    assert result.steps["step"].tolist() == ["old", "new_catch", "index: simulated_jigging"]
    assert len(list(tmp_path.iterdir())) == 1 and (result.steps["monte_carlo_se_tonnes"] > 0).all()
    assert result.forecast_check["percentile"].between(0, 100).all()
    assert ba.bridge(old, new, executor=NO_REFITS, folder=tmp_path, progress=False).steps.equals(result.steps)
