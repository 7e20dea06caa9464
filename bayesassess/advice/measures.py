"""How well a procedure did, judged on the true stock over the years of the rule. Arrays are by year and replicate."""

import numpy as np

from ..summaries import percent_above
from .projection.loop import Outcome
from .projector import Projector

# A catch under this share of the recent mean is a closure in practice. A change relative to it would be enormous.
NEGLIGIBLE_SHARE = 0.01
RECENT_YEARS = 5


def _mean(values: np.ndarray, counted: np.ndarray) -> float:
    """Return the mean over the counted years in each replicate, and then over the replicates that have any."""
    n_years = counted.sum(axis=0)
    if not n_years.any():
        return np.nan
    sums = np.where(counted, values, 0).sum(axis=0)
    return float((sums[n_years > 0] / n_years[n_years > 0]).mean())


def risks(below: np.ndarray) -> dict[str, float]:
    """Return ICES's three risks, from whether each year and replicate is below the limit."""
    return {
        "risk_1_percent": 100 * below.mean(),
        "risk_2_percent": 100 * below.any(axis=0).mean(),
        "risk_3_percent": 100 * below.mean(axis=1).max(),
    }


def symmetric_aav(catch: np.ndarray) -> float:
    """Return FRA's AAV: each step's change over the mean of its two catches, without steps from zero to zero."""
    middle = (catch[1:] + catch[:-1]) / 2
    change = np.abs(np.diff(catch, axis=0)) / np.where(middle > 0, middle, 1)
    return 100 * _mean(change, middle > 0)


def catch_measures(catch: np.ndarray, negligible_tonnes: float = 0.0) -> dict[str, float]:
    """Return the measures of yield and of its stability. A year with a negligible catch counts as closed."""
    is_open = catch > negligible_tonnes
    step = np.diff(catch, axis=0)
    was_open = is_open[:-1]
    relative_step = np.where(was_open, step, 0) / np.where(was_open, catch[:-1], 1)
    summed_steps = np.abs(step).sum(axis=0, keepdims=True)
    later_catch = catch[1:].sum(axis=0, keepdims=True)
    opens_later = is_open[1:].any(axis=0, keepdims=True)
    return {
        "mean_catch_tonnes": catch.mean(),
        "median_catch_tonnes": np.median(catch.mean(axis=0)),
        "lowest_catch_tonnes": catch.min(axis=0).mean(),
        "aav_percent": 100 * _mean(summed_steps / np.where(opens_later, later_catch, 1), opens_later),
        "aav_frasyr_percent": 100 * _mean(np.abs(relative_step), was_open),
        "mean_cut_percent": -100 * _mean(relative_step, relative_step < 0),
        "largest_cut_percent": -100 * relative_step.min(axis=0, initial=0).mean(),
        "prob_catch_halves_percent": 100 * (relative_step < -0.5).any(axis=0).mean(),
        "prob_closure_percent": 100 * (~is_open).mean(),
    }


def negligible_catch(projector: Projector) -> float:
    """Return the catch, in tonnes, up to which a year counts as closed."""
    past_catch = np.median(projector.past["catch_tonnes"].values, axis=0)
    return NEGLIGIBLE_SHARE * float(past_catch[projector.model.stock.was_fished][-RECENT_YEARS:].mean())


def _error_measures(error: np.ndarray) -> dict[str, float]:
    """Return the mean, sd and persistence of the log of the estimated SSB over the true one, if it has any error."""
    known = ~np.isnan(error)
    if not error[known].any():
        return {}
    bias = error[known].mean()
    centred = np.where(known, error - bias, 0)
    persistence = (centred[1:] * centred[:-1]).sum() / max((centred[:-1] ** 2).sum(), 1e-300)
    return {"ssb_error_bias": bias, "ssb_error_sd": error[known].std(), "ssb_error_persistence": persistence}


def measures(projector: Projector, outcome: Outcome, perfect_catch: float) -> dict[str, float]:
    """Return every measure of one run. `perfect_catch` is the mean catch of a manager who knows the stock."""
    years_of_rule = slice(projector.future.settings.interim_years, None)
    thresholds = projector.reference.thresholds
    found = {} if np.isnan(thresholds.limit) else risks(outcome.ssb[years_of_rule] < thresholds.limit)
    goal_year_ssb = outcome.ssb[projector.goal_year - projector.future.years[0]]
    found["prob_above_target_percent"] = float(percent_above(goal_year_ssb, thresholds.target))
    found["prob_above_limit_percent"] = float(percent_above(goal_year_ssb, thresholds.limit))
    if (limit_f := projector.plan.limit_f) is not None:
        overfishing = outcome.total_f[years_of_rule] > limit_f.sum(axis=-1) * (1 + 1e-6)
        found["prob_overfishing_percent"] = 100 * overfishing.mean()
    found |= catch_measures(outcome.catch[years_of_rule], negligible_catch(projector))
    found["catch_over_perfect"] = found["mean_catch_tonnes"] / perfect_catch if perfect_catch else np.nan
    found["catch_not_taken_percent"] = 100 * outcome.cut[years_of_rule].mean()
    found["failed_fits_percent"] = 100 * outcome.failed[years_of_rule].mean()
    return found | _error_measures(outcome.ssb_error[years_of_rule])
