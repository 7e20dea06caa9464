"""Changing keys, years that move with the data, and values that cannot be meant."""

import functools

import pytest
from helpers import cli, frame

import bayesassess as ba
from bayesassess.inputs.settings.changes import parse_changes
from bayesassess.inputs.variants import peeled

load = functools.cache(ba.load_model)
ICES = "ices_rule={fbar_ages = [2, 3], f_msy = 0.3, b_lim_tonnes = 1500}"


def changed(*texts, stock="pointhead_flounder"):
    return load(stock).update(**parse_changes(texts))


def new_notes(*texts, stock="pointhead_flounder"):
    return [note for note in changed(*texts, stock=stock).notes if note not in load(stock).notes]


def test_set_reaches_one_index_by_name():
    before = load("spanish_mackerel").settings.index
    after = changed("index.troll_longline.timing=0.5", stock="spanish_mackerel").settings.index
    assert after == (before[0], before[1].model_copy(update={"timing": 0.5}), before[2])


def test_set_takes_a_name_with_spaces_and_dots():
    assert parse_changes(["index.IBTS Q1.2.timing=0.1"]) == {"index": {"IBTS Q1.2": {"timing": 0.1}}}


def test_a_misspelt_index_is_refused_with_the_names():
    done = cli("check", "spanish_mackerel", "--set", "index.gilnet.timing=0.5")
    assert done.exit_code == 2 and "gillnet" in done.stderr


def test_default_drops_an_index_or_restores_a_key():
    texts = ["index.egg_density=default", "recruitment.adopted=default", "recruitment.ar1=true"]
    model = ba.load_model("spanish_mackerel", **parse_changes(texts))
    assert model.settings.recruitment.adopted is None and model.settings.recruitment.ar1
    assert [index.name for index in model.settings.index] == ["gillnet", "troll_longline"]


def test_every_kind_of_year_moves_with_the_data():
    model = changed(
        "recruitment.years=[last-19,last]",
        "harvest_rule.fixed_catch.last+1=1900",
        "harvest_rule.goal_year=last+10",
        "index.trawl.omit_years=[last-1]",
    )

    def years(model):
        settings = model.settings
        return [
            *settings.recruitment.years,
            *settings.harvest_rule.fixed_catch,
            settings.harvest_rule.goal_year,
            *settings.index[0].omit_years,
        ]

    assert years(model) == [2004, 2023, 2024, 2033, 2022]
    earlier = model.update(data={"catch_at_age": frame("pointhead_flounder", "caa").drop(columns=2023)})
    assert years(earlier) == years(peeled(model, 1)) == [2003, 2022, 2023, 2032, 2021]


def test_a_relative_year_survives_saving(tmp_path):
    ba.save_fit(ba.fit_deterministic(changed("recruitment.years=[last-19,last]")), tmp_path / "fit.nc")
    assert peeled(ba.load_fit(tmp_path).model, 2).settings.recruitment.years == (2002, 2021)


@pytest.mark.parametrize(
    ("window", "remedy"),
    [
        ("recruitment.years=[2002, 2021]", '"last-2"'),
        ("recruitment.years=[2011, 2015]", '"last-8"'),
        ("vpa.recruits_per_spawner_years=[1997, 2019]", '"last-4"'),
        ("index_rule.levels_until=2022", '"last-1"'),
    ],
)
def test_a_fixed_window_that_lags_the_data_brings_a_note(window, remedy):
    (note,) = new_notes(window)
    assert note.code == "window_lags_the_data" and remedy in note


@pytest.mark.parametrize("window", ["[2002, 2023]", "[2002, last-2]", "[1997, 2010]"])
def test_a_window_that_is_current_or_moving_or_historical_brings_none(window):
    assert not new_notes(f"recruitment.years={window}")


@pytest.mark.parametrize(
    ("texts", "code"),
    [
        (["harvest_rule.max_increase=10"], "max_increase_over_one"),
        (["process.landings_sd=5"], "value_is_unusual"),
        (["projection.f_current=[5, 40, 60, 60]"], "value_is_unusual"),
        (["proxy_rule.spr_percent=0.3"], "percent_looks_like_share"),
        (["harvest_rule.fixed_catch.2024=1900000"], "catch_is_out_of_scale"),
        (["harvest_rule.fixed_catch.2024=1.9"], "catch_is_out_of_scale"),
        ([ICES, "ices_rule.b_lim_tonnes=1.5"], "catch_is_out_of_scale"),
        ([ICES, "ices_rule.f_msy_range=[0.4, 0.2]"], "f_msy_is_outside_its_range"),
        ([ICES, "ices_rule.f_pa=0.9", "ices_rule.f_lim=0.5"], "f_pa_is_above_f_lim"),
        (["projection.weight_at_age=[0.057, 0.101, 0.145, 0.278]"], "weight_is_out_of_scale"),
        (["projection.recruits.2024=40000000"], "recruits_are_out_of_scale"),
        (["recruitment.years=[1950, 2023]"], "year_is_outside_data"),
        (["projection.releases={2010 = 500, 2025 = 500}"], "key_has_no_effect"),
        (["process.composition_sd_groups=[1, 9]"], "group_is_beyond_ages"),
    ],
)
def test_an_unlikely_value_is_questioned(texts, code):
    (note,) = new_notes(*texts)
    assert note.code == code and texts[-1].partition("=")[0].removesuffix(".2024") in note


@pytest.mark.parametrize("key", ["harvest_rule.max_decrease", "harvest_rule.p_star", "harvest_rule.reserve"])
def test_a_percentage_for_a_share_is_refused_with_the_share(key):
    with pytest.raises(ba.InputError, match=r"0\.2\b"):
        changed(f"{key}=20")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("harvest_rule.beta=true", "harvest_rule.beta"),
        ("recruitment.years=[2020, 2005]", "2020 is after 2005"),
        ("earlier_advice=[{year = 2020, f_years = [2018, 2015]}]", "2018 is after 2015"),
        ("index.trawl.omit_years=2020", "square brackets"),
    ],
)
def test_a_value_that_means_nothing_is_refused(text, fault):
    with pytest.raises(ba.InputError, match=fault):
        changed(text)


def test_adopted_points_question_the_unit_of_the_catch():
    assert "catch_is_out_of_scale" in {note.code for note in new_notes("data.catch_unit=ones")}


def test_a_run_prints_a_doubt_and_an_idle_key_once(tmp_path, blank_figures):
    texts = [
        "harvest_rule.max_increase=10",
        "vpa.ridge_exponent=3",
        "projection.releases=5000000",
        "recruitment.years=[2005, last]",
        "projection.replicates=50",
        "reference_points.replicates=10",
    ]
    options = [part for text in texts for part in ("--set", text)]
    done = cli("run", "pointhead_flounder", "--deterministic", "--out", tmp_path, *options)
    printed = " ".join(done.stdout.split())
    assert printed.count("1,000%") == printed.count("vpa.ridge_exponent has no effect") == 1
    assert "`projection.releases` adds up to 5,000,000" in printed
    assert "does not change an adopted curve" in printed
