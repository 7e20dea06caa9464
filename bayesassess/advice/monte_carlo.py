"""Monte Carlo error: how far the headline figures would move if the run were repeated with another seed.

Replicates take the draws in the sampler's order. So the spread among batches of neighbouring replicates counts both
the future's noise and the chains' autocorrelation. The errors of estimated reference points are added to that.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..messages import message
from ..summaries import se_of_mean, se_of_quantile
from .beta_search import BetaSearch
from .projection.loop import Outcome, project
from .projection.policy import Manager, Policy
from .projector import Projector

BETA_SPAN = 0.1  # the least difference in β over which a slope is taken
DECIDED_AT = 2  # standard errors


def abc_se(projector: Projector) -> float:
    """Return the error of the ABC, in tonnes."""
    headline = projector.headline
    if projector.abc == 0 or projector.abc_year in projector.harvest_rule.fixed_catch:
        return 0.0
    if headline.announced_tonnes is not None:  # a median over the replicates
        catch = projector.abc_year_stock.catch(headline.f)
        return projector.abc * se_of_quantile(catch, 0.5) / float(np.median(catch))

    t = projector.future.settings.interim_years
    catch = projector.headline_outcome.catch[t]
    errors = [se_of_mean(catch)]
    levels, f_msy = projector.reference_errors
    thresholds = projector.reference.thresholds
    policy = Policy(headline, thresholds, projector.harvest_rule)
    moved = []
    if f_msy:
        moved.append(replace(policy, scenario=replace(headline, f=headline.f * (1 + f_msy))))
    if levels.limit and projector.plan.at_beta:
        moved.append(
            replace(policy, thresholds=thresholds._replace(limit=thresholds.limit * (1 + levels.limit)))
        )
    for other in moved:
        errors.append(project(projector.future, other, projector.convention, t + 1).abc[-1] - projector.abc)
    return float(np.linalg.norm(errors))


def _log(ssb: np.ndarray) -> np.ndarray:
    return np.log(ssb.clip(1e-300))


def _probability_se(log_ssb: np.ndarray, level: float, shift: float) -> float | None:
    """Return the error, in points, of the probability of being above a level whose log has the error `shift`."""
    if not level > 0:
        return None
    excess = log_ssb - np.log(level)
    from_level = np.mean(np.abs(excess) < shift) / 2
    return 100 * float(np.hypot(se_of_mean(excess > 0), from_level))


class _Goal(NamedTuple):
    """How a goal responds to β. It is met while a quantile of the log SSB is above the log of its level."""

    fall: float  # of that quantile, for each unit of β
    last_beta: float  # where the quantile reaches the level
    beta_se: float


def _goals(search: BetaSearch, largest_beta: float | None) -> dict[str, _Goal]:
    """Return each goal's response, from the rule's own β and one other."""
    projector = search.projector
    own_beta = projector.harvest_rule.beta
    if largest_beta is not None and abs(largest_beta - own_beta) >= BETA_SPAN:
        other_beta = near_beta = largest_beta
    else:
        other_beta = round(own_beta + BETA_SPAN, 9)
        near_beta = own_beta
    share = 1 - projector.harvest_rule.goal_probability
    relative_errors, _ = projector.reference_errors
    goals = {}
    for name in projector.goals:
        log_ssb = {beta: _log(search.goal_ssb(beta)[name]) for beta in (own_beta, other_beta)}
        quantile = {beta: float(np.quantile(values, share)) for beta, values in log_ssb.items()}
        fall = (quantile[own_beta] - quantile[other_beta]) / (other_beta - own_beta)
        level = getattr(projector.reference.thresholds, name)
        if fall > 0 and level > 0:
            error = np.hypot(se_of_quantile(log_ssb[near_beta], share), getattr(relative_errors, name))
            goals[name] = _Goal(fall, near_beta + (quantile[near_beta] - np.log(level)) / fall, error / fall)
    return goals


def _largest_beta_se(projector: Projector, largest_beta: float, goals: Mapping[str, _Goal]) -> float:
    """Return the error of the largest β, which the hardest goal sets."""
    if not goals:
        return 0.0
    settings = projector.harvest_rule
    hardest = min(goals.values(), key=lambda goal: goal.last_beta)
    _, relative_f_msy = projector.reference_errors
    error = float(np.hypot(hardest.beta_se, largest_beta * relative_f_msy))
    if (
        hardest.last_beta > max(settings.betas) + DECIDED_AT * error
    ):  # every run would give the greatest tabled
        return 0.0
    return error


def monte_carlo_se(
    search: BetaSearch, outcome: Outcome, largest_beta: float | None
) -> dict[str, float | None]:
    """Return the standard errors of the ABC, of the goal year's probabilities and of the largest β.

    `outcome` is the headline scenario's under the search's manager. An error is None where there is no such figure.
    """
    projector = search.projector
    goals = _goals(search, largest_beta) if search.at_beta else {}
    relative_errors, relative_f_msy = projector.reference_errors
    # An error in Fmsy moves the goal year's log SSB as an error in β would.
    by_f_msy = (
        goals["target"].fall * projector.harvest_rule.beta * relative_f_msy if "target" in goals else 0.0
    )
    log_ssb = _log(outcome.ssb[projector.goal_year - projector.future.years[0]])

    errors: dict[str, float | None] = {"abc_tonnes": abc_se(projector)}
    for name in ("target", "limit"):
        level = getattr(projector.reference.thresholds, name)
        shift = float(np.hypot(getattr(relative_errors, name), by_f_msy))
        errors[f"prob_above_{name}_percent"] = _probability_se(log_ssb, level, shift)
    errors["largest_beta"] = (
        None if largest_beta is None else _largest_beta_se(projector, largest_beta, goals)
    )
    return errors


def undecided_notes(
    projector: Projector,
    largest_beta: float | None,
    errors: Mapping[str, float | None],
    manager: Manager | None = None,
) -> Iterator[str]:
    """Yield a note if another seed could change whether the rule's own β meets the goal."""
    settings = projector.harvest_rule
    error = errors["largest_beta"]
    if largest_beta is None or not error:
        return
    # The goal stops being met somewhere in the step above the largest β.
    distance = max(largest_beta - settings.beta, settings.beta - largest_beta - settings.beta_step, 0)
    is_lost_in_step = 2 * DECIDED_AT * error < settings.beta_step
    if distance > DECIDED_AT * error or is_lost_in_step:
        return
    has_chains = projector.fit.method == "bayesian"
    note = message(
        "beta_within_monte_carlo_error",
        beta=settings.beta,
        largest=largest_beta,
        error=error,
        remedy=message("raise_replicates_and_draws") if has_chains else message("raise_replicates"),
    )
    yield note if manager is None else message("under_manager", manager=manager.name, note=note)
