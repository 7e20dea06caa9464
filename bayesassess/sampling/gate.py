"""The convergence gate."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from arviz_stats.base import array_stats

from ..convergence import MAX_RHAT, MIN_ESS, Convergence


def _diagnostics(values: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):  # a chain that never moved has no R-hat, and must fail
        rhat = np.nan_to_num(array_stats.rhat(values), nan=999, posinf=999)
        return np.array([rhat, np.nan_to_num(array_stats.ess(values, method="bulk"))])


def judge(
    free: dict[str, np.ndarray], diverging: np.ndarray, expected_draws: int, attempts: int = 1
) -> Convergence:
    """Check draws of the free variables, each starting with chain and draw."""
    values = np.concatenate([v.reshape(*v.shape[:2], -1) for v in free.values()], axis=-1)
    divergences = int(diverging.sum())
    if values.shape[1] != expected_draws or not np.isfinite(values).all():
        return Convergence(("some draws are missing",), divergences=divergences, attempts=attempts)
    names = np.repeat(list(free), [v[0, 0].size for v in free.values()])
    by_variable = np.ascontiguousarray(np.moveaxis(values, -1, 0))
    with ThreadPoolExecutor(2) as threads:  # most of the time is sorting, which frees the interpreter
        rhat, ess = np.hstack(
            list(threads.map(_diagnostics, np.array_split(by_variable, min(2, len(names)))))
        )
    checks = {
        f"R-hat of {names[rhat.argmax()]} is {rhat.max():.3f}, over {MAX_RHAT}": rhat.max() > MAX_RHAT,
        f"bulk ESS of {names[ess.argmin()]} is {ess.min():.0f}, under {MIN_ESS}": ess.min() < MIN_ESS,
        f"{divergences} draws diverged": divergences > 0,
    }
    problems = tuple(text for text, failed in checks.items() if failed)
    return Convergence(problems, float(rhat.max()), float(ess.min()), divergences, attempts)
