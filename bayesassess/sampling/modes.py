"""Evidence of a second mode, from the chains of attempts that were given up."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .engine import Chains

# A chain was elsewhere if some value of it is outside every later draw, and this many of their sds from their mean.
FAR_SDS = 5.0
# Its density was comparable if its log is within this much, and three sds, of the later draws' mean.
LOG_DENSITY_MARGIN = 5.0


class Settled(NamedTuple):
    """The medians over the second half of one chain."""

    position: np.ndarray
    log_density: float


def where_settled(chains: Chains) -> list[Settled]:
    """Return where each chain ended up. One that had stopped moving shows nothing of the posterior."""
    half = chains.position.shape[1] // 2
    return [
        Settled(np.median(position[half:], axis=0), float(np.median(log_density[half:])))
        for position, log_density in zip(chains.position, chains.statistics["logp"], strict=True)
        if np.ptp(log_density[half:]) > 0
    ]


def other_mode(earlier: Sequence[Settled], chains: Chains, free: Mapping[str, np.ndarray]) -> str | None:
    """Return the variable in which an earlier chain settled far from `chains` at a comparable density, if any did."""
    if not earlier:
        return None
    names = np.repeat(list(free), [values[0, 0].size for values in free.values()])
    draws = chains.position.reshape(-1, chains.position.shape[-1])
    log_density = chains.statistics["logp"]
    least_comparable = log_density.mean() - 3 * log_density.std() - LOG_DENSITY_MARGIN
    for settled in earlier:
        outside = (settled.position < draws.min(axis=0)) | (settled.position > draws.max(axis=0))
        distance = np.where(outside, np.abs(settled.position - draws.mean(axis=0)) / draws.std(axis=0), 0)
        if settled.log_density >= least_comparable and distance.max() > FAR_SDS:
            return str(names[min(int(distance.argmax()), len(names) - 1)])
    return None
