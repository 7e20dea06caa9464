"""A hockey stick whose corner the data do not show."""

from dataclasses import replace

import numpy as np

from ...advice.prospect import Prospect
from ...advice.result import Advice
from ...advice.rules.choice import rule_of
from ...draws import in_regime, spawners_and_recruits
from ...fit import thin
from ...inputs.variants import variant
from ...population.curves import CURVES
from ...summaries import percent_above

LEAST_SHARE = 0.1  # of the draws
ENOUGH_DRAWS, REPLICATES = 200, 4000


def _within_data(advice: Advice, largest: np.ndarray) -> Prospect:
    """The posterior given a corner within the data. Where few draws have one, the rest are brought to the edge."""
    fit, draws = advice.fit, advice.fit.draws
    if (inside := draws["curve_b"].values <= largest).sum() >= ENOUGH_DRAWS:
        draws = draws.isel(draw=inside)
    else:
        draws = draws.assign(curve_b=np.minimum(draws["curve_b"], largest))
    fewer = {
        key: {"replicates": min(getattr(fit.model.settings, key).replicates, REPLICATES)}
        for key in ("projection", "reference_points")
    }
    fit = replace(fit, model=variant(fit.model, None, **fewer), draws=draws)
    return Prospect(
        fit,
        rule_of(fit.model).reference(thin(draws, ENOUGH_DRAWS), advice.seed),
        advice.seed,
        advice.uncertainty,
    )


def corner_beyond_data(advice: Advice) -> str | None:
    model, draws = advice.model, in_regime(advice.model, advice.fit.draws)
    settings, adopted = (
        model.settings.recruitment,
        model.settings.recruitment.adopted and advice.fit.method != "bayesian",
    )
    if (
        advice.rule != "harvest_control"
        or settings.curve != "hockey_stick"
        or settings.corner != "free"
        or adopted
    ):
        return None
    largest = spawners_and_recruits(model, draws)[0].max(axis=1)
    hockey = draws["curve"].values == CURVES.index("hockey_stick")
    if (share := (hockey & (draws["curve_b"].values >= 0.999 * largest)).mean()) <= LEAST_SHARE:
        return None
    found = "The data give only a lower bound for the hockey stick's corner"
    if advice.fit.method != "bayesian":
        return f"{found}, so SBmsy and MSY rest on its being put at the largest SSB. [proxy_rule] needs no curve."
    within, year = _within_data(advice, largest), advice.goal_year
    chance = percent_above(
        within.project(within.headline, until=year).ssb[-1], within.reference.thresholds.target
    )
    betas = [
        f"{beta:g}" if beta is not None else "none" for beta in (within.largest_beta(), advice.largest_beta)
    ]
    return (
        f"{found}: it lies beyond the largest SSB in {share:.0%} of the draws, so MSY and the projections rest on its "
        f"prior. With the corner within the data, the probability of being above the target in {year} is {chance:.0f}% "
        f"(not {advice.table().at[advice.headline, year]:.0f}%), and the largest β is {betas[0]} (not {betas[1]}). "
        'Choose that with recruitment.corner = "within_data", state a prior for curve_bend, or use [proxy_rule].'
    )
