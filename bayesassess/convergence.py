"""The verdict on an estimator's search or sampling."""

from dataclasses import dataclass
from typing import NamedTuple


class Standard(NamedTuple):
    max_rhat: float
    min_ess: int
    divergent_share: float


FINAL, DRAFT = Standard(1.01, 400, 0), Standard(1.05, 100, 0.005)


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

    def __str__(self) -> str:
        if self.problems:
            return f"NOT CONVERGED: {'; '.join(self.problems)}"
        if self.max_rhat is None:
            return "Converged"
        verdict = "Meets the draft standard" if self.draft else "Converged"
        diverged = f"{self.divergences} divergent draws" if self.divergences else "no divergence"
        return f"{verdict}: R-hat at most {self.max_rhat:.3f}, bulk ESS at least {self.min_ess_bulk:.0f}, {diverged}"
