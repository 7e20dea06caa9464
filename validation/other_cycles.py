"""The annual and the moulting stock."""

from functools import partial

import numpy as np

import bayesassess as ba
from bayesassess.advice.reference.msy import Equilibrium
from bayesassess.life_cycles.moulting.direct import least_squares_rate, survey_ratios
from bayesassess.life_cycles.moulting.draws import cycle_of
from bayesassess.population import solve

from .figure import Figure, beside, estimates, published, reevaluation, series


def flying_squid():
    model, points = ba.load_model("flying_squid"), published("flying_squid", "reference_points")
    fit = ba.fit_deterministic(model)
    advice = ba.advise(fit)
    found = estimates(advice)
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
    yield Figure(
        "Five years at Fmsy from the limit, % of SBmsy",
        95,
        advice.recovery["reached_percent"][0],
        3,
        "points",
    )
    theirs, chances = (
        published("flying_squid", "projection"),
        [f"prob_above_{k}_percent" for k in ("target", "limit", "ban")],
    )
    tabled = ba.advise(fit, harvest_rule={"betas": theirs["beta"].dropna().unique().tolist()})
    ours = beside(theirs, tabled)
    yield Figure("Projected probabilities", theirs[chances], ours[chances], 3, "points")
    yield Figure("Projected mean SSB", theirs["mean_ssb_tonnes"], ours["mean_ssb_tonnes"], 4, "%")
    yield Figure("Projected mean catch", theirs["mean_catch_tonnes"], ours["mean_catch_tonnes"], 4000, "t")
    yield Figure("Largest β", 0.35, advice.largest_beta, 0)
    yield Figure("2025 catch at β = 0.35", 15_600, advice.table("catch").at["β = 0.35", 2025], 5, "%")
    theirs = published("flying_squid", "projection_risk")
    ours = theirs[["scenario", "beta"]].merge(tabled.risk, how="left")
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


def snow_crab():
    table, model = partial(published, "snow_crab"), ba.load_model("snow_crab")
    fit = ba.fit_deterministic(model)
    advice, draws, points = ba.advise(fit), fit.draws, table("reference_points")
    categories, summary = list(draws["category"].values), table("summary")
    biomass, f = (summary.pivot_table(column, "year", "category") for column in ("biomass_tonnes", "F"))
    ours = cycle_of(model, draws).biomass(draws["numbers"].values)
    yield Figure("Biomass by category", biomass.loc[:2016, categories], ours, 1.1, "t")
    yield Figure("Total biomass", biomass.loc[:2016, "total"], series(advice, "biomass_tonnes"), 2, "t")
    yield Figure("F by category", f.loc[:2015, categories], draws["F"][0, :-1], 0.0012)
    yield Figure(
        "2016 female catch",
        points["female_catch_2016_forecast_tonnes"],
        -ours[0, -1, 2] * np.expm1(-draws["F"][0, -1, 2]),
        4.5,
        "t",
    )
    yield Figure(
        "2017 biomass",
        biomass.at[2017, "total"],
        advice.table("mean_biomass_tonnes").iloc[0][2017],
        12,
        "t",
    )

    rates = table("transition_rates_by_year")
    ours = [survey_ratios(model, r.sex, r.from_instar, r.to_instar)[r.from_year] for r in rates.itertuples()]
    yield Figure("Transition rates by year", rates["rate"], ours, 0.0051)
    moults = model.settings.stages.moult[:3]
    ours = [
        least_squares_rate(model, moult, np.exp(-points["F_current_hard_male"] - 0.2)) for moult in moults
    ]
    yield Figure("One-year rates by least squares", [1.00, 0.53, 0.17], ours, 0.012)
    forecast = table("recruit_forecast")
    ours = [draws["recruit_mean"].sel(sex=r.sex, lead=r.year - 2016).item() for r in forecast.itertuples()]
    yield Figure("Recruit forecasts, thousands", forecast["numbers_thousands"], ours, 2)

    theirs = table("abc")
    ours = theirs[["scenario", "level"]].merge(advice.abc)
    yield Figure("Multiples of current F", theirs["f_over_f_current"], ours["f_over_f_current"], 0.006)
    yield Figure("ABC", theirs["abc_total_tonnes"], ours["abc_tonnes"], 50, "t")
    by_sex = ["abc_male_tonnes", "abc_female_tonnes"]
    yield Figure("ABC by sex", theirs[by_sex], ours[by_sex], 55, "t")
    keys, columns = ("scenario", "level", "year"), ["catch_tonnes", "biomass_tonnes", "ssb_tonnes"]
    theirs = table("projection").query("year >= 2017")
    theirs.loc[
        theirs.eval("scenario == 'rebuild_ssb' and level == 'limit' and year > 2017"), "biomass_tonnes"
    ] = np.nan
    calm = beside(theirs, ba.advise(fit, uncertainty=()), keys)
    yield Figure(
        "Projected catch, biomass and SSB", theirs[columns], calm[[f"mean_{c}" for c in columns]], 65, "t"
    )
    theirs = table("projection_risk").assign(year=2021)
    ours = beside(theirs, advice, keys)[["prob_above_present_percent", "prob_above_limit_percent"]]
    yield Figure(
        "Risk probabilities",
        theirs[["prob_above_ssb_2016_percent", "prob_above_limit_percent"]],
        ours,
        2,
        "points",
    )
    reference = advice.reference_f.set_index("reference")
    mean_f = reference["mean_F"]
    yield Figure("Male current F", 0.145, mean_f["f_current_male"], 0.001)
    for sex, f_max, f_01 in (("female", 0.005, 0.005), ("male", 0.04, 0.03)):
        yield Figure(f"Fmax, {sex}", points[f"F_max_{sex}"], mean_f[f"f_max_{sex}"], f_max)
        yield Figure(f"F0.1, {sex}", points[f"F_01_{sex}"], mean_f[f"f_0.1_{sex}"], f_01)
    yield Figure(
        "Female %SPR",
        points["spr_at_f_current_female_percent"],
        reference.at["f_current_female", "spr_percent"],
        0.5,
        "points",
    )
    yield reevaluation("snow_crab", advice, 50)
    theirs = table("net_change")
    yield Figure(
        "The new net's effect",
        theirs.iloc[:, 1],
        theirs[["instar"]].merge(advice.tables["net_change"])["ratio"],
        0.011,
    )
