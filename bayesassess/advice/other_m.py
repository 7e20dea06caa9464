"""The advice under other values of M, for a posterior that took M as known. Deterministic refits make it cheap."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from ..deterministic.estimate import trusted_deterministic
from ..errors import InputError
from ..fit import Fit
from ..inputs.model import Model
from ..inputs.processes import assumes_given_m
from ..inputs.variants import variant
from ..messages import Message, message, sentences
from ..statespace.age_priors import M_LOG_SD
from ..summaries import interval, percent_above
from .projector import Projector
from .reference.basis import log_m_multipliers
from .reference.points import THRESHOLD_QUANTITIES, Thresholds
from .rules.choice import rule_of

# The 10% and 90% points of the prior on M.
LOW, HIGH = (round(float(np.exp(M_LOG_SD * NormalDist().inv_cdf(share))), 2) for share in (0.1, 0.9))
COLUMNS = [
    "ssb_tonnes",
    "ssb_over_target",
    "ssb_over_limit",
    "abc_tonnes",
    "abc_percent_of_given",
    "prob_above_target_percent",
    "prob_above_limit_percent",
    "own_sb_msy_tonnes",
    "own_abc_tonnes",
    "converged",
]


def _has_estimated_m(fit: Fit) -> bool:
    return fit.method == "bayesian" and bool(log_m_multipliers(fit.draws).any())


def takes_m_as_known(fit: Fit) -> bool:
    """Return whether a fit is a posterior whose intervals leave out the uncertainty of M."""
    return fit.method == "bayesian" and not _has_estimated_m(fit)


def estimated_m_notes(fit: Fit) -> Iterator[Message]:
    """Yield a note if reference points that assume the given M are set against a stock with an estimated one."""
    if _has_estimated_m(fit) and assumes_given_m(fit.model.settings):
        yield message("stated_points_with_estimated_m", **interval(fit.draws["m_multiplier"].values))


def _refitted(given: Projector, multiplier: float) -> Projector:
    """Return the deterministic advice under a multiple of M.

    An adopted curve counts its recruits under the given M, so the curve is fitted again under every M, that one too.
    """
    model = given.model
    if multiplier == 1 and not model.settings.recruitment.adopted:
        return given
    model = variant(model.life_cycle.with_m_times(model, multiplier), recruitment={"adopted": None})
    fit = trusted_deterministic(model)
    return Projector(fit, rule_of(model).reference(fit.draws, given.seed), given.seed, given.uncertainty)


def _with_own_points(projector: Projector) -> dict[str, float]:
    """Return SBmsy and the ABC when the reference points are estimated too. A rule without Fmsy has neither."""
    if not projector.plan.at_beta:
        return {}
    reference = projector.reference
    own = Thresholds(*(reference.by_draw[name].item() for name in THRESHOLD_QUANTITIES))
    estimated = replace(reference, thresholds=own, f_msy=reference.by_draw["f_msy"].values[0])
    abc = Projector(projector.fit, estimated, projector.seed, projector.uncertainty).abc
    return {"own_sb_msy_tonnes": own.target, "own_abc_tonnes": abc}


def _row(given: Projector, multiplier: float) -> dict[str, float]:
    try:
        projector = _refitted(given, multiplier)
    except InputError:
        return {"converged": False}
    ssb = float(projector.present_ssb[0])
    goal_year_ssb = projector.project(projector.headline, until=projector.goal_year).ssb[-1]
    row = {"ssb_tonnes": ssb, "abc_tonnes": projector.abc, "converged": True}
    for name in ("target", "limit"):
        level = getattr(projector.reference.thresholds, name)
        row[f"ssb_over_{name}"] = ssb / level if level else np.nan
        row[f"prob_above_{name}_percent"] = float(percent_above(goal_year_ssb, level))
    return row | _with_own_points(projector)


def advice_by_m(given: Projector) -> pd.DataFrame:
    """Return advice_by_m.csv, from the deterministic advice under the given M. A refit that fails has an empty row."""
    multipliers = pd.Index([LOW, 1.0, HIGH], name="m_multiplier")
    table = pd.DataFrame([_row(given, multiplier) for multiplier in multipliers], multipliers, COLUMNS)
    table["abc_percent_of_given"] = 100 * table["abc_tonnes"] / (table.at[1.0, "abc_tonnes"] or np.nan)
    return table.reset_index()


def _changes(name: str, tonnes: pd.Series) -> dict[str, Message]:
    """Return how the low M and the high one change a quantity: in percent or, from nothing, in tonnes."""

    def change(multiplier: float) -> Message:
        if tonnes[1.0]:
            return message("m_change_in_percent", share=tonnes[multiplier] / tonnes[1.0] - 1)
        return message("m_change_in_tonnes", tonnes=tonnes[multiplier])

    return {f"{name}_low": change(LOW), f"{name}_high": change(HIGH)}


def m_note(model: Model, table: pd.DataFrame | None) -> Message:
    """Return the note that says what the table shows, or how to learn that where the refits failed."""
    if table is None or not table["converged"].all():
        return message("m_taken_as_known_untried")
    by_m = table.set_index("m_multiplier")
    changes = _changes("ssb", by_m["ssb_tonnes"]) | _changes("abc", by_m["abc_tonnes"])
    parts = [message("m_taken_as_known", low=LOW, high=HIGH, **changes)]
    if assumes_given_m(model.settings):
        parts.append(message("m_with_stated_points"))
        if by_m["own_abc_tonnes"].notna().all():
            parts.append(message("m_with_own_points", **_changes("abc", by_m["own_abc_tonnes"])))
    elif not model.life_cycle.why_m_is_fixed(model):
        parts.append(message("m_can_be_estimated"))
    return sentences(parts)
