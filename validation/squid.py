"""The flying squid."""

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

import bayesassess as ba
from bayesassess.advice.reference.msy import Equilibrium
from bayesassess.population import solve

from .figure import (
    OUTSIDE,
    Figure,
    Item,
    beside,
    drawn,
    estimates,
    published,
)

SERIES = OUTSIDE / "squid" / "autumn_assessment_series.csv"


def flying_squid():
    model, points = ba.load_model("flying_squid"), published("flying_squid", "reference_points")
    fit = ba.fit_deterministic(model)
    advice = ba.advise(fit)
    found = estimates(advice)
    yield Item("Summary; Tables 1b, 3", "reference_points.csv")
    yield Figure("Fmsy", points["F_msy"], found["f_msy"], 0.005)
    for name, label in (
        ("sb_msy_tonnes", "SBmsy"),
        ("msy_tonnes", "MSY"),
        ("sb0_tonnes", "SB0"),
        ("sb_limit_tonnes", "SB0.8msy"),
    ):
        yield Figure(label, points[name], found[name], 1, "%")
    yield Figure("SB0.1msy", points["sb_ban_tonnes"], found["sb_ban_tonnes"], 500, "t")
    equilibrium = Equilibrium(model, fit.draws, advice.seed)
    ours = [
        solve.root(
            lambda f, share=share: equilibrium(f)[1] / found["msy_tonnes"] - share,
            np.array([0.55]),
            np.array([3.0]),
            1e-4,
        )
        for share in (0.8, 0.1)
    ]
    theirs = published("flying_squid", "equilibrium")["f_over_f_2018_2020"][1:]
    yield Figure("F at the limit and the ban level, over F2018-2020", theirs, np.array(ours) / 0.529, 0.011)
    yield Item("Figs 3, 4", "recovery.csv, recovery_paths.csv, recovery")
    yield Figure(
        "Five years at Fmsy from the limit, % of SBmsy",
        95,
        advice.recovery["reached_percent"][0],
        3,
        "points",
    )
    paths = (
        advice.tables["recovery_paths"]
        .query("fishing == 'f_msy'")
        .pivot_table("reached_percent", "years", "start_msy_share")
    )
    yield Figure(
        "The same by year, and from SB0.75msy (computed)",
        [64.7, 77.5, 86.5, 91.9, 95.5, 94],
        [*paths.loc[1:5, 0.8], paths.at[5, 0.75]],
        1.5,
        "points",
    )
    theirs, chances = (
        published("flying_squid", "projection"),
        [f"prob_above_{k}_percent" for k in ("target", "limit", "ban")],
    )
    tabled = ba.advise(fit, harvest_rule={"betas": theirs["beta"].dropna().unique().tolist()})
    ours = beside(theirs, tabled)
    yield Item("Tables 4-8; section 2-5(3)", "projection.csv, run.json")
    yield Figure("Projected probabilities", theirs[chances], ours[chances], 3, "points")
    yield Figure("Projected mean SSB", theirs["mean_ssb_tonnes"], ours["mean_ssb_tonnes"], 4, "%")
    yield Figure("Projected mean catch", theirs["mean_catch_tonnes"], ours["mean_catch_tonnes"], 4000, "t")
    yield Figure("Largest β", 0.35, advice.largest_beta, 0)
    yield Figure("2025 catch at β = 0.35", 15_600, advice.table("catch").at["β = 0.35", 2025], 5, "%")
    theirs = published("flying_squid", "projection_risk")
    ours = theirs[["scenario", "beta"]].merge(tabled.risk, how="left")
    yield Item("Table 9", "risk.csv")
    yield Figure(
        "Yearly change in catch",
        theirs["catch_aav_percent"].replace(0, np.nan),
        ours["catch_change_percent"],
        5,
        "points",
    )
    yield Figure(
        "Ever below the present SSB",
        theirs["prob_ever_below_current_percent"],
        ours["prob_ever_below_present_percent"],
        3,
        "points",
    )
    yield Figure(
        "Ever below the ban level",
        theirs["prob_ever_below_ban_percent"],
        ours["prob_ever_below_ban_percent"],
        4,
        "points",
    )
    yield Item("Section 2-5(3); Fig. 8", "projection.csv, projection")
    theirs = published("flying_squid", "projection_intervals")
    # At 10,000 replicates the upper bounds vary by 4% from seed to seed.
    ours = beside(
        theirs, ba.advise(fit, projection={"replicates": 100_000}, harvest_rule={"betas": [1.0, 0.35]})
    )
    yield Figure("Upper bounds of the SSB", theirs["ssb_p95_tonnes"], ours["ssb_p95_tonnes"], 9, "%")
    yield Figure("Lower bounds of the SSB", theirs["ssb_p05_tonnes"], ours["ssb_p05_tonnes"], 8000, "t")
    theirs = published("flying_squid", "equilibrium")
    yield Figure(
        "Umsy",
        100 * theirs["exploitation_rate"][0],
        drawn(ba.plot.projection, advice, "exploitation")["Umsy"][0, 1],
        0.5,
        "points",
    )
    yield Item("Table 3; Figs 5, 7b", "equilibrium.csv, rule_as_catch.csv")
    curve = (
        advice.tables["equilibrium"]
        .dropna(subset="estimate")
        .pivot_table("estimate", "largest_F", "quantity")
    )
    at_levels = {
        name: CubicSpline(curve.index, curve[name])(0.529 * theirs["f_over_f_2018_2020"]) for name in curve
    }
    yield Figure("%SPR at each level", theirs["spr_percent"], at_levels["spr_percent"], 0.2, "points")
    yield Figure(
        "Exploitation at each level",
        theirs["exploitation_rate"],
        at_levels["exploitation_percent"] / 100,
        0.01,
    )
    yield Figure(
        "Catch at the target and the limit", theirs["catch_tonnes"][:2], at_levels["catch_tonnes"][:2], 1, "%"
    )
    rule = advice.tables["rule_as_catch"].set_index("ssb_tonnes")["catch_estimate_tonnes"]
    yield Figure("The rule's catch at SBmsy (computed)", 103_000, rule[advice.thresholds.target], 1, "%")
    if SERIES.is_file():
        yield from _real_series(model)


def _real_series(model):
    """The stock and catch to 2020 from a later assessment, as an index whose catchability is known."""
    real = pd.read_csv(SERIES, index_col=0).loc[1981:2020]
    data = {
        "landings": 1000 * real["catch_kt"],
        "indices": real[["stock_biomass_kt"]].T,
        "weight_at_age": 280,
        "natural_mortality": 0.6,
    }
    keys = {
        "name": "Flying squid",
        "life_cycle": "annual",
        "data": data,
        "index": [{"name": "stock_biomass_kt", "tracks": "biomass", "catchability": 0.001}],
        "recruitment": {"curve": "beverton_holt"},
        "reference_points": model.settings.reference_points.model_dump(exclude_none=True),
    }
    fit = ba.fit_deterministic(ba.load_model(keys))
    yield Item("Tables 1a, S1-1; Figs 1, S1-1", "stock_recruit.csv, candidate_curves")
    theirs = published("flying_squid", "stock_recruit").rename(columns={"model": "curve"})
    ours = theirs[["curve", "fit"]].merge(ba.curve_table(fit).query("ar1 == 'none'"))
    yield Figure("Real series: AICc", theirs["aicc"], ours["aicc"], 0.155)
    yield Figure(
        "Real series: a by least squares", theirs["a_hundred_millions_per_kt"][:3], ours["a"][:3] / 100, 0.001
    )
    yield Figure(
        "Real series: a by least absolute errors",
        theirs["a_hundred_millions_per_kt"][3:],
        ours["a"][3:] / 100,
        0.004,
    )
    yield Figure("Real series: sd by least squares", theirs["sd"][:3], ours["sd"][:3], 0.001)
    yield Figure("Real series: R0", theirs["r0_hundred_millions"], ours["r0_thousands"] / 1e5, 0.4, "%")
    yield Figure(
        "Real series: steepness", theirs["steepness"].replace(0.537, 0.527), ours["steepness"], 0.0065
    )
    yield Item("Figs S1-2 to S1-8", "curve_*.csv, curve_fit")
    tables = ba.diagnose(fit, ["curve_fit"], progress=False).tables
    tests = tables["curve_residual_tests"]
    lags = tests.query("test == 'autocorrelation'").set_index("lag")
    yield Figure(
        "Real series: autocorrelation at lags 1 and 3 (computed)",
        [0.009, 0.33],
        lags["value"][[1, 3]].abs(),
        0.005,
    )
    yield Figure(
        "Real series: least Ljung-Box p, and p of normality (computed)",
        [0.14, 0.92, 0.95],
        [lags["p"].min(), *tests["p"][-2:]],
        0.015,
    )
    jackknife, bootstrap = (
        tables["curve_refits"].query("refit == @how")[["a", "b"]] / [100, 0.001]
        for how in ("jackknife", "bootstrap")
    )
    yield Figure(
        "Real series: jackknife's range of a and b (computed)",
        [[0.185, 0.0023], [0.222, 0.0034]],
        jackknife.agg(["min", "max"]),
        2.5,
        "%",
    )
    yield Figure(
        "Real series: bootstrap's 5-95% of a and b (computed)",
        [[0.15, 0.0014], [0.29, 0.0054]],
        bootstrap.quantile([0.05, 0.95]),
        15,
        "%",
    )
    yield Item("Figs 2, 6", "summary.csv, kobe")
    yield Figure(
        "Real series: F of 2018-2020", 0.529, fit.draws["F"].sel(year=slice(2018, 2020)).mean(), 0.0025
    )
