"""The pointhead flounder."""

from functools import partial

import numpy as np

import bayesassess as ba
from bayesassess.deterministic.vpa import Vpa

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


def pointhead_flounder():
    table, model = partial(published, "pointhead_flounder"), ba.load_model("pointhead_flounder")
    tuned, summary, vpa = ba.advise(ba.fit_deterministic(model)), table("summary"), Vpa(model)
    fixed = ba.advise(
        single_draw(model, *(values[0] for values in vpa.history(vpa.from_oldest(np.log([0.2534])))))
    )
    yield Item("Table 4-1; Fig. 4-6", "summary.csv, history")
    yield Figure("Terminal F", 0.25, tuned.fit.draws["F"][0, -1, 2], 0.015)
    yield from ratios("pointhead_flounder", fixed, 0.6, None)
    rho = (
        ba.diagnose(tuned.fit, ["retrospective"], progress=False)
        .tables["mohns_rho"]
        .set_index("quantity")["mohns_rho"]
    )
    yield Item("App. 2(4); Fig. S2-4", "mohns_rho.csv, retrospective")
    yield Figure(
        "Mohn's rho of recruits, biomass and F",
        [-0.15, 0.01, -0.07],
        rho[["recruits_thousands", "biomass_tonnes", "mean_F"]],
        0.02,
    )
    yield Item("Table 4-1; Kobe plot", "summary.csv, kobe")
    for label, advice, limits in (
        ("Tuned", tuned, (4, 3.5, 4.1, 1.35, 0.025)),
        ("F fixed at 0.2534", fixed, (0.35, 0.45, 0.55, 0.07, 0.011)),
    ):
        names = {
            "ssb_tonnes": "SSB",
            "biomass_tonnes": "biomass",
            "recruits_thousands": "recruits",
            "spr_percent": "%SPR",
            "f_over_fmsy": "F/Fmsy",
        }
        for (quantity, name), limit, unit in zip(
            names.items(), limits, ("%", "%", "%", "points", ""), strict=True
        ):
            theirs = summary[quantity.replace("recruits", "recruits_age1")]
            yield Figure(f"{label}: {name}", theirs, series(advice, quantity), limit, unit)

    # Numbers are printed to a million, so they are recovered from the tonnages.
    numbers = at_age("pointhead_flounder", "biomass_tonnes").to_numpy() / model.stock.weight
    numbers[-1, 0] = summary["recruits_age1_thousands"].iloc[-1]
    start = single_draw(model, numbers, at_age("pointhead_flounder", "F").to_numpy())
    settings, projected = table("projection_settings"), table("projection")
    given = ba.advise(start, projection={"f_current": settings["F_current"].tolist()})
    printed = ba.advise(given.fit, projection={"weight_at_age": settings["weight_g"].tolist()})
    yield Item("Tables S4-1 to S4-3, S6-5", "projection.csv")
    yield from projection_figures("From the published 2023 numbers", projected, given, 4.5, 2.5, 2.7, "%")
    yield from projection_figures("The same with the printed weights", projected, printed, 4.5, 3.7, 6.3, "%")
    yield Figure(
        "From the tuned VPA: mean SSB",
        projected["mean_ssb_tonnes"],
        beside(projected, tuned)["mean_ssb_tonnes"],
        5.5,
        "%",
    )
    last = table("projection_final_year")[["ssb_p05_tonnes", "ssb_p95_tonnes"]]
    yield Figure(
        "2035 SSB interval, read as 10-90%",
        last.T,
        given.trajectories["ssb_tonnes"][:, -1].quantile([0.1, 0.9], "replicate"),
        600,
        "t",
    )
    points, found = table("reference_points"), estimates(given)
    yield Item("Tables S6-1 to S6-3", "reference_points.csv")
    yield Figure("Fmsy at age 3", 0.53, found["f_msy"] * 0.53 / 0.65, 0.025)
    yield Figure(
        "SBmsy and MSY", *(values[["sb_msy_tonnes", "msy_tonnes"]] for values in (points, found)), 5, "%"
    )
    yield Figure(
        "SBlimit and SBban",
        *(values[["sb_limit_tonnes", "sb_ban_tonnes"]] for values in (points, found)),
        70,
        "t",
    )
    yield from _further(tuned, given)


def _further(advice, given):
    """`given` starts from the published numbers."""
    stock = "pointhead_flounder"
    yield Item("Section 4(4); Fig. 4-8", "reference_f.csv, per_recruit")
    largest = given.reference_f.set_index("reference")["largest_F"]
    current = largest["f_0.1"] / given.reference_f.set_index("reference").at["f_0.1", "multiple_of_current"]
    at_age_3 = np.array([current, largest["f_0.1"], largest["f_30spr"]]) / 1.21
    yield Figure("Current F, F0.1 and F30% at age 3 (computed)", [0.284, 0.301, 0.343], at_age_3, 0.01)
    yield Item("Table S2-1; Figs 3-2, 4-2", "at_age.csv, stacked")
    yield from common.tables_at_age(
        stock,
        advice,
        ("catch_tonnes", "Catch at age", 8.5, "t"),
        ("biomass_tonnes", "Biomass at age", 3.7, "%"),
    )
    yield Item("Tables 3-1, 3-2; Figs 2-2, 3-1, 3-3, 4-1", "series.csv, series")
    total = published(stock, "summary").set_index("year")["catch_tonnes"]
    yield Figure(
        "Catch by gear, summed", total, shown(advice, "Catch by gear").sum(axis=1)[total.index], 1, "t"
    )
    tuned_to = advice.model.stock.indices.set_index("year")["value"]
    yield Figure(
        "The long index in the tuning years",
        tuned_to,
        shown(advice, "The index since 1981").loc[tuned_to.index].iloc[:, 0],
        0,
    )
    yield common.growth(stock, advice)
    yield Item("Summary", "recent_summary.csv")
    tonnes, theirs = ["biomass_tonnes", "ssb_tonnes", "catch_tonnes"], published(stock, "recent_summary")
    yield Figure(
        "Five past and two future years", theirs[tonnes], advice.tables["recent_summary"][tonnes], 4.9, "%"
    )
    yield common.ssb_trend(advice, "increasing")
    yield Item("Table S6-4", "projection.csv")
    yield common.first_year(stock, given, 0.5)
    yield Item("Figs S3-2, S4-1b, S4-2", "equilibrium, rule_as_catch, projection")
    yield from common.at_msy(advice, 5)
    yield Item("Fig. 4-4", "m_sensitivity.csv")
    changes = common.m_changes(advice, "biomass_tonnes", "ssb_tonnes", "recruits_thousands")
    yield Figure(
        "Biomass, SSB and recruits under M ± 0.1 (computed)",
        [-17, 23, -15, 19, -23, 32],
        changes,
        1,
        "points",
    )
    yield Item("Figs 4-9, S2-3", "stock_recruit, index_power")
    yield common.recruit_lines(advice)
