"""A figure shows the values of its table, and refuses what it cannot draw."""

import inspect
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from matplotlib.figure import Figure

import bayesassess as ba
from bayesassess.diagnostics.predictions import index_predictions
from bayesassess.messages import worded
from bayesassess.report.digits import figures
from bayesassess.report.figures import series, svg
from bayesassess.report.process import process_table
from validation.figure import drawn

FEW = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def compared():
    fit = ba.load_fit(ROOT / "tests" / "fixtures" / "format_2" / "age.nc")
    points = FEW["reference_points"] | {"adopted": {"msy_tonnes": 2800}}
    return ba.compare(ba.advise(fit, projection=FEW["projection"], reference_points=points))


@pytest.fixture(scope="module", params=["posterior", "deterministic"])
def advice(compared, request):
    return getattr(compared, request.param)


def starting(lines, start):
    (points,) = [points for label, points in lines.items() if str(label).startswith(start)]
    return points


def test_the_yield_curve_and_the_projection_mark_the_tables_fmsy_and_msy(advice):
    points = advice.reference_points.set_index("quantity")
    f_msy, msy = points.loc["f_msy"], points.loc["msy_tonnes"]
    lines = drawn(ba.plot.yield_curve, advice)
    label = f"Estimated Fmsy {figures(f_msy['estimate'])} and MSY {figures(msy['estimate'])} t"
    assert lines[label].tolist() == [[f_msy["estimate"], msy["estimate"]]]
    assert starting(lines, "Adopted Fmsy")[0, 0] == f_msy["adopted"]
    assert starting(lines, "Adopted MSY")[0, 1] == msy["adopted"]
    assert starting(drawn(ba.plot.projection, advice, "catch"), "Adopted MSY")[0, 1] == msy["adopted"]


def test_with_nothing_adopted_the_line_of_msy_is_the_estimate():
    advice = ba.advise(ba.fit_deterministic(ba.load_model("round_herring", **FEW)))
    msy = advice.reference_points.set_index("quantity").at["msy_tonnes", "estimate"]
    assert starting(drawn(ba.plot.projection, advice, "catch"), "Estimated MSY")[0, 1] == msy
    assert not any(str(label).startswith("Adopted") for label in drawn(ba.plot.yield_curve, advice))


def test_the_decision_figure_marks_each_named_catch_at_its_risks(compared):
    lines = drawn(ba.plot.decision, compared)
    rows = compared.decision.set_index("label")
    for label, start in (("abc", "ABC"), ("p_star", "P*"), ("deterministic_abc", "Deterministic")):
        row = rows.loc[label]
        risks = [row["prob_overfishing_percent"], *(100 - row.filter(like="prob_above")[::-1])]
        assert starting(lines, start).tolist() == [[row["catch_tonnes"], risk] for risk in risks]
    assert starting(lines, "ABC")[0, 0] == pytest.approx(compared.posterior.abc["abc_tonnes"].iloc[0])


def test_histories_are_those_of_the_summary(advice):
    for quantity, rows in advice.summary.groupby("quantity"):
        line, *_ = drawn(ba.plot.history, advice, quantity).values()
        np.testing.assert_array_equal(line, rows[["year", "estimate"]])
    last = drawn(ba.plot.kobe, advice)["Yearly estimates"][-1]
    np.testing.assert_allclose(last, advice.status[["ssb_over_target", "f_over_fmsy"]].astype(float))
    _, *levels = drawn(ba.plot.history, advice).values()
    assert [line[0, 1] for line in levels] == list(advice.thresholds)


@pytest.mark.parametrize("quantity", ["ssb", "catch"])
def test_a_projection_is_that_of_its_managers_table(compared, quantity):
    advice = compared.posterior
    for manager, source in (("perfect", advice), ("shortcut", advice.evaluation)):
        line = starting(drawn(ba.plot.projection, advice, quantity, manager=manager), advice.headline)
        np.testing.assert_allclose(line[:, 1], source.table(quantity).loc[advice.headline], rtol=1e-6)


@pytest.mark.parametrize("name", ba.plot.__all__)
def test_a_figure_says_what_kind_of_object_it_needs(name, mackerel):
    plot = getattr(ba.plot, name)
    further = ["a title"] if "title" in inspect.signature(plot).parameters else []
    with pytest.raises(ba.InputError, match=f"plot.{name}: this needs .* `Model`") as refusal:
        plot(mackerel, *further)
    assert "needs" not in worded(refusal.value.message, "ja")


def test_a_stock_with_only_an_index_is_refused_a_history():
    fit = ba.fit_deterministic(ba.load_model(ROOT / "models" / "examples" / "index_rule.toml"))
    for result in (fit, ba.advise(fit)):
        with pytest.raises(ba.InputError, match="needs a stock with a population model"):
            ba.plot.history(result)


def test_the_reports_ticks_stand_where_the_data_are_drawn(vpa):
    table = pd.DataFrame({"<b>$x$ & y\x01": [0.0, 4000.0]}, [2000, 2020])
    root = ElementTree.fromstring(svg.figure_svg(series.lines, vpa, table, "catch_tonnes"))
    places = {
        text.text: [float(part) for part in text.get("transform").split("(")[1].split(")")[0].split()]
        for text in root.iter(f"{SVG}text")
    }
    assert {"<b>$x$ & y", "Year", "Catch (t)"} <= set(places)
    first, last = [(float(use.get("x")), float(use.get("y"))) for use in root.iter(f"{SVG}use")][:2]
    half_a_digit = 3.5  # a label's baseline lies this far below its tick
    np.testing.assert_allclose(first, [places["2000"][0], places["0"][1] - half_a_digit], atol=0.1)
    np.testing.assert_allclose(last, [places["2020"][0], places["4,000"][1] - half_a_digit], atol=0.1)


def test_the_reports_figure_has_the_notebooks_words_and_needs_no_japanese_font(compared):
    ax = ba.plot.per_recruit(compared, ax=Figure().subplots())
    words = {ax.get_xlabel(), ax.get_ylabel(), *(text.get_text() for text in ax.get_legend().get_texts())}
    english = svg.figure_svg(ba.plot.per_recruit, compared)
    assert words <= {text.text for text in ElementTree.fromstring(english).iter(f"{SVG}text")}
    assert english == svg.figure_svg(ba.plot.per_recruit, compared)
    japanese = ElementTree.fromstring(svg.figure_svg(ba.plot.per_recruit, compared, lang="ja"))
    assert all(text.text.isascii() for text in japanese.iter(f"{SVG}text"))
    assert any(path.get("id", "").startswith("IPAexGothic") for path in japanese.iter(f"{SVG}path"))


@pytest.fixture(scope="module")
def drifting(compared):
    """The stored posterior, with a made-up drift of 2% a year in its index's catchability."""
    fit = compared.posterior.fit
    years = fit.model.stock.years
    (name,) = fit.draws["series"].values
    slopes = np.linspace(0.01, 0.03, fit.n_draws)
    drift = np.outer(slopes, years - years.mean())[..., None]
    draws = fit.draws.assign_coords(index_year=years, drifting_index=[name]).assign(
        catchability_drift=(("draw", "index_year", "drifting_index"), drift),
        catchability_drift_sd=(("draw", "drifting_index"), slopes[:, None]),
    )
    return replace(fit, draws=draws)


def test_a_drift_is_drawn_by_index_and_taken_out_of_the_power_law(drifting, compared):
    years, drift = starting(drawn(ba.plot.process, drifting, "catchability_drift"), "trawl").T
    middle = drifting.model.stock.years.mean()
    np.testing.assert_allclose(drift, 0.02 * (years - middle), atol=1e-9)
    index = drifting.model.stock.indices
    assert years[0] == index["year"].min()
    corrected = starting(drawn(ba.plot.index_power, drifting), "Observed, with")[:, 1]
    np.testing.assert_allclose(corrected, index["value"] / np.exp(0.02 * (index["year"] - middle)))
    with pytest.raises(ba.InputError, match="needs a posterior"):
        ba.plot.process(compared.deterministic)


def test_the_steps_of_f_are_those_of_its_history(compared):
    fit = compared.posterior.fit
    assert "mean_f_step" not in set(process_table(fit)["quantity"])  # it was fitted with normal steps
    fit = replace(fit, model=fit.model.update(process={"heavy_tailed_f": True}))
    years, steps = starting(drawn(ba.plot.process, fit, "mean_f_step"), "Posterior").T
    mean_f = fit.draws["F"].mean("age").values
    np.testing.assert_array_equal(years, fit.model.stock.years[1:])
    np.testing.assert_allclose(steps, np.median(np.log(mean_f[:, 1:] / mean_f[:, :-1]), axis=0))


@pytest.mark.parametrize(("quantity", "key"), [("m_multiplier", "estimate_m"), ("index_tail", "heavy_tails")])
def test_an_estimate_is_marked_as_in_its_table_beside_a_prior_that_sums_to_one(compared, quantity, key):
    fit = compared.posterior.fit
    with pytest.raises(ba.InputError, match=f"process.{key} = true"):
        ba.plot.against_prior(fit, quantity)
    low, high = (0.6, 2.5) if key == "estimate_m" else (0.01, 0.29)
    draws = fit.draws.assign({quantity: ("draw", np.linspace(low, high, fit.n_draws))})
    fit = replace(fit, draws=draws, model=fit.model.update(process={key: True}))
    lines = drawn(ba.plot.against_prior, fit, quantity)
    row = process_table(fit).set_index("quantity").loc[quantity]
    assert starting(lines, "Median")[:, 0].tolist() == [row["p05"], row["estimate"], row["p95"]]
    grid, density = lines["Prior"].T
    assert np.trapezoid(density, grid) == pytest.approx(1, abs=0.02)


@pytest.mark.usefixtures("blank_figures")
def test_every_age_of_a_survey_is_on_the_page(tmp_path):
    years = range(2001, 2021)
    ages = range(1, 16)
    numbers = 1000 * np.exp(-0.4 * np.arange(15))[:, None] * np.ones(20)
    noise = np.random.default_rng(1).lognormal(0, 0.1, numbers.shape)
    data = {
        "catch_at_age": pd.DataFrame(0.16 * numbers, ages, years),
        "weight_at_age": [1.0] * 15,
        "maturity": [1.0] * 15,
        "natural_mortality": 0.2,
        "indices": pd.DataFrame(
            [("trawl", age, year, (numbers * noise)[age - 1, year - 2001]) for age in ages for year in years],
            columns=["name", "age", "year", "value"],
        ),
    }
    keys = {"name": "Simulated", "data": data, "index": [{"name": "trawl", "tracks": "numbers"}]}
    fit = ba.fit_deterministic(
        ba.load_model(keys, recruitment={"curve": "random_walk"}, projection={"replicates": 100})
    )
    ax = ba.plot.index_residuals(fit, ax=Figure().subplots())
    assert sum(len(points.get_offsets()) for points in ax.collections) == noise.size
    ba.write_results(ba.advise(fit), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The residuals of trawl" in page
    assert "Of the 15 series, 12 also have a figure" in page


def test_next_years_index_is_marked_at_its_prediction(drifting):
    last = index_predictions(drifting).table.iloc[-1]
    lines = drawn(ba.plot.index_predictions, drifting)
    assert lines[f"Predicted for {last['year']}"].tolist() == [[last["year"], np.exp(last["log_mean"])]]


def test_the_fleets_stack_up_to_the_abc():
    model = ba.load_model("pointhead_flounder", data={"landed_fraction": [0.2, 0.6, 1, 1]}, **FEW)
    advice = ba.advise(ba.fit_deterministic(model))
    year, abc = advice.abc.iloc[0][["year", "abc_tonnes"]]
    outline = ba.plot.fleets(advice, ax=Figure().subplots()).collections[-1].get_paths()[0].vertices
    assert outline[outline[:, 0] == year, 1].max() == pytest.approx(abc, rel=1e-6)


def test_with_regimes_the_candidate_curves_are_of_one_regime_or_of_all_years():
    fit = ba.fit_deterministic(ba.load_model(ROOT / "models" / "examples" / "regimes.toml"))
    table = ba.curve_table(fit).query("fit == 'least_squares' and ar1 == 'none'")
    for regime, row in table[table["curve"] == "ricker"].set_index("regime").iterrows():
        ssb, recruits = drawn(ba.plot.candidate_curves, fit, table, regime)["Ricker"].T
        np.testing.assert_allclose(recruits, row["a"] * ssb * np.exp(-row["b"] * ssb))
