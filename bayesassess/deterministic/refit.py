"""Refit a VPA to many sets of catches and indices at once, each from a start near its answer."""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .tuning import IndexFit
from .vpa import HIGHEST_F, Vpa

MAX_STEPS = 25
DIFFERENCE = 1e-5  # in log F, for slopes
TOLERANCE = 2e-3  # in log F


class Refitted(NamedTuple):
    """Each replicate's numbers and F by year and age, and whether its fit failed."""

    numbers: np.ndarray
    f: np.ndarray
    failed: np.ndarray


class _Batch:
    """The VPA on some of the replicates' data, as a function of their tuned log F."""

    def __init__(self, vpa: Vpa, catch: np.ndarray, log_index: np.ndarray | None, start: np.ndarray) -> None:
        self.log_index = log_index
        self.terminal_f = start
        self.vpa = copy.copy(vpa)
        replicates_together = np.moveaxis(np.ascontiguousarray(np.moveaxis(catch, 0, -1)), -1, 0)
        self.vpa.analysis = replace(vpa.analysis, catch=replicates_together)

    def only(self, kept: np.ndarray) -> "_Batch":
        assert self.log_index is not None
        log_index = np.asfortranarray(self.log_index[kept])
        return _Batch(self.vpa, self.vpa.analysis.catch[kept], log_index, self.terminal_f[kept])

    def terminal(self, log_f: np.ndarray) -> np.ndarray:
        """Return the terminal F at every free age. A selectivity is sought from the last one found."""
        f = np.exp(log_f)
        if self.vpa.mode == "free":
            return f
        start = self.terminal_f * f / self.terminal_f[:, -1:]
        self.terminal_f, _ = self.vpa.settle(start, f[:, 0], 1e-8)
        return self.terminal_f

    def fit(self, log_f: np.ndarray) -> IndexFit:
        return self.vpa.fit(self.terminal(log_f), self.log_index)

    def newton_step(self, log_f: np.ndarray, here: IndexFit) -> np.ndarray:
        """Return the Gauss-Newton step: the objective's own slope, over a curvature from the residuals' slopes."""
        tuning = self.vpa.tuning
        ridge = self.vpa.ridge
        assert tuning
        identity = np.eye(log_f.shape[1])
        nearby = [self.fit(log_f + DIFFERENCE * direction) for direction in identity]
        slope = np.stack([(fit.objective - here.objective) / DIFFERENCE for fit in nearby], axis=1)
        weight = 1 / tuning.observation_sd(here.sd) if tuning.likelihood else np.sqrt(2)
        jacobian = np.stack([(fit.residual - here.residual) * weight / DIFFERENCE for fit in nearby], axis=1)
        ridge_curvature = (4 * ridge * np.exp(2 * log_f) + 1e-9)[:, None] * identity
        curvature = (1 - ridge) * jacobian @ jacobian.swapaxes(1, 2) + ridge_curvature
        curvature = np.where(np.isfinite(curvature), curvature, identity)
        step = -np.linalg.solve(curvature, np.nan_to_num(slope)[..., None])[..., 0]
        return step / np.abs(step).max(axis=1, keepdims=True).clip(1)


def _tuned(batch: _Batch, log_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the best log F, and the positions of the replicates that were still moving."""
    moving = np.arange(len(log_f))
    step_length = np.ones(len(log_f))
    here = batch.fit(log_f)
    for _ in range(MAX_STEPS):
        step = batch.newton_step(log_f[moving], here) * step_length[moving, None]
        there = batch.fit(log_f[moving] + step)
        is_better = there.objective <= here.objective
        goes_on = np.abs(step).max(axis=1) > TOLERANCE
        log_f[moving[is_better]] += step[is_better]
        step_length[moving] = np.where(
            is_better, np.minimum(2 * step_length[moving], 1), step_length[moving] / 4
        )
        here = IndexFit(
            *(np.where(is_better, new.T, old.T).T[goes_on] for new, old in zip(there, here, strict=True))
        )
        moving = moving[goes_on]
        if not moving.size:
            break
        batch = batch.only(goes_on)
    return log_f, moving


def refit(vpa: Vpa, catch: np.ndarray, log_index: np.ndarray | None, start: np.ndarray) -> Refitted:
    """Refit each replicate: `catch` is then by year and age, `log_index` by observation, and `start` a terminal F."""
    batch = _Batch(vpa, catch, log_index, start)
    with np.errstate(all="ignore"):  # wild trials are judged by their results
        if vpa.is_tuned:
            log_f, moving = _tuned(batch, np.log(start if vpa.mode == "free" else start[:, -1:]))
            terminal_f = batch.terminal(log_f)
            settled = ~np.isin(np.arange(len(start)), moving)
        else:
            terminal_f, settled = batch.vpa.settle(start, tolerance=1e-6)
        numbers, f = batch.vpa.history(terminal_f)
    # A fit that collapses towards F = 0 has a stock without bound.
    is_bounded = (terminal_f.max(axis=1) < HIGHEST_F) & (terminal_f[:, -1] > start[:, -1] / 1000)
    is_finite = np.isfinite(numbers).all(axis=(1, 2))
    return Refitted(numbers, f, ~(settled & is_bounded & is_finite))
