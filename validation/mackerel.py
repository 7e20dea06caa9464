"""The Japanese Spanish mackerel."""

from functools import partial

import numpy as np

import bayesassess as ba
from bayesassess.draws import history

from . import common
from .figure import (
    Figure,
    Item,
    at_age,
    beside,
    estimates,
    projection_figures,
    published,
    ratios,
    series,
    shown,
    single_draw,
)

BOOTSTRAPS = 10_000  # as in the report
# The last printed digit of each input.
TABLE_STEPS = {"waa": 1, "index": 0.01}
KEY_STEPS = {
    "recruitment.adopted.a": 0.001,
    "recruitment.adopted.b": 1,
    "recruitment.adopted.sd": 0.001,
    "reference_points.adopted.sb_msy_tonnes": 100,
    "reference_points.adopted.sb_limit_tonnes": 100,
    "reference_points.adopted.sb_ban_tonnes": 100,
    "reference_points.adopted.f_msy": 0.01,
    "reference_points.adopted.spr_at_f_msy_percent": 0.1,
    "projection.weight_at_age": 1,
    "projection.selectivity": [0.01, 0.01, 0.01, 0, 0],
}


def spanish_mackerel(trial):
    table = partial(published, "spanish_mackerel")
    table_steps = TABLE_STEPS | {"caa": common.catch_steps("spanish_mackerel", 1)}
    model = trial.model("spanish_mackerel", table_steps, KEY_STEPS)
    main = trial.advise(ba.fit_deterministic(model))
    variant = trial.advise(ba.fit_deterministic(model.update(vpa={"reference_years": 10})))
    yield Item("Tables 4-1, S4-1 to S4-3; App. 11", "summary.csv, projection.csv")
    for label, advice, prefix, f in (
        ("Main run", main, "", 1.19),
        ("Ten-year variant", variant, "sensitivity_", 0.98),
    ):
        summary, both = table(f"{prefix}summary"), ["ssb_tonnes", "biomass_tonnes"]
        yield Figure(f"{label}: terminal F", f, advice.fit.draws["F"][0, -1, 3], 0.01)
        yield Figure(f"{label}: SSB and biomass", summary[both].T, [series(advice, q) for q in both], 1, "%")
        yield Figure(
            f"{label}: recruits",
            summary["recruits_thousands"],
            series(advice, "recruits_thousands"),
            1,
            "%",
        )
        yield from projection_figures(label, table(f"{prefix}projection"), advice, 100, "t")
    f, draws, summary = at_age("spanish_mackerel", "F"), main.fit.draws, table("summary")
    yield Item("App. 8", "at_age.csv")
    yield Figure("F at age from 1998", f.loc[1998:], draws["F"].sel(year=slice(1998, None)), 0.01)
    yield Figure("F at age before 1998", f.loc[:1997], draws["F"].sel(year=slice(1997)), 0.01)
    fits, ten = table("index_fit"), variant.fit.draws
    per_kt = np.array([1, 1, 1000])  # the report has the egg index's q per kt of SSB
    yield Item("App. 2(4)", "index_parameters.csv")
    yield Figure(
        "Catchability (ten-year variant)", fits["q"], ten["catchability"] * per_kt, [1e-5, 1e-4, 1e-3], "%"
    )
    sd = [*draws["index_sd"][0, :2], ten["index_sd"][0, 2]]
    yield Figure("Index sd (eggs from the ten-year variant)", fits["sigma"], sd, 0.01)
    yield Figure("Index exponent", fits["b"], draws["exponent"], 0.01)
    yield Item("Table 4-1; Kobe plot", "summary.csv, kobe")
    yield Figure("%SPR", summary["spr_percent"], series(main, "spr_percent"), 0.1, "points")
    yield Figure("F/Fmsy", summary["f_over_fmsy"], series(main, "f_over_fmsy"), 0.01)

    boot, limits = (
        ba.fit_deterministic(model, bootstrap=BOOTSTRAPS, seed=trial.seed).draws,
        table("bootstrap").set_index("quantity")[["p05", "p95"]],
    )
    ssb = history(model, boot)["ssb_tonnes"][:, -1]
    yield Item("Table S2-6", "summary.csv")
    yield Figure(
        "Bootstrap 5-95% of 2024 SSB", limits.loc["ssb_2024_tonnes"], ssb.quantile([0.05, 0.95]), 1, "%"
    )
    yield Figure(
        "Bootstrap 5-95% of terminal F",
        limits.loc["terminal_F"],
        boot["F"][:, -1, 3].quantile([0.05, 0.95]),
        0.01,
        "%",
    )

    points, found = table("reference_points"), estimates(main)
    yield Item("Tables S6-1 to S6-3", "reference_points.csv")
    yield Figure("Fmsy", 0.92, found["f_msy"], 0.01)
    for names, step, unit in (
        (["sb_msy_tonnes", "msy_tonnes", "sb0_tonnes"], 100, "%"),
        (["sb_limit_tonnes", "sb_ban_tonnes"], 100, "t"),
    ):
        yield Figure(
            "SBmsy, MSY and SB0" if unit == "%" else "SBlimit and SBban",
            points[names],
            found[names],
            step,
            unit,
        )
    last, band = table("projection_final_year"), ["ssb_p05_tonnes", "ssb_p95_tonnes"]
    yield Item("Tables S6-5, S4", "projection.csv")
    yield Figure("90% interval of 2036 SSB", last[band], beside(last, main)[band], 100, "t")

    f_current = trial.blur(table("projection_settings")["F_current"], 0.01)
    stated = model.update(projection={"f_current": f_current.tolist()})
    numbers = trial.blur(at_age("spanish_mackerel", "numbers_thousands"), 1)
    given = trial.advise(
        single_draw(stated, numbers.to_numpy(), trial.blur(f, 0.01).ffill(axis=1).to_numpy())
    )
    yield from projection_figures("From the published 2024 numbers", table("projection"), given, 100, "t")
    names = ["sb_msy_tonnes", "msy_tonnes", "sb0_tonnes"]
    yield Figure(
        "From the published 2024 numbers: SBmsy, MSY and SB0",
        points[names],
        estimates(given)[names],
        100,
        "%",
    )

    terms = {"length_class_cm": "length", "first_half_year": "half_year=1"}
    logit = (
        table("alk_coefficients")
        .pivot_table("estimate", "term", "age")
        .rename(terms)
        .reindex(columns=range(5), fill_value=0)
    )
    key = (
        table("alk")
        .query("source == 'fitted'")
        .pivot_table("proportion", ["half_year", "length_lower_cm"], "age")
    )
    classes = key.index.to_frame().rename(columns={"length_lower_cm": "length"})
    yield Item("Table S2-4A", "samples.AgeLengthKey")
    yield Figure(
        "Age-length key from its coefficients",
        key,
        ba.samples.AgeLengthKey(trial.blur(logit, 0.001)).predict(classes),
        0.01,
    )

    yield from _further(main, trial)


def _further(advice, trial):
    yield Item("Table 4-1; Fig. 4-6", "summary.csv, history")
    yield from ratios("spanish_mackerel", advice, 1, 0.01)
    theirs, ours = published("spanish_mackerel", "recent_summary"), advice.tables["recent_summary"]
    tonnes = ["biomass_tonnes", "ssb_tonnes", "catch_tonnes"]
    yield Item("Summary", "recent_summary.csv")
    yield Figure("Five past and two future years", theirs[tonnes], ours[tonnes], 100, "t")
    yield Figure(
        "Their exploitation", theirs["exploitation_percent"], ours["exploitation_percent"], 1, "points"
    )
    yield common.ssb_trend(advice, "decreasing")
    theirs = published("spanish_mackerel", "hatchery_recruits")
    ours = theirs[["year"]].merge(advice.tables["hatchery"], how="left")
    yield Item("Table S10-1", "hatchery.csv")
    yield Figure("Stocking efficiency", theirs["stocking_efficiency"], ours["stocking_efficiency"], 0.01)
    yield Figure(
        "Hatchery recruits, thousands",
        theirs["hatchery_recruits_thousands"],
        ours["hatchery_recruits_thousands"],
        1,
    )
    yield Item("App. 8; Figs 2-3, 2-4, 3-2, 4-2", "at_age.csv, stacked")
    yield from common.tables_at_age(
        "spanish_mackerel",
        advice,
        ("catch_tonnes", "Catch at age", 1, "t"),
        ("biomass_tonnes", "Biomass at age", 1, "t"),
    )
    yield Item("Tables 3-1 to 3-3; Figs 2-2, 3-1", "series.csv, series")
    total, gears = shown(advice, "Landings since 1965").iloc[:, 0], shown(advice, "Catch by gear")
    yield Figure(
        "Catch by prefecture, summed",
        total,
        trial.blur(shown(advice, "Catch by prefecture"), 1).sum(axis=1),
        1,
        "t",
    )
    shares = (
        100 * gears.loc[2024, ["gillnet", "troll_longline_hook", "seine", "other"]] / gears.loc[2024].sum()
    )
    yield Figure("Shares of the gears in 2024", [79, 12, 7, 2], shares, 1, "points")
    yield common.growth("spanish_mackerel", advice)
    yield Item("Table S7-1; Fig. S7-1", "series.csv, series")
    theirs = published("spanish_mackerel", "past_assessments")
    for column, name, step, unit in (
        ("ssb_tonnes", "SSB", 100, "t"),
        ("recruits_thousands", "Recruits", 1, "%"),
    ):
        table = shown(advice, f"{name} in earlier assessments").loc[2022:]
        yield Figure(
            f"{name} in this and earlier assessments",
            theirs.pivot_table(column, "year", "assessment_year"),
            table,
            step,
            unit,
        )
    yield Item("Table S6-4", "projection.csv")
    yield common.first_year("spanish_mackerel", advice, 1)
    theirs = published("spanish_mackerel", "projection_first_year")
    yield Figure(
        "First year's F over current F",
        theirs["f_over_f_current"],
        beside(theirs, advice)["f_over_f_current"],
        0.01,
    )
    yield Item("Figs S3-2, S4-1b, S4-2", "equilibrium, rule_as_catch, projection")
    rows = advice.tables["equilibrium"].dropna(subset="age").pivot_table("estimate", "largest_F", "age")
    at_f_msy = rows.iloc[np.abs(rows.index - 0.92).argmin()]
    yield Figure(
        "Each age's share of MSY (computed)",
        [1, 19, 42, 24, 14],
        100 * at_f_msy / at_f_msy.sum(),
        1,
        "points",
        computed=True,
    )
    yield from common.at_msy("spanish_mackerel", advice, trial)
    yield Item("Fig. 4-4", "m_sensitivity.csv")
    yield Figure(
        "Biomass and SSB under M ± 0.1 (computed)",
        [-10.6, 12.5, -9.6, 11.1],
        common.m_changes(advice, "biomass_tonnes", "ssb_tonnes"),
        0.1,
        "points",
        computed=True,
    )
    yield Item("Fig. 4-9", "stock_recruit")
