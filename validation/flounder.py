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
from .trial import read_table

# The last printed digit of each input.
TABLE_STEPS = {"waa": 1, "index": 0.1}
KEY_STEPS = {
    "recruitment.adopted.a": 0.01,
    "recruitment.adopted.b": 0.1,
    "recruitment.adopted.sd": 0.01,
    "recruitment.adopted.rho": 0.01,
    "reference_points.adopted.sb_msy_tonnes": 100,
    "reference_points.adopted.sb_limit_tonnes": 100,
    "reference_points.adopted.sb_ban_tonnes": 100,
    "reference_points.adopted.f_msy": 0.01,
    "reference_points.adopted.spr_at_f_msy_percent": 1,
    "projection.weight_at_age": 1,
}


def pointhead_flounder(trial):
    table = partial(published, "pointhead_flounder")
    table_steps = TABLE_STEPS | {"caa": common.catch_steps("pointhead_flounder", 100)}
    model = trial.model("pointhead_flounder", table_steps, KEY_STEPS)
    summary = table("summary")
    tuned = trial.advise(ba.fit_deterministic(model))
    vpa = Vpa(model)
    numbers, f = vpa.history(vpa.from_oldest(np.log([0.2534])))  # the F that the 2023 tonnages imply
    fixed = trial.advise(single_draw(model, numbers[0], f[0]), harvest_rule={"betas": [0.8]})
    yield Item("Table 4-1; Fig. 4-6", "summary.csv, history")
    yield Figure("Terminal F", 0.25, tuned.fit.draws["F"][0, -1, 2], 0.01)
    yield from ratios("pointhead_flounder", fixed, 1, None)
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
        0.01,
    )
    yield Item("Table 4-1; Kobe plot", "summary.csv, kobe")
    for label, advice in (("Tuned", tuned), ("F fixed at 0.2534", fixed)):
        names = {
            "ssb_tonnes": "SSB",
            "biomass_tonnes": "biomass",
            "recruits_thousands": "recruits",
            "spr_percent": "%SPR",
            "f_over_fmsy": "F/Fmsy",
        }
        for (quantity, name), step, unit in zip(
            names.items(), (1, 1, 1, 0.01, 0.01), ("%", "%", "%", "points", ""), strict=True
        ):
            theirs = summary[quantity.replace("recruits", "recruits_age1")]
            yield Figure(f"{label}: {name}", theirs, series(advice, quantity), step, unit)

    # Numbers are printed to a million, so they are recovered from the tonnages.
    numbers = at_age("pointhead_flounder", "biomass_tonnes").to_numpy() / model.stock.weight
    numbers[-1, 0] = summary["recruits_age1_thousands"].iloc[-1]
    start = single_draw(model, numbers, trial.blur(at_age("pointhead_flounder", "F"), 0.01).to_numpy())
    settings, projected = table("projection_settings"), table("projection")
    given = trial.advise(start, projection={"f_current": trial.blur(settings["F_current"], 0.01).tolist()})
    printed = trial.advise(given.fit, projection={"weight_at_age": settings["weight_g"].tolist()})
    yield Item("Tables S4-1 to S4-3, S6-5", "projection.csv")
    yield from projection_figures("From the published 2023 numbers", projected, given, 1, "%")
    yield from projection_figures("The same with the printed weights", projected, printed, 1, "%")
    yield Figure(
        "From the tuned VPA: mean SSB",
        projected["mean_ssb_tonnes"],
        beside(projected, tuned)["mean_ssb_tonnes"],
        1,
        "%",
    )
    last = table("projection_final_year")[["ssb_p05_tonnes", "ssb_p95_tonnes"]]
    yield Figure(
        "2035 SSB interval, read as 10-90%",
        last.T,
        given.trajectories["ssb_tonnes"][:, -1].quantile([0.1, 0.9], "replicate"),
        100,
        "t",
    )
    points, found = table("reference_points"), estimates(given)
    yield Item("Tables S6-1 to S6-3", "reference_points.csv")
    yield Figure("Fmsy at age 3", 0.53, found["f_msy"] * 0.53 / 0.65, 0.01)
    yield Figure(
        "SBmsy and MSY", *(values[["sb_msy_tonnes", "msy_tonnes"]] for values in (points, found)), 100, "%"
    )
    yield Figure(
        "SBlimit and SBban",
        *(values[["sb_limit_tonnes", "sb_ban_tonnes"]] for values in (points, found)),
        100,
        "t",
    )
    yield from _further(tuned, given, trial)


def _further(advice, given, trial):
    """`given` starts from the published numbers."""
    stock = "pointhead_flounder"
    yield Item("Section 4(4); Fig. 4-8", "reference_f.csv, per_recruit")
    largest = given.reference_f.set_index("reference")["largest_F"]
    current = largest["f_0.1"] / given.reference_f.set_index("reference").at["f_0.1", "multiple_of_current"]
    at_age_3 = np.array([current, largest["f_0.1"], largest["f_30spr"]]) / 1.21
    yield Figure(
        "Current F, F0.1 and F30% at age 3 (computed)", [0.284, 0.301, 0.343], at_age_3, 0.001, computed=True
    )
    yield Item("Table S2-1; Figs 3-2, 4-2", "at_age.csv, stacked")
    yield from common.tables_at_age(
        stock,
        advice,
        ("catch_tonnes", "Catch at age", 1, "t"),
        ("biomass_tonnes", "Biomass at age", 1, "%"),
    )
    yield Item("Tables 3-1, 3-2; Figs 2-2, 3-1, 3-3, 4-1", "series.csv, series")
    total = published(stock, "summary").set_index("year")["catch_tonnes"]
    yield Figure(
        "Catch by gear, summed",
        total,
        trial.blur(shown(advice, "Catch by gear"), 1).sum(axis=1)[total.index],
        1,
        "t",
    )
    tuned_to = read_table(stock, "index").iloc[0]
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
        "Five past and two future years", theirs[tonnes], advice.tables["recent_summary"][tonnes], 100, "%"
    )
    yield common.ssb_trend(advice, "increasing")
    yield Item("Table S6-4", "projection.csv")
    yield common.first_year(stock, given, 0.1)
    yield Item("Figs S3-2, S4-1b, S4-2", "equilibrium, rule_as_catch, projection")
    yield from common.at_msy(stock, advice, trial)
    yield Item("Fig. 4-4", "m_sensitivity.csv")
    changes = common.m_changes(advice, "biomass_tonnes", "ssb_tonnes", "recruits_thousands")
    yield Figure(
        "Biomass, SSB and recruits under M ± 0.1 (computed)",
        [-17, 23, -15, 19, -23, 32],
        changes,
        1,
        "points",
        computed=True,
    )
    yield Item("Figs 4-9, S2-3", "stock_recruit, index_power")
