"""The verdict on an estimator's search or sampling."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .messages import message


class Standard(NamedTuple):
    max_rhat: float
    min_ess: int
    divergent_share: float


FINAL = Standard(max_rhat=1.01, min_ess=400, divergent_share=0)
DRAFT = Standard(max_rhat=1.05, min_ess=100, divergent_share=0.005)


@dataclass(frozen=True)
class Convergence:
    """Whether a fit can be trusted. The sampler's figures are over all free variables."""

    problems: tuple[str, ...] = ()
    max_rhat: float | None = None
    min_ess_bulk: float | None = None
    divergences: int | None = None
    attempts: int = 1
    min_ess_tail: float | None = None  # of the results that the model watches
    draft: bool = False  # judged by the draft standard

    @property
    def converged(self) -> bool:
        return not self.problems

    @property
    def verdict(self) -> str:
        """The verdict in one line, as a message."""
        if self.problems:
            return message("verdict_not_converged", problems=self.problems)
        if self.max_rhat is None or self.min_ess_bulk is None:
            return message("verdict_converged")
        return message(
            "verdict_with_figures",
            verdict=message("verdict_draft") if self.draft else message("verdict_converged"),
            rhat=math.ceil(1000 * self.max_rhat) / 1000,
            ess=int(self.min_ess_bulk),
            diverged=message("divergent_draws", count=self.divergences)
            if self.divergences
            else message("no_divergence"),
        )

    def __str__(self) -> str:
        return str(self.verdict)
