"""The convergence gate."""

from collections.abc import Mapping

import numpy as np
from arviz_stats.base import array_stats

from ..convergence import FINAL, Convergence, Standard
from .screen import suspects


def _diagnostics(values: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):  # a chain that never moved has no R-hat, and must fail
        rhat = np.nan_to_num(array_stats.rhat(values), nan=999, posinf=999)
        return np.array([rhat, np.nan_to_num(array_stats.ess(values, method="bulk"))])


def _by_variable(draws: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Each number's name, and its values by chain and draw."""
    values = np.concatenate([np.moveaxis(v.reshape(*v.shape[:2], -1), -1, 0) for v in draws.values()])
    return np.repeat(list(draws), [v[0, 0].size for v in draws.values()]), np.ascontiguousarray(values)


def _least_tail_ess(watched: Mapping[str, np.ndarray]) -> tuple[str, float | None]:
    names, values = _by_variable(watched) if watched else (np.zeros(0), np.zeros((0, 1, 1)))
    if not (varies := np.ptp(values, axis=(1, 2)) > 0).any():
        return "", None
    ess = np.nan_to_num(array_stats.ess(values[varies], method="tail", prob=(0.05, 0.95)))
    return names[varies][ess.argmin()], float(ess.min())


def judge(
    free: Mapping[str, np.ndarray],
    diverging: np.ndarray,
    expected_draws: int,
    watched: Mapping[str, np.ndarray] | None = None,
    standard: Standard = FINAL,
) -> Convergence:
    """Check draws that start with chain and draw: the bulk of the free variables, and the tails of `watched`."""
    (names, values), divergences, (most, least, _) = _by_variable(free), int(diverging.sum()), standard
    if values.shape[2] != expected_draws or not np.isfinite(values).all():
        return Convergence(("some draws are missing",), divergences=divergences)
    worst = suspects(values)
    names = names[worst]
    rhat, ess = _diagnostics(values[worst])
    result, tail = _least_tail_ess(watched or {})
    checks = {
        f"R-hat of {names[rhat.argmax()]} is {rhat.max():.3f}, over {most}": rhat.max() > most,
        f"bulk ESS of {names[ess.argmin()]} is {ess.min():.0f}, under {least}": ess.min() < least,
        f"tail ESS of {result} is {tail or 0:.0f}, under {least}": tail is not None and tail < least,
        f"{divergences} draws diverged": divergences > standard.divergent_share * diverging.size,
    }
    problems = tuple(text for text, failed in checks.items() if failed)
    return Convergence(
        problems, float(rhat.max()), float(ess.min()), divergences, min_ess_tail=tail, draft=standard != FINAL
    )
