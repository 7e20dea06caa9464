"""A hockey stick whose corner the data do not show."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ...advice.projector import Projector
from ...advice.result import Advice
from ...advice.rules.choice import rule_of
from ...deterministic.curve_draws import fitted_years
from ...draws import in_regime, spawners_and_recruits
from ...fit import Fit, thin
from ...inputs.variants import variant
from ...messages import Message, message
from ...population.curves import CURVES
from ...summaries import percent_above

LEAST_SHARE = 0.1  # of the draws
ENOUGH_DRAWS = 200
REPLICATES = 4000


def largest_ssb_behind_curve(fit: Fit) -> np.ndarray:
    """Return, by draw, the largest SSB among the years that tell of the projected curve's corner.

    Those are the years of `recruitment.years` and, where each regime has its own corner, of the projected regime.
    """
    model = fit.model
    settings = model.settings.recruitment
    used = settings.on_curve(model.stock.years[model.recruit_lag :])
    if fit.method in ("deterministic", "bootstrap"):
        used = fitted_years(model)
    if settings.regimes and "b" in settings.regime_parameters:
        position, labels = settings.regime_of(model.stock.years)
        projected = labels.index(model.settings.projection.regime or labels[position[-1]])
        used = used & (position[model.recruit_lag :] == projected)
    ssb, _ = spawners_and_recruits(model, fit.draws)
    return ssb[:, used].max(axis=1, initial=0.0)


def _corner_within_data(advice: Advice, draws: xr.Dataset, largest_ssb: np.ndarray) -> Projector:
    """Project the posterior given a corner within the data. Where few draws have one, the rest are put at the edge."""
    inside = draws["curve_b"].values <= largest_ssb
    if inside.sum() >= ENOUGH_DRAWS:
        draws = draws.isel(draw=inside)
    else:
        corners = [name for name in ("curve_b", "regime_curve_b") if name in draws]
        edge = xr.Variable("draw", largest_ssb)
        draws = draws.assign({name: np.minimum(draws[name], edge) for name in corners})
    settings = advice.model.settings
    model = variant(
        advice.model,
        projection={"replicates": min(settings.projection.replicates, REPLICATES)},
        reference_points={"replicates": min(settings.reference_points.replicates, REPLICATES)},
    )
    adopted = settings.reference_points.adopted
    reference = advice.projector.reference
    if None in (adopted.sb_msy_tonnes, adopted.sb_limit_tonnes, adopted.sb_ban_tonnes, adopted.f_msy):
        reference = rule_of(model).reference(thin(draws, ENOUGH_DRAWS), advice.seed)
    return Projector(
        replace(advice.fit, model=model, draws=draws), reference, advice.seed, advice.uncertainty
    )


def _beta_text(beta: float | None) -> str:
    return message("finding_none") if beta is None else f"{beta:g}"


def corner_beyond_data(advice: Advice) -> Message | None:
    """Warn where MSY rests on a corner above every SSB behind the curve, and give the advice without that."""
    settings = advice.model.settings.recruitment
    is_posterior = advice.fit.method == "bayesian"
    has_free_corner = settings.curve == "hockey_stick" and settings.corner == "free"
    if advice.rule != "harvest_control" or not has_free_corner or (settings.adopted and not is_posterior):
        return None
    draws = in_regime(advice.model, advice.fit.draws)
    largest_ssb = largest_ssb_behind_curve(advice.fit)
    is_hockey_stick = draws["curve"].values == CURVES.index("hockey_stick")
    share = np.mean(is_hockey_stick & (draws["curve_b"].values >= 0.999 * largest_ssb))
    if share <= LEAST_SHARE:
        return None
    if not is_posterior:
        return message("warning_corner_at_largest_ssb")
    within = _corner_within_data(advice, draws, largest_ssb)
    year = advice.goal_year
    goal_year_ssb = within.project(within.headline, until=year).ssb[-1]
    return message(
        "warning_corner_beyond_data",
        share=share,
        year=year,
        chance_within=percent_above(goal_year_ssb, within.reference.thresholds.target),
        chance=advice.table().at[advice.headline, year],
        beta_within=_beta_text(within.largest_beta()),
        beta=_beta_text(advice.largest_beta),
    )
