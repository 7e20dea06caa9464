"""How well a procedure did, judged on the true stock over the years of the rule."""

import numpy as np

from ..summaries import percent_above
from .projection.loop import Outcome
from .prospect import Prospect


def _mean(values: np.ndarray, counted: np.ndarray) -> float:
    """Over the counted years in each replicate, and then over the replicates that have any."""
    years = counted.sum(axis=0)
    return (
        float((np.where(counted, values, 0).sum(axis=0)[years > 0] / years[years > 0]).mean())
        if years.any()
        else np.nan
    )


def risks(below: np.ndarray) -> dict[str, float]:
    """ICES's three, from whether each year and replicate is below the limit."""
    return {
        "risk_1_percent": 100 * below.mean(),
        "risk_2_percent": 100 * below.any(axis=0).mean(),
        "risk_3_percent": 100 * below.mean(axis=1).max(),
    }


def symmetric_aav(catch: np.ndarray) -> float:
    """FRA's: each step's change over the mean of its two catches. Steps from zero to zero are left out."""
    middle = (catch[1:] + catch[:-1]) / 2
    return 100 * _mean(np.abs(np.diff(catch, axis=0)) / np.where(middle > 0, middle, 1), middle > 0)


def catch_measures(catch: np.ndarray) -> dict[str, float]:
    step, fished, later = np.diff(catch, axis=0), catch[:-1] > 0, catch[1:].sum(axis=0, keepdims=True)
    change = step / np.where(fished, catch[:-1], 1)
    return {
        "mean_catch_tonnes": catch.mean(),
        "median_catch_tonnes": np.median(catch.mean(axis=0)),
        "lowest_catch_tonnes": catch.min(axis=0).mean(),
        "aav_percent": 100
        * _mean(np.abs(step).sum(axis=0, keepdims=True) / np.where(later > 0, later, 1), later > 0),
        "aav_frasyr_percent": 100 * _mean(np.abs(change), fished),
        "mean_cut_percent": -100 * _mean(change, step < 0),
        "largest_cut_percent": -100 * change.min(axis=0, initial=0).mean(),
        "prob_catch_halves_percent": 100 * (change < -0.5).any(axis=0).mean(),
        "prob_closure_percent": 100 * (catch == 0).mean(),
    }


def _error_measures(error: np.ndarray) -> dict[str, float]:
    """Of the log of the estimated SSB over the true one: what the shortcut assumes, and a refit shows."""
    known = ~np.isnan(error)
    if not known.any() or not error[known].any():
        return {}
    centred = np.where(known, error - error[known].mean(), 0)
    persistence = (centred[1:] * centred[:-1]).sum() / max((centred[:-1] ** 2).sum(), 1e-300)
    return {
        "ssb_error_bias": error[known].mean(),
        "ssb_error_sd": error[known].std(),
        "ssb_error_persistence": persistence,
    }


def measures(prospect: Prospect, outcome: Outcome, perfect_catch: float) -> dict[str, float]:
    """`perfect_catch` is the mean catch of a manager who knows the stock."""
    ruled, levels = slice(prospect.future.settings.interim_years, None), prospect.reference.thresholds
    found = {} if np.isnan(levels.limit) else risks(outcome.ssb[ruled] < levels.limit)
    goal = outcome.ssb[prospect.goal_year - prospect.future.years[0]]
    found |= {
        f"prob_above_{name}_percent": float(percent_above(goal, getattr(levels, name)))
        for name in ("target", "limit")
    }
    if (limit_f := prospect.plan.limit_f) is not None:
        found["prob_overfishing_percent"] = (
            100 * (outcome.total_f[ruled] > limit_f.sum(axis=-1) * (1 + 1e-6)).mean()
        )
    found |= catch_measures(outcome.catch[ruled])
    found["catch_over_perfect"] = found["mean_catch_tonnes"] / perfect_catch if perfect_catch else np.nan
    found |= {
        "catch_not_taken_percent": 100 * outcome.cut[ruled].mean(),
        "failed_fits_percent": 100 * outcome.failed[ruled].mean(),
    }
    return found | _error_measures(outcome.ssb_error[ruled])
