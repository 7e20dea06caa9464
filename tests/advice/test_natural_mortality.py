"""Advice where M is uncertain. The stock is simulated, and its posteriors are made from VPAs under several M."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT

import bayesassess as ba
from bayesassess.advice.advise import projector_for
from bayesassess.advice.managers.shortcut import Shortcut
from bayesassess.messages import worded
from bayesassess.report.text import all_notes

MULTIPLIERS = [1.0, 1.2, 1.4]
ADOPTED = {"adopted": {"sb_msy_tonnes": 3000, "sb_limit_tonnes": 1200, "sb_ban_tonnes": 200}}


@pytest.fixture(scope="module")
def model():
    return ba.load_model(
        ROOT / "tests" / "fixtures" / "cases" / "base" / "model.toml",
        projection={"replicates": 60, "years": 6},
        reference_points={"replicates": 200, "equilibrium_years": 30},
        harvest_rule={"betas": [0.8], "beta_step": 0.4},
    )


def vpa_at(model, multiplier):
    return ba.fit_deterministic(model.life_cycle.with_m_times(model, multiplier))


@pytest.fixture(scope="module")
def vpas(model):
    return [vpa_at(model, multiplier) for multiplier in MULTIPLIERS]


@pytest.fixture(scope="module")
def estimated(vpas):
    """Three draws, each of which is the VPA under its own M."""
    mixed = ba.mix(vpas)
    draws = mixed.draws.isel(draw=[0, 2000, 3999]).assign(m_multiplier=("draw", MULTIPLIERS))
    return replace(mixed, model=vpas[0].model, method="bayesian", draws=draws)


def test_each_draw_has_the_reference_points_and_status_of_its_own_m(vpas, estimated):
    def reference(fit):
        return projector_for(replace(fit, model=fit.model.update(proxy_rule={"spr_percent": 35}))).reference

    together = reference(estimated)
    for draw, fit in enumerate(vpas):
        alone = reference(fit)
        for name in ("sb_msy_tonnes", "f_msy"):
            np.testing.assert_allclose(together.by_draw[name][draw], alone.by_draw[name][0], 1e-5)
        np.testing.assert_allclose(together.series["f_over_fmsy"][draw], alone.series["f_over_fmsy"][0], 1e-5)


def test_each_replicate_is_projected_with_its_own_m(vpas, estimated):
    def unfished(fit):
        projector = projector_for(fit, uncertainty=("state", "curve"))
        return projector.project(projector.plan.at_beta(0)).ssb[-1]

    np.testing.assert_allclose(unfished(estimated)[::20], [unfished(fit).item() for fit in vpas])


def test_a_mixture_keeps_an_effect_on_survival_that_one_fit_has(vpas):
    plain = vpas[0]
    effect = {
        "survival_effect": plain.draws["F"].isel(age=0, drop=True) * 0 - 0.3,
        "survival_effect_sd": ("draw", [0.1]),
    }
    mixed = ba.mix([plain, replace(plain, draws=plain.draws.assign(effect))])
    survivors = projector_for(mixed, uncertainty=("state", "curve")).future.numbers[:, 2]
    assert survivors[-1] / survivors[0] == pytest.approx(np.exp(-0.3 - 0.1**2 / 2))


def test_the_shortcuts_error_from_m_does_not_fade(estimated):
    projector = projector_for(estimated)
    errors = Shortcut(projector.future, projector.draws).ssb_error
    assert np.corrcoef(errors[1], errors[-1])[0, 1] > 0.95  # it would be 0.7 ** 4


def test_the_vpa_manager_assumes_the_median_m(estimated):
    middle = replace(estimated, draws=estimated.draws.isel(draw=[1]))
    found = ba.evaluate(middle, ["lag", "vpa"], replicates=10, years=4, progress=False)
    bias = found.summary.query("manager == 'vpa' and measure == 'ssb_error_bias'")["value"].item()
    assert abs(bias) < 0.02  # under the given M it is about ten times that
    assert "1.20 times" in " ".join(found.notes)


def test_stated_points_on_an_estimated_m_are_noted(estimated):
    def codes(advice):
        return {note.code for note in advice.notes}

    assert "stated_points_with_estimated_m" in codes(ba.advise(estimated, reference_points=ADOPTED))
    advice = ba.advise(estimated)
    assert "stated_points_with_estimated_m" not in codes(advice)
    assert advice.m_note is None


def test_a_known_m_brings_the_advice_under_others(model):
    model = model.update(reference_points=ADOPTED)
    advice = ba.advise(replace(ba.fit_deterministic(model), method="bayesian"))
    table = advice.tables["advice_by_m"].set_index("m_multiplier")
    assert list(table.index) == [0.67, 1, 1.49]
    assert table.at[1, "abc_tonnes"] == pytest.approx(advice.abc["abc_tonnes"].item())
    higher = vpa_at(model, 1.49)
    assert table.at[1.49, "abc_tonnes"] == pytest.approx(ba.advise(higher).abc["abc_tonnes"].item())
    own = ba.advise(replace(higher, model=replace(higher.model, settings=_unadopted(model))))
    assert table.at[1.49, "own_abc_tonnes"] == pytest.approx(own.abc["abc_tonnes"].item())

    change = f"{table.at[1.49, 'abc_percent_of_given'] - 100:+.0f}%"
    assert change in advice.m_note and change in worded(advice.m_note, "ja")
    assert advice.m_note in all_notes(advice)


def _unadopted(model):
    points = model.settings.reference_points
    return model.settings.model_copy(
        update={"reference_points": points.model_copy(update={"adopted": type(points.adopted)()})}
    )
