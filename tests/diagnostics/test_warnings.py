from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, flounder

import bayesassess as ba
from bayesassess.diagnostics.warnings.corner import corner_beyond_data, largest_ssb_behind_curve
from bayesassess.diagnostics.warnings.size import size_not_identified
from bayesassess.draws import history
from bayesassess.messages import worded

FEW_KEYS = {"projection": {"replicates": 50}, "reference_points": {"replicates": 20}}


def ssb_by_year(fit):
    return history(fit.model, fit.draws)["ssb_tonnes"].isel(draw=0).to_series()


@pytest.mark.parametrize(
    ("recruitment", "projection", "parent_years"),
    [
        ({}, {}, (1997, 2022)),
        ({"years": [2002, 2012]}, {}, (2001, 2011)),
        ({"regimes": {2010: "late"}}, {"regime": "early"}, (1997, 2008)),
        ({"regimes": {2010: "late"}, "regime_parameters": ["a"]}, {"regime": "early"}, (1997, 2022)),
    ],
)
def test_the_corner_is_judged_by_the_years_behind_the_curve(recruitment, projection, parent_years):
    fit = ba.fit_deterministic(flounder().update(recruitment=recruitment, projection=projection))
    first, last = parent_years
    assert largest_ssb_behind_curve(fit) == pytest.approx([ssb_by_year(fit).loc[first:last].max()])


def test_a_corner_beyond_the_curves_own_years_is_warned_of():
    fit = ba.fit_deterministic(flounder().update(recruitment={"years": [2004, 2014]}, **FEW_KEYS))
    corner = 1.01 * largest_ssb_behind_curve(fit)
    assert corner < ssb_by_year(fit).iloc[:-1].max()
    for b, is_warned in ((corner, True), (0.8 * corner, False)):
        moved = replace(fit, draws=fit.draws.assign(curve_b=("draw", b)))
        assert bool(corner_beyond_data(ba.advise(moved))) == is_warned


def times_larger(fit, factor):
    """The same catches, from a larger stock that is fished more lightly."""
    return replace(
        fit, draws=fit.draws.assign(numbers=fit.draws["numbers"] * factor, F=fit.draws["F"] / factor)
    )


def test_a_stock_too_large_for_its_catches_to_matter_is_warned_of():
    posterior = ba.load_fit(ROOT / "tests" / "fixtures" / "format_2" / "age.nc")
    assert size_not_identified(posterior) is None and size_not_identified(times_larger(posterior, 3)) is None
    huge = times_larger(posterior, 1000)
    warning = size_not_identified(huge)
    assert warning.values["ssb"] == pytest.approx(
        np.median(history(huge.model, huge.draws)["ssb_tonnes"][:, -1]), rel=0.05
    )
    assert "catches say nothing of its size" in warning and "資源の規模" in worded(warning, "ja")


def test_a_size_that_a_survey_gives_is_not():
    for name in ("flying_squid", "snow_crab"):
        assert size_not_identified(times_larger(ba.fit_deterministic(ba.load_model(name)), 1000)) is None


@pytest.mark.sampling
def test_the_crab_is_warned_of_its_rebuilding_goal(comparison):
    result = comparison("snow_crab")
    row = result.abc.query("scenario == 'rebuild_ssb' and level == 'limit'").iloc[0]
    warning = dict(result.warnings)["far_from_deterministic"]
    goals = [f"{float(f'{row[name]:.3g}'):,.0f} t" for name in ("goal_tonnes", "deterministic_goal_tonnes")]
    assert "rebuild_ssb" in warning and all(goal in warning for goal in goals)
    assert dict(result.posterior.warnings)["far_from_deterministic"] == warning
