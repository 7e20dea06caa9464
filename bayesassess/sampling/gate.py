"""The convergence gate."""

from collections.abc import Mapping

import numpy as np
from arviz_stats.base import array_stats

from ..convergence import FINAL, Convergence, Standard
from ..messages import message
from .screen import suspects


def _by_number(draws: Mapping[str, np.ndarray]) -> tuple[list[str], np.ndarray]:
    """Return the name of each number's variable, and its values by chain and draw."""
    parts = [np.moveaxis(values.reshape(*values.shape[:2], -1), -1, 0) for values in draws.values()]
    names = [name for name, part in zip(draws, parts, strict=True) for _ in part]
    return names, np.ascontiguousarray(np.concatenate(parts))


def _least_tail_ess(watched: Mapping[str, np.ndarray] | None) -> tuple[str, float | None]:
    """Return the watched result whose tails are least well known, and its tail ESS. Constants have none."""
    if not watched:
        return "", None
    names, values = _by_number(watched)
    varying = np.flatnonzero(np.ptp(values, axis=(1, 2)) > 0)
    if not varying.size:
        return "", None
    ess = np.nan_to_num(array_stats.ess(values[varying], method="tail", prob=(0.05, 0.95)))
    return names[varying[ess.argmin()]], float(ess.min())


def judge(
    free: Mapping[str, np.ndarray],
    diverging: np.ndarray,
    expected_draws: int,
    watched: Mapping[str, np.ndarray] | None = None,
    standard: Standard = FINAL,
) -> Convergence:
    """Judge draws that start with chain and draw: the bulk of the free variables, and the tails of `watched`."""
    names, values = _by_number(free)
    divergences = int(diverging.sum())
    if values.shape[2] != expected_draws or not np.isfinite(values).all():
        return Convergence((message("draws_missing"),), divergences=divergences)
    worst = suspects(values)
    with np.errstate(all="ignore"):  # a chain that never moved has no R-hat, and must fail
        rhat = np.nan_to_num(array_stats.rhat(values[worst]), nan=999, posinf=999)
        ess = np.nan_to_num(array_stats.ess(values[worst], method="bulk"))
    result, tail_ess = _least_tail_ess(watched)

    problems = []
    if rhat.max() > standard.max_rhat:
        variable = names[worst[rhat.argmax()]]
        problems.append(message("rhat_too_high", variable=variable, rhat=rhat.max(), most=standard.max_rhat))
    if ess.min() < standard.min_ess:
        variable = names[worst[ess.argmin()]]
        problems.append(
            message("bulk_ess_too_low", variable=variable, ess=int(ess.min()), least=standard.min_ess)
        )
    if tail_ess is not None and tail_ess < standard.min_ess:
        problems.append(message("tail_ess_too_low", result=result, ess=int(tail_ess), least=standard.min_ess))
    if divergences > standard.divergent_share * diverging.size:
        problems.append(message("draws_diverged", count=divergences))
    return Convergence(
        problems=tuple(problems),
        max_rhat=float(rhat.max()),
        min_ess_bulk=float(ess.min()),
        divergences=divergences,
        min_ess_tail=tail_ess,
        draft=standard != FINAL,
    )
