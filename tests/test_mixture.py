"""The draws hold all that a fit assumed, so a mixture owes nothing to the order of its fits."""

import numpy as np
import pytest
from helpers import flounder

import bayesassess as ba
from bayesassess.draws import history, make_draws, spawners_and_recruits

FEW = {"projection": {"replicates": 1000}, "reference_points": {"replicates": 200}}
OTHERS = {"M": {"natural_mortality": 0.4}, "maturity": {"maturity": [0, 0.5, 1, 1]}}


def fit(**data):
    return ba.fit_deterministic(flounder(**data).update(**FEW))


def abc(fitted):
    return ba.advise(fitted).abc["abc_tonnes"].iloc[0]


@pytest.mark.parametrize("other", OTHERS)
def test_each_draw_keeps_its_own_biology(other, tmp_path):
    first, second = fit(natural_mortality=0.2), fit(**OTHERS[other])
    assert abc(ba.mix([first, second], [0, 1])) == pytest.approx(abc(second), rel=0.01)
    mixed = ba.mix([first, second])
    assert abc(mixed) == pytest.approx(abc(ba.mix([second, first])), rel=0.02)
    ba.save_fit(mixed, tmp_path / "fit.nc")
    back = ba.load_fit(tmp_path / "fit.nc")
    for draw, own in ((0, first), (-1, second)):
        for name, values in history(own.model, own.draws).items():
            assert history(back.model, back.draws)[name].values[draw] == pytest.approx(values.values[0])


def test_fits_that_one_projection_cannot_hold_are_refused():
    other = ba.fit_deterministic(flounder().update(process={"catch_equation": "baranov"}))
    with pytest.raises(ba.InputError, match="process.catch_equation"):
        ba.mix([fit(), other])


def test_spawners_are_thinned_by_the_estimated_m():
    point = fit(m_before_spawning=0.5)
    given = {name: point.draws[name].values for name in ("numbers", "F")}
    doubled = make_draws(point.model, {}, m_multiplier=2.0, **given)
    ratio = (
        spawners_and_recruits(point.model, doubled)[0] / spawners_and_recruits(point.model, point.draws)[0]
    )
    assert ratio == pytest.approx(np.exp(-0.5 * 0.3))
