"""Monte Carlo error: how far the headline figures would move if the run were repeated with another seed.

Replicates take the draws in the sampler's order. So the spread among batches of neighbouring replicates counts both
the future's noise and the chains' autocorrelation. The errors of estimated reference points are added to that.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..messages import message
from .projection.loop import Outcome, project
from .projection.policy import Manager, Policy
from .projector import Projector
from .reference.points import Thresholds
from .rules.rule import Scenario

BATCHES = 40
BETA_SPAN = 0.1  # the least difference in β over which a slope is taken
MEDIAN_OVER_MEAN = np.sqrt(np.pi / 2)  # the ratio of their standard errors
DECIDED_AT = 2  # standard errors


def se_of_mean(values: np.ndarray) -> float:
    """Return the standard error of a mean over the replicates, by batch means.

    Their variance is taken from successive differences, so the step between two fits of a mixture adds little.
    """
    if len(values) < 2:
        return 0.0
    means = np.array([batch.mean() for batch in np.array_split(values, min(BATCHES, len(values)))])
    return float(np.sqrt(np.mean(np.diff(means) ** 2) / 2 / len(means)))


def _relative_errors(projector: Projector) -> tuple[Thresholds, float]:
    """Return the relative standard errors of the thresholds and of Fmsy. Adopted values have none."""
    reference = projector.reference
    pairs = zip(reference.monte_carlo_se, reference.thresholds, strict=True)
    relative = Thresholds(*(error / level if level > 0 else 0.0 for error, level in pairs))
    return relative, reference.f_msy_relative_se if projector.plan.at_beta else 0.0


def abc_se(projector: Projector) -> float:
    """Return the error of the ABC, in tonnes."""
    headline = projector.headline
    if projector.abc == 0 or projector.abc_year in projector.harvest_rule.fixed_catch:
        return 0.0
    if headline.announced_tonnes is not None:  # a median over the replicates
        catch = projector.abc_year_stock.catch(headline.f)
        return float(projector.abc * MEDIAN_OVER_MEAN * se_of_mean(catch) / catch.mean())

    t = projector.future.settings.interim_years
    catch = projector.headline_outcome.catch[t]
    errors = [se_of_mean(catch)]
    levels, f_msy = _relative_errors(projector)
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


def _log_ssb(projector: Projector, outcome: Outcome, year: int) -> np.ndarray:
    return np.log(outcome.ssb[year - projector.future.years[0]].clip(1e-300))


def _probability_se(log_ssb: np.ndarray, level: float, shift: float) -> float | None:
    """Return the error, in points, of the probability of being above a level whose log has the error `shift`."""
    if not level > 0:
        return None
    excess = log_ssb - np.log(level)
    from_level = np.mean(np.abs(excess) < shift) / 2
    return 100 * float(np.hypot(se_of_mean(excess > 0), from_level))


def _quantile_se(values: np.ndarray, share: float) -> float:
    """Return the standard error of a quantile: that of the share below it, over the density there."""
    low, middle, high = np.quantile(values, [share * 0.8, share, share + 0.2 * (1 - share)])
    return se_of_mean(values > middle) * float(high - low) / 0.2


def monte_carlo_se(
    projector: Projector,
    outcome: Outcome,
    largest_beta: float | None,
    manager: Manager | None = None,
    at_beta: Callable[[float], Scenario] | None = None,
) -> dict[str, float | None]:
    """Return the standard errors of the ABC, of the goal year's probabilities and of the largest β.

    `outcome` is the headline scenario's under `manager`. An error is None where there is no such figure.
    """
    settings = projector.harvest_rule
    thresholds = projector.reference.thresholds._asdict()
    relative_levels, relative_f_msy = _relative_errors(projector)
    relative = relative_levels._asdict()
    beta_se = None
    shift_by_f_msy = 0.0  # of the goal year's log SSB

    if at_beta := at_beta or projector.plan.at_beta:
        # A goal is met while this quantile of the SSB is above its level. A second β shows how fast that falls.
        share = 1 - settings.goal_probability
        is_apart = largest_beta is not None and abs(largest_beta - settings.beta) >= BETA_SPAN
        other_beta = largest_beta if is_apart and largest_beta is not None else settings.beta + BETA_SPAN
        other = projector.project(at_beta(other_beta), manager, max(projector.goals.values()))
        crossings = []
        for name, year in projector.goals.items():
            own_ssb = _log_ssb(projector, outcome, year)
            other_ssb = _log_ssb(projector, other, year)
            fall = abs(
                (np.quantile(other_ssb, share) - np.quantile(own_ssb, share)) / (other_beta - settings.beta)
            )
            if name == "target":
                shift_by_f_msy = fall * settings.beta * relative_f_msy
            if fall > 0 and thresholds[name] > 0:
                near_beta, near_ssb = (other_beta, other_ssb) if is_apart else (settings.beta, own_ssb)
                crossing = near_beta + (np.quantile(near_ssb, share) - np.log(thresholds[name])) / fall
                crossings.append((crossing, np.hypot(_quantile_se(near_ssb, share), relative[name]) / fall))
        if largest_beta is not None:
            crossing, error = min(crossings, default=(np.inf, 0.0))
            rounding = settings.beta_step / np.sqrt(12)
            beta_se = float(np.linalg.norm([error, largest_beta * relative_f_msy, rounding]))
            if (
                crossing > max(settings.betas) + DECIDED_AT * beta_se
            ):  # every run would give the greatest tabled
                beta_se = 0.0

    goal_ssb = _log_ssb(projector, outcome, projector.goal_year)
    errors: dict[str, float | None] = {"abc_tonnes": abc_se(projector)}
    for name in ("target", "limit"):
        shift = float(np.hypot(relative[name], shift_by_f_msy))
        errors[f"prob_above_{name}_percent"] = _probability_se(goal_ssb, thresholds[name], shift)
    return errors | {"largest_beta": beta_se}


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
    crossing = largest_beta + settings.beta_step / 2  # the goal is met up to somewhere in the next step
    if abs(crossing - settings.beta) > DECIDED_AT * error:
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
