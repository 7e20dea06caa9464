"""What must hold whatever features are combined, on a few simulated stocks that hold every pair of them.

Each stock is tried under every manager. It has a twin whose numbers are 1,024 times as large, whose years are ten
later, and whose absent features are stated in a neutral form. All three changes must leave the results as they were.
"""

import functools
from dataclasses import replace

import numpy as np
import pytest
from pairs import (
    FEATURES,
    OF_THE_FIT,
    REFUSED,
    REPLICATES,
    advice_keys,
    covering_array,
    model_to_fit,
    pairs_in,
    wanted_pairs,
)

import bayesassess as ba
from bayesassess.diagnostics.warnings import warnings_of

STOCKS = covering_array(seed=1)
SCALE = 1024
SHIFT = 10
TWIN = {"scale": SCALE, "shift": SHIFT, "neutral": True}
ESTIMATING = ["lag", "shortcut", "vpa"]
# The searches for MSY and for a VPA's F stop within about 0.2%.
SEARCH_ERROR = 0.005
ONE_REPLICATE_PERCENT = 100 / REPLICATES + 1e-9


def name_of(features):
    shown = [
        name if level is True else f"{name}={level}" for name, level in features.items() if level is not False
    ]
    return ",".join(shown)


@functools.cache
def posterior(has_every_feature, is_random_walk, scale=1, shift=0):
    features = dict.fromkeys(OF_THE_FIT, has_every_feature)
    features |= {"estimator": "bayesian", "rule": "short_forecast" if is_random_walk else "harvest_control"}
    return ba.sample(model_to_fit(features, scale, shift), seed=1, progress=False)


def fit_and_twin(features):
    if features["estimator"] == "vpa":
        return ba.fit_deterministic(model_to_fit(features)), ba.fit_deterministic(
            model_to_fit(features, **TWIN)
        )
    # Chains of the twin would differ by chance, so it is given the same draws, scaled and moved.
    fit = posterior(features["regimes"], features["rule"] == "short_forecast")
    draws = fit.draws.isel(draw=slice(None, None, 5))
    sizes = {"numbers", "next_numbers", "next_hatchery_recruits", "curve_b", "regime_curve_b"} & set(draws)
    moved = draws.assign({name: draws[name] * SCALE for name in sizes})
    moved = moved.assign_coords(
        {name: draws[name] + SHIFT for name in ("year", "index_year") if name in draws}
    )
    moved["catchability"] = draws["catchability"] * SCALE ** (1 - draws["exponent"])
    return replace(fit, draws=draws), replace(fit, model=model_to_fit(features, SCALE, SHIFT), draws=moved)


def results(fit, keys):
    if fit.n_draws == 1:
        keys["projection"]["error_sd"] = 0.0
    advice = ba.advise(fit, seed=1, **keys)
    return advice, ba.evaluate(advice, replicates=REPLICATES, progress=False)


def assert_same_in_proportion(table, twins):
    for column in table.select_dtypes("number"):
        own = table[column].to_numpy(float)
        other = twins[column].to_numpy(float)
        if column == "year":
            np.testing.assert_array_equal(other, own + SHIFT)
        elif column.startswith("prob_") or column == "catch_cut_percent":
            np.testing.assert_allclose(other, own, atol=ONE_REPLICATE_PERCENT, err_msg=column)
        else:
            other = other / SCALE if column.endswith("tonnes") else other
            size = np.nanmax(np.abs(own), initial=0)
            np.testing.assert_allclose(other, own, atol=SEARCH_ERROR * size, err_msg=column)


def assert_first_year_is_the_advice(advice, evaluation):
    year = advice.abc["year"].iloc[0]
    abc = advice.abc["abc_tonnes"].iloc[0]
    assert np.isfinite(abc)
    assert advice.table("catch").iloc[0][year] == pytest.approx(abc)
    for manager in ESTIMATING:
        first = evaluation.projection.query(f"manager == '{manager}' and year == {year}").iloc[0]
        assert first[["catch_p05_tonnes", "catch_p95_tonnes"]].tolist() == pytest.approx([abc, abc], rel=1e-5)


def assert_in_order_or_warned(advice):
    levels = [level for level in advice.thresholds[::-1] if not np.isnan(level)]
    is_warned = "thresholds_out_of_order" in {warning.code for warning in warnings_of(advice)}
    assert is_warned == (levels != sorted(levels))


def marked(features):
    marks = (
        [pytest.mark.sampling, pytest.mark.xdist_group("pairs")]
        if features["estimator"] == "bayesian"
        else []
    )
    return pytest.param(features, id=name_of(features), marks=marks)


def test_the_stocks_hold_every_pair():
    assert set().union(*map(pairs_in, STOCKS)) == wanted_pairs()


@pytest.mark.parametrize("pair", REFUSED, ids=name_of)
def test_the_other_pairs_are_refused(pair):
    with pytest.raises(ba.InputError, match="random walk"):
        plain = {name: levels[0] for name, levels in FEATURES.items()}
        model_to_fit(plain | pair | {"rule": "harvest_control"}).update(recruitment={"curve": "random_walk"})


@pytest.mark.parametrize("features", [marked(features) for features in STOCKS])
def test_what_must_always_hold(features):
    fit, twin_fit = fit_and_twin(features)
    advice, evaluation = results(fit, advice_keys(features))
    assert advice.rule == features["rule"]
    assert evaluation.skipped == {}
    assert_first_year_is_the_advice(advice, evaluation)

    if features["estimator"] == "vpa":  # its data are exact
        for manager in ("shortcut", "vpa"):
            catch = evaluation.table("catch", manager)
            np.testing.assert_allclose(
                catch, evaluation.table("catch", "lag"), SEARCH_ERROR, 1e-6, err_msg=manager
            )

    if features["advice_years"] == 2:
        year = advice.abc["year"].iloc[0]
        for manager in [*ESTIMATING, "index_rule"]:
            rows = evaluation.projection.query("manager == @manager and catch_cut_percent == 0")
            catch = rows.pivot(index=["scenario", "level"], columns="year", values="mean_catch_tonnes")
            held = catch.reindex(columns=[year + 2, year + 3]).dropna()
            np.testing.assert_allclose(held[year + 3], held[year + 2], 1e-6, 1e-6, err_msg=manager)

    twin_advice, twin_evaluation = results(twin_fit, advice_keys(features, **TWIN))
    np.testing.assert_allclose(np.divide(twin_advice.thresholds, SCALE), advice.thresholds, SEARCH_ERROR)
    assert_same_in_proportion(advice.abc, twin_advice.abc)
    assert_same_in_proportion(advice.projection, twin_advice.projection)
    assert_same_in_proportion(evaluation.projection, twin_evaluation.projection)
    assert_in_order_or_warned(advice)


@pytest.mark.sampling
@pytest.mark.xdist_group("pairs")
def test_the_posterior_itself_scales_and_moves():
    own, twins = (
        np.log(posterior(True, False, *changes).draws["numbers"].values[..., 0])
        for changes in ((), (SCALE, SHIFT))
    )
    # Half a posterior sd is five standard errors of the difference between two means of 200 independent draws.
    difference = np.abs(twins.mean(axis=0) - np.log(SCALE) - own.mean(axis=0))
    assert (difference / own.std(axis=0)).mean() < 0.5
