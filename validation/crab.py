"""The snow crab."""

from functools import partial

import numpy as np
import pandas as pd

import bayesassess as ba
from bayesassess.life_cycles.moulting.direct import least_squares_rate, survey_ratios
from bayesassess.life_cycles.moulting.draws import cycle_of

from .figure import (
    Figure,
    Item,
    beside,
    by_group,
    drawn,
    published,
    reevaluation,
    series,
    shown,
)
from .trial import DATA

REPLICATES = 1000  # as in the report


def _model(trial):
    """Return the model. Its rates and weights are settings of the report, but its survey and catch are rounded."""
    data = {}
    for key, column in (("survey_numbers", "numbers_thousands"), ("catch_by_category", "catch_tonnes")):
        rows = pd.read_csv(DATA / "snow_crab" / f"{key}.csv")
        data[key] = rows.assign(**{column: trial.blur(rows[column], 1)})
    stages = {"cohort_model": {"bootstrap": 0}}  # the report prints no intervals of it
    return ba.load_model("snow_crab", data=data, stages=stages, projection={"replicates": REPLICATES})


def snow_crab(trial):
    table = partial(published, "snow_crab")
    model = _model(trial)
    fit = ba.fit_deterministic(model)
    advice = trial.advise(fit)
    draws = fit.draws
    points = table("reference_points")
    categories, summary = list(draws["category"].values), table("summary")
    biomass, f = (summary.pivot_table(column, "year", "category") for column in ("biomass_tonnes", "F"))
    ours = cycle_of(model, draws).biomass(draws["numbers"].values)
    yield Item("Table S2-4; Figs 5, 10, 11", "at_age.csv, summary.csv")
    yield Figure("Biomass by category", biomass.loc[:2016, categories], ours, 1, "t")
    yield Figure("Total biomass", biomass.loc[:2016, "total"], series(advice, "biomass_tonnes"), 1, "t")
    yield Figure("F by category", f.loc[:2015, categories], draws["F"][0, :-1], 0.001)
    yield Figure(
        "2016 female catch",
        points["female_catch_2016_forecast_tonnes"],
        -ours[0, -1, 2] * np.expm1(-draws["F"][0, -1, 2]),
        10,
        "t",
    )
    yield Figure(
        "2017 biomass",
        biomass.at[2017, "total"],
        advice.table("mean_biomass_tonnes").iloc[0][2017],
        1,
        "t",
    )

    rates = table("transition_rates_by_year")
    ours = [survey_ratios(model, r.sex, r.from_instar, r.to_instar)[r.from_year] for r in rates.itertuples()]
    yield Item("App. 2; Table S2-5", "fit.nc")
    yield Figure("Transition rates by year", rates["rate"], ours, 0.01)
    moults = model.settings.stages.moult[:3]
    ours = [
        least_squares_rate(model, moult, np.exp(-points["F_current_hard_male"] - 0.2)) for moult in moults
    ]
    yield Figure("One-year rates by least squares", [1.00, 0.53, 0.17], ours, 0.01)
    forecast = table("recruit_forecast")
    ours = [draws["recruit_mean"].sel(sex=r.sex, lead=r.year - 2016).item() for r in forecast.itertuples()]
    yield Figure("Recruit forecasts, thousands", forecast["numbers_thousands"], ours, 1)

    theirs = table("abc")
    ours = theirs[["scenario", "level"]].merge(advice.abc)
    yield Item("Summary; section 5(3)", "abc.csv, projection.csv")
    yield Figure("Multiples of current F", theirs["f_over_f_current"], ours["f_over_f_current"], 0.01)
    yield Figure("ABC", theirs["abc_total_tonnes"], ours["abc_tonnes"], 100, "t")
    by_sex = ["abc_male_tonnes", "abc_female_tonnes"]
    yield Figure("ABC by sex", theirs[by_sex], ours[by_sex], 100, "t")
    keys, columns = ("scenario", "level", "year"), ["catch_tonnes", "biomass_tonnes", "ssb_tonnes"]
    theirs = table("projection").query("year >= 2017")
    theirs.loc[
        theirs.eval("scenario == 'rebuild_ssb' and level == 'limit' and year > 2017"), "biomass_tonnes"
    ] = np.nan
    without_noise = beside(theirs, trial.advise(fit, uncertainty=()), keys)
    yield Figure(
        "Projected catch, biomass and SSB",
        theirs[columns],
        without_noise[[f"mean_{c}" for c in columns]],
        100,
        "t",
    )
    theirs = table("projection_risk").assign(year=2021)
    ours = beside(theirs, advice, keys)[["prob_above_present_percent", "prob_above_limit_percent"]]
    yield Figure(
        "Risk probabilities",
        theirs[["prob_above_ssb_2016_percent", "prob_above_limit_percent"]],
        ours,
        1,
        "points",
    )
    reference = advice.reference_f.set_index("reference")
    mean_f = reference["mean_F"]
    yield Item("Section 4(9); Figs 15, 16", "reference_f.csv, per_recruit")
    yield Figure("Male current F", points["F_current_male"], mean_f["f_current_male"], 0.01)
    yield Figure("Current F of both sexes", points["F_current_total"], mean_f["f_current"], 0.01)
    for sex in ("female", "male"):
        yield Figure(f"Fmax, {sex}", points[f"F_max_{sex}"], mean_f[f"f_max_{sex}"], 0.01)
        yield Figure(f"F0.1, {sex}", points[f"F_01_{sex}"], mean_f[f"f_0.1_{sex}"], 0.01)
    yield Figure(
        "Female %SPR",
        points["spr_at_f_current_female_percent"],
        reference.at["f_current_female", "spr_percent"],
        1,
        "points",
    )
    yield Item("Section 5(4)", "abc_reevaluation.csv")
    yield reevaluation("snow_crab", advice, 100)
    again = advice.tables["abc_reevaluation"].query("level == 'limit'").set_index("year")
    yield Figure("Its F", table("abc_reevaluation").groupby("year").last()["F_total"], again["mean_F"], 0.01)
    in_2016 = again.at[2016, "abc_male_tonnes"] + by_group(advice, "catch_tonnes").at[2016, "female"]
    yield Figure("2016 catch, as the males' ABC and the females' forecast", 3400, in_2016, 100, "t")
    theirs = table("net_change")
    yield Item("App. 4; Fig. S4-1", "net_change.csv")
    yield Figure(
        "The new net's effect",
        theirs.iloc[:, 1],
        theirs[["instar"]].merge(advice.tables["net_change"])["ratio"],
        0.01,
    )
    yield from _further(advice)


def _further(advice):
    table, status = partial(published, "snow_crab"), advice.status
    points, summary = table("reference_points"), table("summary").query("year < 2016")
    yield Item("Sections 4(6), 4(7); Fig. 7; Table 4", "run.json, series")
    bounds = points[["density_low_medium_kg_per_haul", "density_medium_high_kg_per_haul"]]
    yield Figure(
        "Bounds of the levels, and the 2015 density",
        [*bounds, 51],
        status[["level_low", "level_high", "level_value"]],
        1,
    )
    yield Figure(
        "Blimit, against the SSB of 2002",
        points["b_limit_tonnes"],
        series(advice, "ssb_tonnes")[2002 - 1999],
        100,
        "t",
    )
    yield Item("Tables S2-1 to S2-4", "at_age.csv, stacked")
    theirs = summary.query("category != 'total'").pivot_table("exploitation_rate", "year", "category")
    yield Figure(
        "Exploitation by category and sex",
        theirs,
        by_group(advice, "exploitation_percent").reindex_like(theirs) / 100,
        0.001,
    )
    rows = table("stock_at_season_start").query("forecast == 0")
    soft = rows["category"] == "soft_male"  # which moult between the survey and the season
    rows["stage"] = (
        np.where(rows["category"] == "female", "female_", "male_")
        + (rows["instar"] - soft).astype(str)
        + np.where(soft, "", "_terminal")
    )
    for column, name, unit in (
        ("numbers_thousands", "Numbers, thousands,", ""),
        ("biomass_tonnes", "Biomass", "t"),
    ):
        theirs = rows.pivot_table(column, "year", "stage", "sum")
        yield Figure(
            f"{name} when the season opens",
            theirs,
            by_group(advice, f"season_{column}").reindex_like(theirs),
            1,
            unit,
        )
    yield Item("Summary; section 5(3)", "abc.csv")
    theirs = table("abc")
    ours = theirs[["scenario", "level"]].merge(advice.abc)
    yield Figure("Overall F of each ABC", theirs["F_total"], ours["mean_F"], 0.01)
    by_category, by_sex = (
        ["F_soft_male", "F_hard_male", "F_female"],
        ["exploitation_male_percent", "exploitation_female_percent"],
    )
    yield Figure("Its F by category", theirs[by_category], ours[by_category], 0.001)
    yield Figure("Its exploitation by sex", theirs[by_sex], ours[by_sex], 1, "points")
    yield Item("Section 5(3); Fig. 19", "catch_by_sex.csv, risk.csv, projection")
    theirs, sexes = table("projection_risk"), ("male", "female")
    last = advice.tables["catch_by_sex"].query("year == 2021").set_index(["sex", "scenario"])
    labels, risks = (
        theirs["scenario"] + " " + theirs["level"],
        theirs[["scenario", "level"]].merge(advice.risk),
    )
    ends = [(sex, end) for sex in sexes for end in ("p10", "p90")]
    yield Figure(
        "10-90% of the 2021 catch by sex",
        [theirs[f"{sex}_catch_2021_{end}_tonnes"] for sex, end in ends],
        [last.loc[sex].loc[labels, f"catch_{end}_tonnes"] for sex, end in ends],
        100,
        "t",
    )
    yield Figure(
        "Mean catch of 2017-2021 by sex",
        [theirs[f"{sex}_mean_catch_2017_2021_tonnes"] for sex in sexes],
        [risks[f"mean_catch_{sex}_tonnes"] for sex in sexes],
        100,
        "t",
    )
    yield Item("App. 7; Figs S7-2 to S7-4", "cohort_model.csv, cohort_model")
    biomass = advice.tables["cohort_model"].query("quantity == 'biomass_tonnes' and year >= 2008")[
        ["observed", "estimate"]
    ]
    yield Figure(
        "Yearly change in biomass, surveyed and modelled",
        table("cohort_model").iloc[:, -1],
        100 * biomass.pct_change().abs().mean(),
        1,
        "points",
    )
    fitted = advice.tables["cohort_model_parameters"].query("parameter in ('terminal_share', 'survey_sd')")
    yield Figure(
        "Terminal shares and error sds (computed)",
        [0.06, 0.22, 0.29, 0.16],
        fitted["estimate"],
        0.01,
        computed=True,
    )
    yield Item("Fig. S2-1", "catch_regression.csv, catch_regression")
    yield Figure(
        "The regression's forecast",
        points["female_catch_2016_forecast_tonnes"],
        drawn(ba.plot.catch_regression, advice)["Forecast"][0, 1],
        10,
        "t",
    )
    yield Item("Tables 3, S5-1; Figs 4, 6, 20", "series.csv, series")
    given = pd.read_csv(DATA / "snow_crab" / "catch_tonnes.csv", index_col=0)
    yield Figure(
        "Landings since 1954, as given",
        given,
        shown(advice, "Landings since 1954").reindex_like(given),
        0,
        "t",
    )
