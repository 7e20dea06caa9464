"""The table at the top says the same in every place, and what it says is in the CSV files."""

import html
import json
import re
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from helpers import FEW, ROOT, STOCKS, cli

import bayesassess as ba
from bayesassess.advice.rules.rule import scenario_label
from bayesassess.convergence import Convergence
from bayesassess.report.digits import within_error
from bayesassess.report.headline import headline_rows
from bayesassess.report.plain import width
from bayesassess.report.terminal import advice_text
from bayesassess.report.words import Words

CASES = ROOT / "tests" / "fixtures" / "cases"
SMALL = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}


def cells(row):
    return [
        html.unescape(re.sub("<[^>]+>", "", cell)) for cell in re.findall("<t[hd][^>]*>(.*?)</t[hd]>", row)
    ]


def on_page(folder):
    """Return the label and the value of each row of the page's first table that has a value, by its key."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    rows = {key: cells(row) for key, row in re.findall(r'<tr data-key="([^"]+)"[^>]*>(.*?)</tr>', page)}
    return {key: tuple(row[:2]) for key, row in rows.items() if len(row) == 3}


def in_files(folder, result):
    """Return each headline figure as the CSV files have it."""
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    tables = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    if "decision" not in tables:
        return {
            "abc": tables["abc"]["abc_tonnes"].item(),
            "index_level": record["status"]["index_level_percent"],
        }

    advice = getattr(result, "posterior", result)
    decided = tables["decision"].groupby("label").first()
    last = tables["summary"].groupby("quantity")["estimate"].last()
    points = tables["reference_points"].set_index("quantity")
    levels = pd.Series(advice.thresholds[:2], ["target", "limit"])
    used = points.filter(["adopted", "used", "estimate"]).loc[["sb_msy_tonnes", "sb_limit_tonnes"]]
    assert all(
        used.iloc[i].sub(level).abs().min() < 1e-6 * level for i, level in enumerate(levels) if level > 0
    )
    assert tables["abc"]["abc_tonnes"].sub(decided.at["abc", "catch_tonnes"]).abs().min() < 0.01

    quoted = tables.get("evaluation", tables["projection"])
    catch_levels = quoted["level"].astype(object).fillna("")
    labels = pd.Series(map(scenario_label, quoted["scenario"], quoted["beta"], catch_levels))
    goal = quoted[(labels == advice.headline) & (quoted["year"] == record["goal_year"])]
    return {
        "abc": decided.at["abc", "catch_tonnes"],
        "risk": decided.at["abc", "prob_overfishing_percent"],
        "goal": goal[f"prob_above_{advice.goal}_percent"].item(),
        "largest_beta": record["largest_beta_by_manager"].get("shortcut", record["largest_beta"]),
        "ssb": last["ssb_tonnes"],
        "ssb_over_target": last["ssb_tonnes"] / levels["target"],
        "ssb_over_limit": last["ssb_tonnes"] / levels["limit"],
        "f_over_fmsy": last.get("f_over_fmsy", record["status"].get("f_over_fmsy")),
        "deterministic_abc": decided["catch_tonnes"].get("deterministic_abc"),
    }


def rounds_to(value, text):
    """Return whether a printed figure is this value, to the digits printed."""
    if "under 1%" in text or "over 99%" in text:
        return value <= 0.5 if "under" in text else value >= 99.5
    digits = re.search(r"\d[\d,.]*", text)[0].replace(",", "")
    if "." in digits:
        last_place = 10.0 ** -len(digits.split(".")[1])
    else:
        last_place = 10 ** min(len(digits) - len(digits.rstrip("0")), max(len(digits) - 2, 0))
    near_miss = re.fullmatch(r"\d+\.\d%", text)  # which is rounded down
    return abs(value - float(digits)) <= (1 if near_miss else 0.5001) * last_place


def check_agreement(result, folder):
    page = on_page(folder)
    shown = list(page.values())
    terminal = [tuple(re.split(" {2,}", line)[:2]) for line in advice_text(result).splitlines()]
    workbook = [row[:2] for row in openpyxl.load_workbook(folder / "advice.xlsx").worksheets[0].values]
    notebook = [tuple(cells(row)[:2]) for row in re.findall("<tr.*?</tr>", result._repr_html_())]
    for rows in (terminal, workbook, notebook):
        assert [row for row in rows if row in shown] == shown

    stored = in_files(folder, result)
    numbers = {key: value for key, (_, value) in page.items() if re.search(r"\d", value)}
    for key, text in numbers.items():
        assert rounds_to(stored[key], text), (key, text, stored[key])
    return set(numbers)


@pytest.mark.sampling
@pytest.mark.parametrize("name", STOCKS)
def test_a_posteriors_headline_is_the_same_everywhere(comparison, written, name):
    checked = check_agreement(comparison(name), written(name, "en"))
    assert checked >= {"abc", "risk", "goal", "ssb", "ssb_over_limit", "deterministic_abc"}


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize(
    ("model", "changes"),
    [
        ("round_herring", SMALL),
        (CASES / "base", SMALL | {"recruitment": {"curve": "random_walk"}}),
        (ROOT / "models/examples/ices_rule.toml", {"projection": {"replicates": 200}}),
        (ROOT / "models/examples/proxy_rule.toml", SMALL),
        (ROOT / "models/examples/index_rule.toml", {}),
    ],
    ids=["earlier_abc", "short_forecast", "ices", "proxy", "index_rule"],
)
def test_every_rules_headline_is_the_same_everywhere(model, changes, tmp_path):
    advice = ba.advise(ba.fit_deterministic(ba.load_model(model, **changes)))
    ba.write_results(advice, tmp_path)
    assert "abc" in check_agreement(advice, tmp_path)
    assert not re.search("[a-z] [a-z]+ [a-z]", advice_text(advice, "ja", verbose=True).split("\n", 1)[1])


@pytest.mark.sampling
@pytest.mark.parametrize("lang", ["en", "ja"])
@pytest.mark.parametrize("name", STOCKS)
def test_the_summary_fits_one_screen_and_verbose_has_the_rest(comparison, name, lang):
    result = comparison(name)
    summary = advice_text(result, lang)
    lines = summary.splitlines()
    assert len(lines) <= 32  # the command adds up to three
    assert max(map(width, lines)) <= 100
    assert all(warning.code in summary for warning in result.warnings)
    summary.encode("cp932")

    t = Words(lang, result.posterior.model)
    everything = "".join(advice_text(result, lang, verbose=True).split())
    for text in (*(warning.text for warning in result.warnings), *result.posterior.notes):
        assert "".join(t.note(text).split()) in everything


@pytest.mark.sampling
def test_both_controls_start_from_the_abc(written):
    folder = written("round_herring", "en")
    page = (folder / "report.html").read_text(encoding="utf-8")
    stored = json.loads(re.search(r'id="stored">(.*?)</script>', page, re.S)[1])
    catch, scenario = (next(o for o in stored[kind] if o["chosen"]) for kind in ("catch", "scenario"))
    _, abc = on_page(folder)["abc"]
    assert catch["label"].startswith(abc)
    assert scenario["lines"][0][1] == abc


@pytest.mark.sampling
def test_the_crab_is_warned_of_its_goal_and_the_herring_says_why_it_differs(comparison):
    crab = comparison("snow_crab")
    rebuild = crab.abc.query("scenario == 'rebuild_ssb'").iloc[0]
    (warning,) = [row for row in headline_rows(crab, Words()) if row.key == "far_from_deterministic"]
    goals = re.search(r"rebuild_ssb aims at an SSB of (\S+) t .* aims at (\S+) t", warning.detail).groups()
    assert all(map(rounds_to, rebuild[["goal_tonnes", "deterministic_goal_tonnes"]], goals))
    assert "mainly because" in " ".join(advice_text(comparison("round_herring")).split())


@pytest.mark.sampling
def test_the_record_has_the_monte_carlo_error_of_what_is_quoted(written):
    record = json.loads((written("spanish_mackerel", "en") / "run.json").read_text(encoding="utf-8"))
    for errors in (record["monte_carlo_se"], record["monte_carlo_se_by_manager"]["shortcut"]):
        assert all(errors[name] > 0 for name in ("abc_tonnes", "prob_above_target_percent", "largest_beta"))


def test_only_a_level_that_the_model_file_states_is_called_adopted(vpa):
    assert "Adopted SSB limit 5,700 t" in repr(ba.advise(vpa))
    herring = ba.fit_deterministic(ba.load_model("round_herring", **SMALL))
    assert "Adopted" not in repr(ba.advise(herring))


def test_the_earlier_rule_keeps_overfishing_and_limit_for_their_one_meaning():
    model = ba.load_model("snow_crab", projection={"replicates": 200})
    summary = advice_text(ba.advise(ba.fit_deterministic(model)))
    assert "overfishing" not in summary
    assert "rebuild_ssb (ABClimit)" in summary


def test_the_abc_is_split_among_fleets(tmp_path):
    model = ba.load_model("pointhead_flounder", data={"landed_fraction": [0.2, 0.6, 1, 1]}, **SMALL)
    advice = ba.advise(ba.fit_deterministic(model))
    ba.write_results(advice, tmp_path)
    landed, discarded = re.search(r"Of which: Landings (.+) t; Discards (.+) t", repr(advice)).groups()
    fleets = pd.read_csv(tmp_path / "fleets.csv").query("scenario == @advice.headline and year == 2025")
    assert all(map(rounds_to, fleets["catch_tonnes"], (landed, discarded)))
    assert "Catch (t) by fleet" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_near_miss_does_not_read_as_the_goal_met(vpa):
    advice = ba.advise(vpa)
    advice.projection["prob_above_target_percent"] = 49.96
    goal = next(row for row in headline_rows(advice, Words()) if row.key == "goal")
    assert goal.value == "49.9%"
    assert "short of the goal of 50%" in goal.detail


def test_the_samplers_bounds_are_rounded_outwards(vpa):
    fit = replace(vpa, convergence=Convergence(max_rhat=1.0061, min_ess_bulk=498.7, divergences=0))
    verdict = next(row for row in headline_rows(ba.advise(fit), Words()) if row.key == "fit")
    assert verdict.detail.startswith("R-hat at most 1.007; ESS at least 498;")


def test_an_unconverged_fit_says_so_before_any_figure(vpa):
    advice = ba.advise(replace(vpa, convergence=Convergence(problems=("the search failed",))))
    assert (
        repr(advice).splitlines()[1]
        == "NOT CONVERGED: Do not use these results for advice: the search failed."
    )
    assert "converged" not in repr(advice)


@pytest.mark.parametrize(("error", "printed"), [(None, "9,520"), (13, "9,520"), (140, "9,500")])
def test_the_abc_has_no_more_figures_than_its_monte_carlo_error_allows(error, printed):
    assert within_error(9523.0, error) == printed


@pytest.mark.usefixtures("blank_figures")
def test_a_manager_named_lag_keeps_its_decimals(tmp_path):
    cli("run", CASES / "evaluate-lag-column", "--deterministic", "--out", tmp_path, *FEW)
    printed = cli("evaluate", tmp_path, "--manager", "lag", "--replicates", 100).stdout
    page = (tmp_path / "evaluation.html").read_text(encoding="utf-8")
    rows = {label: values for label, *values in map(cells, re.findall("<tr>.*?</tr>", page))}
    measures = pd.read_csv(tmp_path / "evaluation_summary.csv").query("manager == 'lag'").set_index("measure")
    assert rows["Largest β"][-1] == "0.8"
    assert re.search(r"Largest β .* 0\.8\n", printed)
    share = measures.at["catch_over_perfect", "value"]
    assert rows["Catch over that of perfect knowledge"][-1] == f"{share:.3g}"
