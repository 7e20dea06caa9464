"""Find the worst-mixed of many variables quickly, so that ArviZ need judge only those.

The figures are ArviZ's rank R-hat and bulk ESS, but for ties and the end of the sum of autocorrelations.
"""

import numpy as np
from scipy import fft, special

from ..parallel import threaded

SUSPECTS = 12  # by each figure


def _normal_scores(values: np.ndarray) -> np.ndarray:
    flat = values.reshape(len(values), -1)
    scores = np.empty(flat.shape, np.float32)
    by_rank = special.ndtri((np.arange(flat.shape[1]) + 0.625) / (flat.shape[1] + 0.25))
    np.put_along_axis(scores, flat.argsort(axis=1), by_rank[None], axis=1)
    return scores.reshape(values.shape)


def _variances(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the variance within chains, and in all."""
    within = scores.var(axis=2, ddof=1).mean(axis=1)
    n = scores.shape[2]
    return within, within * (n - 1) / n + scores.mean(axis=2).var(axis=1, ddof=1)


def _badness(values: np.ndarray) -> np.ndarray:
    """Return R-hat squared, and the autocorrelation time."""
    n = values.shape[2] // 2
    halves = np.concatenate([values[..., :n], values[..., -n:]], axis=1)
    bulk = _normal_scores(halves)
    folded = _normal_scores(np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
    within, whole = _variances(bulk)
    folded_within, folded_whole = _variances(folded)
    power = np.abs(fft.rfft(bulk - bulk.mean(axis=2, keepdims=True), 2 * n)) ** 2
    rho = 1 - (within[:, None] - fft.irfft(power.mean(axis=1))[:, : n - n % 2] / n) / whole[:, None]
    pairs = np.minimum.accumulate((rho[:, ::2] + rho[:, 1::2]).clip(0), axis=1)
    return np.array([np.maximum(whole / within, folded_whole / folded_within), pairs.sum(axis=1)])


def suspects(values: np.ndarray) -> np.ndarray:
    """Return the positions on the first axis of `values`, which goes on by chain and draw."""
    parts = np.array_split(values, -(-len(values) // 32))  # small enough to stay in the cache
    badness = np.hstack(threaded(_badness, parts))
    stuck = np.flatnonzero((np.ptp(values, axis=2) == 0).any(axis=1))[:SUSPECTS]
    return np.union1d(np.argsort(-badness, axis=1)[:, :SUSPECTS], stuck)
