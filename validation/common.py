"""The items that several of the reports have."""

import numpy as np

import bayesassess as ba

from .figure import Figure, at_age, beside, by_group, published, shown

TRENDS = {"decreasing": -1, "flat": 0, "increasing": 1}


def tables_at_age(stock, advice, *columns):
    """Each column is its name in at_age.csv, a label, its printed step and a unit."""
    for column, label, step, unit in columns:
        theirs = at_age(stock, column)
        yield Figure(label, theirs, by_group(advice, column).reindex_like(theirs), step, unit)


def growth(stock, advice):
    lengths, curves = shown(advice, "Length at age"), published(stock, "growth").set_index("sex")
    time = lengths.index.to_numpy() * (12 if "k_per_month" in curves else 1)
    top, rate, start = (
        curves.filter(regex=f"^{name}_").loc[lengths.columns].to_numpy().T for name in ("l_inf", "k", "t0")
    )
    return Figure(
        "Length at age, mm", top * -np.expm1(-rate * (time[:, None] - start)), lengths, 1, computed=True
    )


def ssb_trend(advice, word):
    return Figure(
        f"Trend of SSB ({TRENDS[word]:+} is {word})", TRENDS[word], TRENDS[advice.status["ssb_trend"]], 0
    )


def first_year(stock, advice, step):
    theirs = published(stock, "projection_first_year")
    ours = beside(theirs, advice)["exploitation_percent"]
    return Figure("First year's exploitation at each β", theirs["exploitation_percent"], ours, step, "points")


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


def at_msy(stock, advice, trial):
    """Check the long-run figures against the published MSY, since the reports print no values of them."""
    msy = published(stock, "reference_points")["msy_tonnes"]
    rows = advice.tables["equilibrium"].query("quantity == 'catch_at_age_tonnes'")
    peak = rows.groupby("largest_F")["estimate"].sum().max()
    yield Figure("Peak of the stacked long-run catch, against MSY", msy, peak, 100, "%")
    at_beta_1 = trial.advise(advice.fit, harvest_rule={"beta": 1.0, "betas": [1.0]})
    rule = at_beta_1.tables["rule_as_catch"].set_index("ssb_tonnes")
    catch = rule.at[advice.thresholds.target, "catch_estimate_tonnes"]
    yield Figure("The rule's catch at SBmsy and β = 1, against MSY", msy, catch, 100, "%")


def catch_steps(stock, number_step):
    """Return the width of the range, in thousands, that both the printed numbers and the printed tonnes allow."""
    numbers = at_age(stock, "catch_thousands")
    tonnes = at_age(stock, "catch_tonnes")
    grams = at_age(stock, "weight_g").reindex_like(numbers)
    lowest = np.fmax(numbers - number_step / 2, 1000 * (tonnes - 0.5) / (grams + 0.5))
    highest = np.fmin(numbers + number_step / 2, 1000 * (tonnes + 0.5) / (grams - 0.5))
    return (highest - lowest).where(highest > lowest, number_step).T
