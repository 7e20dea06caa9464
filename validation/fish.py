"""The three stocks that FRA assesses by VPA."""

from functools import partial

import numpy as np
import pandas as pd

import bayesassess as ba
from bayesassess.deterministic.vpa import Vpa
from bayesassess.diagnostics.sensitivity import with_m_times
from bayesassess.draws import history

from .figure import (
    Figure,
    at_age,
    beside,
    estimates,
    projection_figures,
    published,
    ratios,
    reevaluation,
    series,
    single_draw,
)


def spanish_mackerel():
    table, model = partial(published, "spanish_mackerel"), ba.load_model("spanish_mackerel")
    main, variant = (
        ba.advise(ba.fit_deterministic(model.update(vpa={"reference_years": n}))) for n in (5, 10)
    )
    for label, advice, prefix, f in (
        ("Main run", main, "", 1.19),
        ("Ten-year variant", variant, "sensitivity_", 0.98),
    ):
        summary, both = table(f"{prefix}summary"), ["ssb_tonnes", "biomass_tonnes"]
        yield Figure(f"{label}: terminal F", f, advice.fit.draws["F"][0, -1, 3], 0.005)
        yield Figure(
            f"{label}: SSB and biomass", summary[both].T, [series(advice, q) for q in both], 0.3, "%"
        )
        yield Figure(
            f"{label}: recruits",
            summary["recruits_thousands"],
            series(advice, "recruits_thousands"),
            1.5,
            "%",
        )
        yield from projection_figures(label, table(f"{prefix}projection"), advice, 3, 250, 110, "t")
    f, draws, summary = at_age("spanish_mackerel", "F"), main.fit.draws, table("summary")
    yield Figure("F at age from 1998", f.loc[1998:], draws["F"].sel(year=slice(1998, None)), 0.016)
    yield Figure("F at age before 1998", f.loc[:1997], draws["F"].sel(year=slice(1997)), 0.2)
    fits, ten = table("index_fit"), variant.fit.draws
    per_kt = np.array([1, 1, 1000])  # the report has the egg index's q per kt of SSB
    yield Figure("Catchability (ten-year variant)", fits["q"], ten["catchability"] * per_kt, 2, "%")
    sd = [*draws["index_sd"][0, :2], ten["index_sd"][0, 2]]
    yield Figure("Index sd (eggs from the ten-year variant)", fits["sigma"], sd, 0.005)
    yield Figure("Index exponent", fits["b"], draws["exponent"], 0.006)
    yield Figure("%SPR", summary["spr_percent"], series(main, "spr_percent"), 0.12, "points")
    yield Figure("F/Fmsy", summary["f_over_fmsy"], series(main, "f_over_fmsy"), 0.04)

    boot, limits = (
        ba.fit_deterministic(model, bootstrap=20_000).draws,
        table("bootstrap").set_index("quantity")[["p05", "p95"]],
    )
    ssb = history(model, boot)["ssb_tonnes"][:, -1]
    yield Figure(
        "Bootstrap 5-95% of 2024 SSB", limits.loc["ssb_2024_tonnes"], ssb.quantile([0.05, 0.95]), 3, "%"
    )
    yield Figure(
        "Bootstrap 5-95% of terminal F",
        limits.loc["terminal_F"],
        boot["F"][:, -1, 3].quantile([0.05, 0.95]),
        4,
        "%",
    )

    points, found = table("reference_points"), estimates(main)
    yield Figure("Fmsy", 0.92, found["f_msy"], 0.01)
    for names, tolerance, unit in (
        (["sb_msy_tonnes", "msy_tonnes", "sb0_tonnes"], 0.6, "%"),
        (["sb_limit_tonnes", "sb_ban_tonnes"], 70, "t"),
    ):
        yield Figure(
            "SBmsy, MSY and SB0" if unit == "%" else "SBlimit and SBban",
            points[names],
            found[names],
            tolerance,
            unit,
        )
    last, band = table("projection_final_year"), ["ssb_p05_tonnes", "ssb_p95_tonnes"]
    yield Figure("90% interval of 2036 SSB", last[band], beside(last, main)[band], 450, "t")

    stated = model.update(projection={"f_current": table("projection_settings")["F_current"].tolist()})
    given = ba.advise(
        single_draw(
            stated, at_age("spanish_mackerel", "numbers_thousands").to_numpy(), f.ffill(axis=1).to_numpy()
        )
    )
    yield from projection_figures(
        "From the published 2024 numbers", table("projection"), given, 3, 250, 150, "t"
    )
    names = ["sb_msy_tonnes", "msy_tonnes", "sb0_tonnes"]
    yield Figure(
        "From the published 2024 numbers: SBmsy, MSY and SB0", points[names], estimates(given)[names], 2, "%"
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
    yield Figure(
        "Age-length key from its coefficients", key, ba.samples.AgeLengthKey(logit).predict(classes), 0.02
    )

    yield from _mackerel_tables()


def _mackerel_tables():
    advice = ba.advise(ba.fit_deterministic(ba.load_model("spanish_mackerel")))
    yield from ratios("spanish_mackerel", advice, 0.6, 0.011)
    theirs, ours = published("spanish_mackerel", "recent_summary"), advice.tables["recent_summary"]
    tonnes = ["biomass_tonnes", "ssb_tonnes", "catch_tonnes"]
    yield Figure("Five past and two future years", theirs[tonnes], ours[tonnes], 100, "t")
    theirs = published("spanish_mackerel", "hatchery_recruits")
    ours = theirs[["year"]].merge(advice.tables["hatchery"], how="left")
    yield Figure("Stocking efficiency", theirs["stocking_efficiency"], ours["stocking_efficiency"], 0.01)


def pointhead_flounder():
    table, model = partial(published, "pointhead_flounder"), ba.load_model("pointhead_flounder")
    tuned, summary, vpa = ba.advise(ba.fit_deterministic(model)), table("summary"), Vpa(model)
    fixed = ba.advise(
        single_draw(model, *(values[0] for values in vpa.history(vpa.from_oldest(np.log([0.2534])))))
    )
    yield Figure("Terminal F", 0.25, tuned.fit.draws["F"][0, -1, 2], 0.015)
    yield from ratios("pointhead_flounder", fixed, 0.6, None)
    rho = (
        ba.diagnose(tuned.fit, ["retrospective"], progress=False)
        .tables["mohns_rho"]
        .set_index("quantity")["mohns_rho"]
    )
    yield Figure(
        "Mohn's rho of recruits, biomass and F",
        [-0.15, 0.01, -0.07],
        rho[["recruits_thousands", "biomass_tonnes", "mean_F"]],
        0.02,
    )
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


def round_herring():
    table, model = partial(published, "round_herring"), ba.load_model("round_herring")
    fit = ba.fit_deterministic(model)
    advice, summary, points = ba.advise(fit), table("summary"), table("reference_points")
    yield Figure(
        "Numbers at age", at_age("round_herring", "numbers_thousands"), fit.draws["numbers"], 0.1, "%"
    )
    for quantity, name in (("ssb_tonnes", "SSB"), ("biomass_tonnes", "Biomass")):
        yield Figure(name, summary[quantity], series(advice, quantity), 0.035, "%")
    yield Figure("F at age", at_age("round_herring", "F"), fit.draws["F"], 0.0055)
    names, mean_f = (
        ["F_current", "F_med", "F_30spr", "F_40spr", "F_50spr"],
        advice.reference_f.set_index("reference")["mean_F"],
    )
    yield Figure(
        "Fcurrent, Fmed, and F at 30, 40 and 50 %SPR",
        points[names],
        mean_f[[n.lower() for n in names]],
        0.005,
    )
    yield Figure("Fmax", points["F_max"], mean_f["f_max"], 0.005)
    yield from ratios("round_herring", advice, 0.06, 0.015)
    yield reevaluation("round_herring", advice, 1000)
    yield Figure("Blimit", points["b_limit_tonnes"], advice.thresholds.limit, 500, "t")
    for level, abc in table("abc").set_index("level")["abc_tonnes"].items():
        yield Figure(
            f"ABC {level}",
            abc,
            advice.abc.query("scenario == 'f_current' and level == @level")["abc_tonnes"],
            500,
            "t",
        )
    theirs = (
        table("projection")
        .query("year > 2015")
        .assign(scenario=lambda t: t["scenario"].str.lower(), level="limit")
    )
    columns = ["catch_tonnes", "biomass_tonnes", "ssb_tonnes"]
    ours = beside(theirs, advice, ("scenario", "level", "year"))[[f"mean_{column}" for column in columns]]
    yield Figure("Projected catch, biomass and SSB", theirs[columns], ours, 550, "t")

    def last(changed):
        past = history(changed, ba.fit_deterministic(changed).draws)
        return (
            past[["biomass_tonnes", "ssb_tonnes", "recruits_thousands"]]
            .isel(draw=0, year=-1)
            .to_dataarray()
            .values
        )

    theirs = table("m_sensitivity")
    ours = pd.DataFrame([100 * last(with_m_times(model, m / 0.7)) / last(model) for m in theirs["M"]])
    yield Figure("Sensitivity to M", theirs.iloc[:, 2:], ours, 0.65, "points")
