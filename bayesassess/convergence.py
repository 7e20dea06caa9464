"""The verdict on an estimator's search or sampling."""

from dataclasses import dataclass

MAX_RHAT, MIN_ESS = 1.01, 400


@dataclass(frozen=True)
class Convergence:
    """Whether a fit can be trusted. The sampler's figures are over all free variables."""

    problems: tuple[str, ...] = ()
    max_rhat: float | None = None
    min_ess_bulk: float | None = None
    divergences: int | None = None
    attempts: int = 1

    @property
    def converged(self) -> bool:
        return not self.problems

    def __str__(self) -> str:
        if self.problems:
            return f"NOT CONVERGED: {'; '.join(self.problems)}"
        if self.max_rhat is None:
            return "Converged"
        return f"Converged: R-hat at most {self.max_rhat:.3f}, bulk ESS at least {self.min_ess_bulk:.0f}, no divergence"
