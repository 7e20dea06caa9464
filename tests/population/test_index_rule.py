"""The Type 2 rule, against the values that frasyr23's tests expect and others worked from its formulas."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import outside

import bayesassess as ba
from bayesassess.inputs.settings.index_rule import IndexRule
from bayesassess.population.index_rule import Type2

GAP = np.nan
INDEX, CATCH = np.array([11.0, 10, 2, 3, 2, 5, 2]), np.array([10.0, 5, 10, 3, 2, 1, 3])


def test_four_series_with_gaps_at_once():
    index, catch = np.tile(INDEX, (4, 1)), np.tile(CATCH, (4, 1))
    index[1, 2] = index[3, 4] = catch[2:, 2] = GAP
    found = Type2()(index, catch)
    assert found.level == pytest.approx([0.221799, 0.192996, 0.221799, 0.192996], abs=1e-6)
    assert found.variability == pytest.approx([0.657143, 0.552381, 0.657143, 0.671429], abs=1e-6)
    assert found.multiplier == pytest.approx([0.498471, 0.441704, 0.498471, 0.432002], abs=1e-6)
    assert found.abc == pytest.approx([1.894191, 1.678474, 1.121560, 0.972005], abs=1e-6)


def test_levels_and_multipliers():
    assert Type2().index_at(np.array([0.8, 0.56]), INDEX) == pytest.approx([8.295604, 5.591162], abs=1e-6)
    assert Type2().multiplier(np.array([0, 0.8, 1]), 0.657143) == pytest.approx([0, 1, 1.105171], abs=1e-6)


@pytest.mark.parametrize(
    ("keys", "abc"),
    [
        ({}, 1.894191),
        ({"level": "smoothed_last"}, 2.449443),
        ({"level": "smoothed_series"}, 2.285416),
        ({"level": "empirical"}, 2.994239),
        ({"level": "range"}, 0),
        ({"levels_until": 2004}, 1.390135),
        ({"target_level": 0.7, "delta": (0.4, 0.7, 1.0)}, 1.757964),
        ({"max_change": 0.3}, 2.1),
    ],
)
def test_variants(keys, abc):
    rule = IndexRule(**keys).formula(np.arange(2001, 2008))
    assert rule(INDEX, CATCH).abc == pytest.approx(abc, abs=1e-6)


@pytest.mark.parametrize(
    ("keys", "abc"),
    [
        ({}, 5257.496),
        ({"level": "smoothed_last"}, 5219.033),
        ({"level": "smoothed_series"}, 5243.994),
        ({"level": "empirical"}, 5424.236),
        ({"level": "range"}, 5321.207),
        ({"levels_until": 2010}, 5510.076),
    ],
)
def test_the_flathead_flounder_of_frasyr23(keys, abc):
    text = outside("../methods/fra-options.md").read_text(encoding="utf-8")
    index, catch = (
        np.array(numbers.split(), float)
        for numbers in re.search(r"1995-2017:([\d.\s]+)\. Catch 2013-2017:([\d.\s]+)\.\n", text).groups()
    )
    data = {
        "landings": pd.Series(catch, range(2013, 2018)),
        "indices": pd.DataFrame([index], ["survey"], range(1995, 2018)),
    }
    model = ba.load_model(
        {"name": "x", "life_cycle": "index", "data": data, "index": [{"name": "survey"}], "index_rule": keys}
    )
    advice = ba.advise(ba.fit_deterministic(model))
    assert advice.abc[["year", "abc_tonnes"]].iloc[0].tolist() == pytest.approx([2019, abc], abs=1e-3)
    if not keys:
        assert advice.status[["index_level_percent", "index_aav"]].tolist() == pytest.approx(
            [89.4078, 0.092526], rel=1e-5
        )
