"""The flying squid."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

import bayesassess as ba
from bayesassess.advice.reference.msy import Equilibrium
from bayesassess.population import solve

from .figure import (
    OUTSIDE,
    Erratum,
    Figure,
    Item,
    beside,
    drawn,
    estimates,
    published,
)

SERIES = OUTSIDE / "squid" / "autumn_assessment_series.csv"


# The last printed digit of each input. That of the forecast's sd is 0.01 hundred million spawners of 280 g.
KEY_STEPS = {
    "recruitment.adopted.sd": 0.001,
    "reference_points.adopted.sb_msy_tonnes": 1000,
    "reference_points.adopted.sb_limit_tonnes": 1000,
    "reference_points.adopted.sb_ban_tonnes": 1000,
    "reference_points.adopted.f_msy": 0.001,
    "projection.forecast_error.slope": 0.01,
    "projection.forecast_error.sd_tonnes": 280,
}
R0_THOUSANDS = 4_632_100
SB0_TONNES = 690_000
STEEPNESS_ERRATUM = Erratum(
    "Steepness of the least-squares hockey stick",
    printed=0.537,
    corrected=0.527,
    reason="The table's note defines it as 1 - b / SB0, and its own b of 326.209 kt and SB0 of 690 kt give 0.527. "
    "The same sum gives the printed 0.456 of the other hockey stick.",
)


def _model(trial):
    """Return the model. The paper prints the curve's b to one digit, so b follows from a, R0 and SB0."""
    model = trial.model("flying_squid", {}, KEY_STEPS)
    curve = model.settings.recruitment.adopted
    a = float(trial.blur(curve.a, 0.1))
    sb0 = float(trial.blur(SB0_TONNES, 1000))
    b = curve.b + (a - curve.a) / R0_THOUSANDS + (1 / SB0_TONNES - 1 / sb0)
    return model.update(recruitment={"adopted": {"a": a, "b": b}})


def flying_squid(trial):
    model = _model(trial)
    points = published("flying_squid", "reference_points")
    fit = ba.fit_deterministic(model)
    advice = trial.advise(fit)
    found = estimates(advice)
    yield Item("Summary; Tables 1b, 3", "reference_points.csv")
    yield Figure("Fmsy", points["F_msy"], found["f_msy"], 0.001)
    for name, label in (
        ("sb_msy_tonnes", "SBmsy"),
        ("msy_tonnes", "MSY"),
        ("sb0_tonnes", "SB0"),
        ("sb_limit_tonnes", "SB0.8msy"),
    ):
        yield Figure(label, points[name], found[name], 1000, "%")
    yield Figure("SB0.1msy", points["sb_ban_tonnes"], found["sb_ban_tonnes"], 1000, "t")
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
    yield Figure("F at the limit and the ban level, over F2018-2020", theirs, np.array(ours) / 0.529, 0.01)
    yield Item("Figs 3, 4", "recovery.csv, recovery_paths.csv, recovery")
    yield Figure(
        "Five years at Fmsy from the limit, % of SBmsy",
        95,
        advice.recovery["reached_percent"][0],
        1,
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
        [0.1] * 5 + [1],
        "points",
        computed=True,
    )
    theirs, chances = (
        published("flying_squid", "projection"),
        [f"prob_above_{k}_percent" for k in ("target", "limit", "ban")],
    )
    tabled = trial.advise(fit, harvest_rule={"betas": theirs["beta"].dropna().unique().tolist()})
    ours = beside(theirs, tabled)
    yield Item("Tables 4-8; section 2-5(3)", "projection.csv, run.json")
    yield Figure("Projected probabilities", theirs[chances], ours[chances], 1, "points")
    yield Figure("Projected mean SSB", theirs["mean_ssb_tonnes"], ours["mean_ssb_tonnes"], 1000, "%")
    yield Figure("Projected mean catch", theirs["mean_catch_tonnes"], ours["mean_catch_tonnes"], 1000, "t")
    yield Figure("Largest β", 0.35, advice.largest_beta, 0)
    yield Figure("2025 catch at β = 0.35", 15_600, advice.table("catch").at["β = 0.35", 2025], 100, "%")
    theirs = published("flying_squid", "projection_risk")
    ours = theirs[["scenario", "beta"]].merge(tabled.risk, how="left")
    yield Item("Table 9", "risk.csv")
    yield Figure(
        "Yearly change in catch",
        theirs["catch_aav_percent"].replace(0, np.nan),
        ours["catch_change_percent"],
        1,
        "points",
    )
    yield Figure(
        "Ever below the present SSB",
        theirs["prob_ever_below_current_percent"],
        ours["prob_ever_below_present_percent"],
        1,
        "points",
    )
    yield Figure(
        "Ever below the ban level",
        theirs["prob_ever_below_ban_percent"],
        ours["prob_ever_below_ban_percent"],
        1,
        "points",
    )
    yield Item("Section 2-5(3); Fig. 8", "projection.csv, projection")
    theirs = published("flying_squid", "projection_intervals")
    ours = beside(theirs, advice)
    yield Figure("Upper bounds of the SSB", theirs["ssb_p95_tonnes"], ours["ssb_p95_tonnes"], 1000, "%")
    yield Figure("Lower bounds of the SSB", theirs["ssb_p05_tonnes"], ours["ssb_p05_tonnes"], 1000, "t")
    theirs = published("flying_squid", "equilibrium")
    yield Figure(
        "Umsy",
        100 * theirs["exploitation_rate"][0],
        drawn(ba.plot.projection, advice, "exploitation")["Umsy"][0, 1],
        1,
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
    yield Figure("%SPR at each level", theirs["spr_percent"], at_levels["spr_percent"], 0.1, "points")
    yield Figure(
        "Exploitation at each level",
        theirs["exploitation_rate"],
        at_levels["exploitation_percent"] / 100,
        0.01,
    )
    yield Figure(
        "Catch at the target and the limit",
        theirs["catch_tonnes"][:2],
        at_levels["catch_tonnes"][:2],
        1000,
        "%",
    )
    rule = advice.tables["rule_as_catch"].set_index("ssb_tonnes")["catch_estimate_tonnes"]
    yield Figure(
        "The rule's catch at SBmsy (computed)",
        103_000,
        rule[advice.thresholds.target],
        1000,
        "%",
        computed=True,
    )
    yield Item("Table S1-1", "stock_recruit.csv")
    yield STEEPNESS_ERRATUM
    if SERIES.is_file():
        yield from _real_series(model, trial)


def _real_series(model, trial):
    """The stock and catch to 2020 from a later assessment, as an index whose catchability is known."""
    real = trial.blur(pd.read_csv(SERIES, index_col=0).loc[1981:2020], 1)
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
    fit = replace(ba.fit_deterministic(ba.load_model(keys)), seed=trial.seed)  # that of the curve's bootstrap
    yield Item("Tables 1a, S1-1; Figs 1, S1-1", "stock_recruit.csv, candidate_curves")
    theirs = published("flying_squid", "stock_recruit").rename(columns={"model": "curve"})
    ours = theirs[["curve", "fit"]].merge(ba.curve_table(fit).query("ar1 == 'none'"))
    yield Figure("Real series: AICc", theirs["aicc"], ours["aicc"], 0.1)
    yield Figure(
        "Real series: a by least squares", theirs["a_hundred_millions_per_kt"][:3], ours["a"][:3] / 100, 0.001
    )
    yield Figure(
        "Real series: a by least absolute errors",
        theirs["a_hundred_millions_per_kt"][3:],
        ours["a"][3:] / 100,
        0.001,
    )
    yield Figure("Real series: sd by least squares", theirs["sd"][:3], ours["sd"][:3], 0.001)
    yield Figure("Real series: R0", 1e5 * theirs["r0_hundred_millions"], ours["r0_thousands"], 100, "%")
    yield Figure(
        "Real series: steepness of the other five", theirs["steepness"][1:], ours["steepness"][1:], 0.001
    )
    yield Figure(
        "Real series: the corrected steepness", STEEPNESS_ERRATUM.corrected, ours["steepness"][0], 0.001
    )
    yield Item("Figs S1-2 to S1-8", "curve_*.csv, curve_fit")
    tables = ba.diagnose(fit, ["curve_fit"], progress=False).tables
    tests = tables["curve_residual_tests"]
    lags = tests.query("test == 'autocorrelation'").set_index("lag")
    yield Figure(
        "Real series: autocorrelation at lags 1 and 3 (computed)",
        [0.009, 0.33],
        lags["value"][[1, 3]].abs(),
        [0.001, 0.01],
        computed=True,
    )
    yield Figure(
        "Real series: least Ljung-Box p, and p of normality (computed)",
        [0.14, 0.92, 0.95],
        [lags["p"].min(), *tests["p"][-2:]],
        0.01,
        computed=True,
    )
    jackknife, bootstrap = (
        tables["curve_refits"].query("refit == @how")[["a", "b"]] / [100, 0.001]
        for how in ("jackknife", "bootstrap")
    )
    yield Figure(
        "Real series: jackknife's range of a and b (computed)",
        [[0.185, 0.0023], [0.222, 0.0034]],
        jackknife.agg(["min", "max"]),
        [0.001, 0.0001],
        "%",
        computed=True,
    )
    yield Figure(
        "Real series: bootstrap's 5-95% of a and b (computed)",
        [[0.15, 0.0014], [0.29, 0.0054]],
        bootstrap.quantile([0.05, 0.95]),
        [0.01, 0.0001],
        "%",
        computed=True,
    )
    yield Item("Figs 2, 6", "summary.csv, kobe")
    yield Figure(
        "Real series: F of 2018-2020", 0.529, fit.draws["F"].sel(year=slice(2018, 2020)).mean(), 0.001
    )
