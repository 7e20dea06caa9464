"""A manager who estimates the stock late, and with errors that persist from one assessment to the next."""

import numpy as np
import xarray as xr

from ..projection.future import Future
from ..projection.policy import Decision, Policy, Record
from ..reference.basis import log_m_multipliers
from .estimating import Estimating
from .lag import latest_known


def error_sd(start: Future) -> float:
    """Return the log sd of the manager's error in SSB: `projection.error_sd` if it is set, else the posterior's."""
    if start.settings.error_sd is not None:
        return start.settings.error_sd
    return float(np.log(start.present_ssb).std())


def _todays_errors(start: Future, draws: xr.Dataset) -> np.ndarray:
    """Return the log of today's estimate over each replicate's truth: for the SSB, and then for each age or stage."""
    numbers = draws["numbers"].values[start.of_draw, -1, : start.numbers.shape[1]]
    truth = np.column_stack([start.present_ssb, numbers])
    log_truth = np.log(np.where((truth > 0).all(axis=0), truth, 1))  # an empty stage has no error
    return np.median(log_truth, axis=0) - log_truth


def _explained_by_m(errors: np.ndarray, log_m: np.ndarray) -> np.ndarray:
    """Return the part of each replicate's errors that follows from its own M, by regression."""
    if not np.ptp(log_m):
        return np.zeros_like(errors)
    centred = log_m - log_m.mean()
    return np.outer(centred, centred @ errors / (centred @ centred))


class Shortcut(Estimating):
    """The log of the estimate over the truth is an AR(1) at each age: u[t] = persistence × u[t-1] + noise.

    Its covariance over the ages is the posterior's of the last year's log numbers, so the young ages are known least
    well. Where `projection.error_sd` is set, all ages share one error of that sd instead. Today's assessment has been
    made, so u starts from each draw's own error. Where M was estimated, the manager keeps today's estimate of it, so
    the part of that error which comes from M never fades.
    """

    name = "shortcut"

    def __init__(self, start: Future, draws: xr.Dataset) -> None:
        settings = start.settings
        persistence = settings.error_persistence
        today = _todays_errors(start, draws)
        rng = start.rng(7)
        lasting: np.ndarray | float = 0.0
        if settings.error_sd is None:
            lasting = _explained_by_m(today, log_m_multipliers(draws)[start.of_draw])
            today = today - lasting
            covariance = np.cov(today, rowvar=False, ddof=0)
            mean = np.zeros(len(covariance))
            errors = rng.multivariate_normal(
                mean, covariance, start.shape, method="eigh", check_valid="ignore"
            )
        else:
            today = today[:, :1]
            errors = settings.error_sd * rng.standard_normal((*start.shape, 1))
        errors *= np.sqrt(1 - persistence**2)
        errors[settings.interim_years] = today
        for t in range(settings.interim_years + 1, len(errors)):
            errors[t] += persistence * errors[t - 1]
        errors += lasting
        self.ssb_error = errors[..., 0].copy()
        # Each age is contiguous, as in the numbers that these multiply.
        by_age = errors[..., 1:] if settings.error_sd is None else errors
        self.estimate_over_truth = np.exp(by_age.swapaxes(1, 2), order="C").swapaxes(1, 2)

    def decide(self, policy: Policy, record: Record) -> Decision:
        t = record.stock.t
        estimate = latest_known(record).foreseen(self.estimate_over_truth[t], np.exp(self.ssb_error[t]))
        return Decision(self.catch_from(estimate, policy, record), ssb_error=self.ssb_error[t])
