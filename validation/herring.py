"""The round herring."""

from functools import partial

import numpy as np

import bayesassess as ba

from . import common
from .figure import (
    Figure,
    Item,
    at_age,
    beside,
    drawn,
    published,
    ratios,
    reevaluation,
    series,
    shown,
)
from .trial import read_table


def _input_steps():
    """Return the last printed digit of each catch, and what that of the tonnages leaves of each weight."""
    grams = read_table("round_herring", "waa")
    catch_steps = 0 * grams + 10
    # The report misprints this catch, so it is its tonnage over a weight in whole grams.
    catch_steps.loc[2, 2015] = read_table("round_herring", "caa").loc[2, 2015] / grams.loc[2, 2015]
    return {"caa": catch_steps, "waa": 0.01 + grams / at_age("round_herring", "biomass_tonnes").T}


def round_herring(trial):
    table = partial(published, "round_herring")
    model = trial.model("round_herring", _input_steps(), {})
    fit = ba.fit_deterministic(model)
    advice = trial.advise(fit)
    summary = table("summary")
    points = table("reference_points")
    yield Item("App. 3", "at_age.csv, summary.csv")
    yield Figure(
        "Numbers at age", at_age("round_herring", "numbers_thousands"), fit.draws["numbers"], 10, "%"
    )
    for quantity, name in (("ssb_tonnes", "SSB"), ("biomass_tonnes", "Biomass")):
        yield Figure(name, summary[quantity], series(advice, quantity), 1, "%")
    yield Figure("F at age", at_age("round_herring", "F"), fit.draws["F"], 0.01)
    names, mean_f = (
        ["F_current", "F_med", "F_30spr", "F_40spr", "F_50spr"],
        advice.reference_f.set_index("reference")["mean_F"],
    )
    yield Item("Section 5(2); Fig. 14", "reference_f.csv, per_recruit")
    yield Figure(
        "Fcurrent, Fmed, and F at 30, 40 and 50 %SPR",
        points[names],
        mean_f[[n.lower() for n in names]],
        0.01,
    )
    yield Figure("Fmax", points["F_max"], mean_f["f_max"], 0.01)
    yield Item("App. 3; Figs 8, 12", "summary.csv, history")
    yield from ratios("round_herring", advice, 0.1, 0.01)
    yield Item("Section 5(4)", "abc_reevaluation.csv")
    yield reevaluation("round_herring", advice, 1000)
    yield Item("Sections 5(2), 5(3); Fig. 15", "abc.csv, projection.csv")
    yield Figure("Blimit", points["b_limit_tonnes"], advice.thresholds.limit, 1000, "t")
    for level, abc in table("abc").set_index("level")["abc_tonnes"].items():
        yield Figure(
            f"ABC {level}",
            abc,
            advice.abc.query("scenario == 'f_current' and level == @level")["abc_tonnes"],
            1000,
            "t",
        )
    theirs = (
        table("projection")
        .query("year > 2015")
        .assign(scenario=lambda t: t["scenario"].str.lower(), level="limit")
    )
    columns = ["catch_tonnes", "biomass_tonnes", "ssb_tonnes"]
    ours = beside(theirs, advice, ("scenario", "level", "year"))[[f"mean_{column}" for column in columns]]
    yield Figure("Projected catch, biomass and SSB", theirs[columns], ours, 1000, "t")

    yield Item("Section 4(4); Fig. 9", "m_sensitivity.csv")
    changes = np.reshape(
        common.m_changes(advice, "biomass_tonnes", "ssb_tonnes", "recruits_thousands"), (3, -1)
    )
    printed = np.isin(model.settings.m_sensitivity, (theirs := table("m_sensitivity"))["M"])
    yield Figure("Sensitivity to M", theirs.iloc[:, 2:].T, 100 + changes[:, printed], 1, "points")
    yield Item("App. 3; Fig. 7", "at_age.csv, stacked")
    yield from common.tables_at_age(
        "round_herring",
        advice,
        ("catch_tonnes", "Catch at age", 1, "%"),
        ("biomass_tonnes", "Biomass at age", 1, "%"),
    )
    yield Item("Table 1; Figs 2 to 4", "series.csv, series, stacked")
    areas = shown(advice, "Catch by area, with that of Korea").drop(columns="korea").sum(axis=1)
    yield Figure("Catch by area, summed", summary["catch_tonnes"], areas[summary["year"]], 0, "t")
    yield common.growth("round_herring", advice)
    yield Item("Figs 10, 11", "recruit_levels.csv, recruit_levels")
    levels = advice.tables["recruit_levels"].set_index("quantity")["estimate"]
    theirs = points[["ssb_high_tonnes", "median_recruits_per_kg_ssb", "max_recruits_thousands"]]
    ours = levels[["high_ssb_tonnes", "future_recruits_per_kg", "most_future_recruits_thousands"]]
    yield Figure("High SSB, recruits per kg and the most recruits", theirs, ours, [1000, 0.1, 100_000], "%")
    yield Figure(
        "Where the two lines cross (computed)",
        37_000,
        levels["crossing_ssb_tonnes"],
        1000,
        "t",
        computed=True,
    )
    yield Item("Fig. 13", "f_against_biomass")
    ours = drawn(ba.plot.f_against_biomass, advice)["Yearly estimates"]
    yield Figure("Mean F against biomass", at_age("round_herring", "F").mean(axis=1), ours[:, 1], 0.01)
