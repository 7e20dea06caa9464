"""The items that several of the reports have."""

import numpy as np

import bayesassess as ba

from .figure import Figure, at_age, beside, by_group, drawn, estimates, published, shown

TRENDS = {"decreasing": -1, "flat": 0, "increasing": 1}


def tables_at_age(stock, advice, *columns):
    """Each column is its name in at_age.csv, a label, a tolerance and a unit."""
    for column, label, tolerance, unit in columns:
        theirs = at_age(stock, column)
        yield Figure(label, theirs, by_group(advice, column).reindex_like(theirs), tolerance, unit)


def growth(stock, advice):
    lengths, curves = shown(advice, "Length at age"), published(stock, "growth").set_index("sex")
    time = lengths.index.to_numpy() * (12 if "k_per_month" in curves else 1)
    top, rate, start = (
        curves.filter(regex=f"^{name}_").loc[lengths.columns].to_numpy().T for name in ("l_inf", "k", "t0")
    )
    return Figure("Length at age, mm", top * -np.expm1(-rate * (time[:, None] - start)), lengths, 0.5)


def ssb_trend(advice, word):
    return Figure(
        f"Trend of SSB ({TRENDS[word]:+} is {word})", TRENDS[word], TRENDS[advice.status["ssb_trend"]], 0
    )


def first_year(stock, advice, points):
    theirs = published(stock, "projection_first_year")
    ours = beside(theirs, advice)["exploitation_percent"]
    return Figure(
        "First year's exploitation at each β", theirs["exploitation_percent"], ours, points, "points"
    )


def m_changes(advice, *quantities):
    """Percentage changes of the last year under each other M."""
    cases, found = advice.model.settings.m_sensitivity, []
    table = ba.diagnose(advice.fit, ["mortality"], progress=False).tables["m_sensitivity"]
    for quantity in quantities:
        found += list(
            table[table["quantity"] == quantity]
            .groupby("case", sort=False)["percent_of_base"]
            .last()[-len(cases) :]
            - 100
        )
    return found


def recruit_lines(advice):
    lines, draws = drawn(ba.plot.stock_recruit, advice), advice.fit.draws
    ratio = lines["90% of year classes"][1:, 1] / lines["Curve"][1:, 1]
    sd = (draws["recruit_sd"] / np.sqrt(1 - draws["recruit_rho"] ** 2)).item()
    return Figure(
        "Upper 90% line over the curve, against exp(1.645 sd)", np.exp(1.645 * sd), ratio.mean(), 1e-6
    )


def at_msy(advice, percent):
    """Where the long-run figures must agree with the reference points, since the reports print no values."""
    rows, points = advice.tables["equilibrium"], estimates(advice)
    peak = rows.query("quantity == 'catch_at_age_tonnes'").groupby("largest_F")["estimate"].sum().max()
    yield Figure("Peak of the stacked long-run catch, against MSY", points["msy_tonnes"], peak, percent, "%")
    rule = ba.advise(advice.fit, harvest_rule={"beta": 1.0}).tables["rule_as_catch"].set_index("ssb_tonnes")
    msy = advice.reference_points.set_index("quantity").at["msy_tonnes", "adopted"]
    yield Figure(
        "The rule's catch at SBmsy and β = 1, against MSY",
        msy,
        rule.at[advice.thresholds.target, "catch_estimate_tonnes"],
        percent,
        "%",
    )
