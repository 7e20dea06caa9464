"""Refit a VPA to many sets of catches and indices at once, each from a start near its answer."""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .tuning import IndexFit
from .vpa import HIGHEST_F, Vpa

MAX_STEPS, STEP, TOLERANCE = 25, 1e-5, 2e-3  # in log F


class Refitted(NamedTuple):
    """By replicate."""

    numbers: np.ndarray
    f: np.ndarray
    failed: np.ndarray


class _Batch:
    """The VPA on some of the replicates' data, as a function of their free log F."""

    def __init__(self, vpa: Vpa, catch: np.ndarray, log_index: np.ndarray | None, start: np.ndarray) -> None:
        self.vpa, self.log_index, self.terminal_f = copy.copy(vpa), log_index, start
        self.vpa.analysis = replace(
            vpa.analysis, catch=np.moveaxis(np.ascontiguousarray(np.moveaxis(catch, 0, -1)), -1, 0)
        )

    def only(self, kept: np.ndarray) -> "_Batch":
        assert self.log_index is not None
        return _Batch(
            self.vpa,
            self.vpa.analysis.catch[kept],
            np.asfortranarray(self.log_index[kept]),
            self.terminal_f[kept],
        )

    def terminal(self, log_f: np.ndarray) -> np.ndarray:
        f = np.exp(log_f)
        if self.vpa.mode != "free":
            f = self.terminal_f = self.vpa.settle(
                self.terminal_f * f / self.terminal_f[:, -1:], f[:, 0], 1e-8
            )[0]
        return f

    def __call__(self, log_f: np.ndarray) -> IndexFit:
        return self.vpa.fit(self.terminal(log_f), self.log_index)

    def newton_step(self, log_f: np.ndarray, here: IndexFit) -> np.ndarray:
        """Gauss and Newton's: the objective's own slope, over a curvature from the residuals' slopes."""
        vpa, unit = self.vpa, np.eye(log_f.shape[1])
        assert vpa.tuning
        near = [self(log_f + STEP * direction) for direction in unit]
        slope = np.stack([(fit.objective - here.objective) / STEP for fit in near], axis=1)
        weight = 1 / here.sd[:, vpa.tuning.series] if vpa.tuning.likelihood else np.sqrt(2)
        jacobian = np.stack([(fit.residual - here.residual) * weight / STEP for fit in near], axis=1)
        curvature = (1 - vpa.ridge) * jacobian @ jacobian.swapaxes(1, 2) + (
            4 * vpa.ridge * np.exp(2 * log_f) + 1e-9
        )[:, None] * unit
        step = -np.linalg.solve(
            np.where(np.isfinite(curvature), curvature, unit), np.nan_to_num(slope)[..., None]
        )[..., 0]
        return step / np.abs(step).max(axis=1, keepdims=True).clip(1)


def _tuned(batch: _Batch, log_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best log F, and which replicates were still moving."""
    moving, length, here = np.arange(len(log_f)), np.ones(len(log_f)), batch(log_f)
    for _ in range(MAX_STEPS):
        step = batch.newton_step(log_f[moving], here) * length[moving, None]
        there = batch(log_f[moving] + step)
        better, going = there.objective <= here.objective, np.abs(step).max(axis=1) > TOLERANCE
        log_f[moving[better]] += step[better]
        length[moving] = np.where(better, np.minimum(2 * length[moving], 1), length[moving] / 4)
        here = IndexFit(
            *(np.where(better, new.T, old.T).T[going] for new, old in zip(there, here, strict=True))
        )
        if not (moving := moving[going]).size:
            break
        batch = batch.only(going)
    return log_f, moving


def refit(vpa: Vpa, catch: np.ndarray, log_index: np.ndarray | None, start: np.ndarray) -> Refitted:
    """`catch` is by replicate, year and age, `log_index` by replicate and observation, and `start` a terminal F."""
    batch = _Batch(vpa, catch, log_index, start)
    with np.errstate(all="ignore"):  # wild trials are judged by their results
        if vpa.mode == "recent_mean":
            terminal_f, settled = batch.vpa.settle(start, tolerance=1e-6)
        else:
            log_f, moving = _tuned(batch, np.log(start if vpa.mode == "free" else start[:, -1:]))
            terminal_f, settled = batch.terminal(log_f), ~np.isin(np.arange(len(start)), moving)
        numbers, f = batch.vpa.history(terminal_f)
    # A fit that collapses towards F = 0 has a stock without bound.
    sound = settled & (terminal_f.max(axis=1) < HIGHEST_F) & (terminal_f[:, -1] > start[:, -1] / 1000)
    return Refitted(numbers, f, ~(sound & np.isfinite(numbers).all(axis=(1, 2))))
