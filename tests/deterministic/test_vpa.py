import numpy as np
import pandas as pd
import pytest
from helpers import flounder, frame

import bayesassess as ba


def with_index(values):
    return flounder(indices=pd.DataFrame([values], ["trawl"], range(2024 - len(values), 2024)))


def test_an_untuned_collapse_is_not_converged():
    catch = frame("pointhead_flounder", "caa") * 3.0 ** np.arange(27)
    fit = ba.fit_deterministic(flounder(catch_at_age=catch).update(vpa={"terminal_f": "recent_mean"}))
    assert "collapses to F = 0" in str(fit.convergence)
    assert fit.cautions == ["NOT CONVERGED"]


def test_a_diverging_vpa_is_not_converged():
    assert "diverges" in str(ba.fit_deterministic(with_index([1, 1e-2, 1e-4, 1e-6])).convergence)


def test_missing_catches_stop_a_vpa_with_the_year():
    with pytest.raises(ba.InputError, match="year 2005: a VPA needs every catch"):
        ba.fit_deterministic(flounder(catch_at_age=frame("pointhead_flounder", "caa").drop(columns=2005)))


def test_zero_catches_and_a_closure_give_finite_numbers():
    catch = frame("pointhead_flounder", "caa")
    catch[2005], catch.loc[1, 2023], catch.loc[4, 2010] = 0, 0, 0
    fit = ba.fit_deterministic(flounder(catch_at_age=catch))
    assert fit.converged and (fit.draws["numbers"] > 1).all()
    assert fit.draws["F"].sel(year=2005).max() < 1e-5


def test_an_age_that_is_never_caught_gets_plausible_recruits():
    catch = frame("pointhead_flounder", "caa")
    catch.loc[1] = 0
    fit = ba.fit_deterministic(flounder(catch_at_age=catch))
    recruits = fit.draws["numbers"].values[0, :, 0]
    assert 0.5 < recruits[-1] / recruits[-4:-1].mean() < 2
    assert "zero at age 1" in fit.notes[0]


def test_b_at_its_limit_is_a_warning():
    assert "b is at the limit" in " ".join(ba.fit_deterministic(flounder()).notes)


def test_the_curve_table_recovers_roughly_the_adopted_curve(vpa):
    table = ba.curve_table(vpa).set_index(["curve", "fit", "ar1"])
    row = table.loc["hockey_stick", "least_squares", "none"]
    assert (row["a"], row["sd"]) == pytest.approx((0.419, 0.435), rel=0.1)
    assert row["r0_thousands"] == pytest.approx(row["a"] * row["b"])
    assert len(table) == 15 and table["delta_aicc"].min() == 0


def test_a_bootstrap_with_free_f_is_seeded_and_surrounds_the_estimate(mackerel):
    model = mackerel.update(vpa={"terminal_f": "free", "ridge": 0.3})
    first, again = (ba.fit_deterministic(model, bootstrap=12, seed=4).draws["F"][:, -1, 2] for _ in range(2))
    assert first.equals(again)
    assert first.min() < ba.fit_deterministic(model).draws["F"][0, -1, 2] < first.max()


def test_an_untuned_vpa_has_no_bootstrap():
    with pytest.raises(ba.InputError, match="only a tuned VPA"):
        ba.fit_deterministic(ba.load_model("round_herring"), bootstrap=10)
