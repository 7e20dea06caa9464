"""The search for the largest β that meets the goal."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .projection.loop import Outcome
from .projection.policy import Manager
from .rules.rule import Scenario

if TYPE_CHECKING:
    from .projector import Projector

INTERPOLATED_TRIALS = 4  # after these, the search bisects


class BetaSearch:
    """The rule under one manager, with the goal years' SSB at each β that has been projected so far.

    `at_beta` gives the scenario of a β. By default it is the rule's, and a rule with no β has none.
    """

    def __init__(
        self,
        projector: "Projector",
        manager: Manager | None = None,
        at_beta: Callable[[float], Scenario] | None = None,
    ) -> None:
        self.projector = projector
        self.manager = manager
        self.at_beta = at_beta or projector.plan.at_beta
        self._tried: dict[float, dict[str, np.ndarray]] = {}

    def record(self, beta: float, outcome: Outcome) -> None:
        """Keep what a projection showed, so that it need not be repeated. A β of NaN is passed over."""
        if not np.isnan(beta):
            first_year = self.projector.future.years[0]
            goals = self.projector.goals
            self._tried[beta] = {name: outcome.ssb[year - first_year].copy() for name, year in goals.items()}

    def goal_ssb(self, beta: float) -> dict[str, np.ndarray]:
        """Return, by threshold, the SSB of each replicate in that threshold's goal year."""
        if beta not in self._tried:
            assert self.at_beta
            until = max(self.projector.goals.values())
            self.record(beta, self.projector.project(self.at_beta(beta), self.manager, until))
        return self._tried[beta]

    def _margin(self, beta: float) -> float:
        """Return how far the hardest goal's probability lies above that which is asked for."""
        thresholds = self.projector.reference.thresholds
        shares = [(ssb > getattr(thresholds, name)).mean() for name, ssb in self.goal_ssb(beta).items()]
        return float(min(shares) - self.projector.harvest_rule.goal_probability)

    def largest(self) -> float | None:
        """Return the largest β that meets the goal, to `beta_step` and up to the greatest tabled; None if none does."""
        if not self.at_beta:
            return None
        step = self.projector.harvest_rule.beta_step
        greatest = max(self.projector.harvest_rule.betas)
        margins = {beta: self._margin(beta) for beta in self._tried if beta <= greatest}
        first_known = len(margins)
        while True:
            meeting = max((beta for beta in margins if margins[beta] >= 0), default=-math.inf)
            failing = min((beta for beta in margins if beta > meeting), default=math.inf)
            # In steps: `low` meets the goal and `high` does not.
            low = math.floor(max(meeting / step, -1) + 1e-9)
            high = math.ceil(min(failing / step, math.floor(greatest / step + 1e-9) + 1) - 1e-9)
            if high - low <= 1:
                return round(low * step, 9) if low >= 0 else None
            trial = (low + high) // 2
            if math.isfinite(failing - meeting) and len(margins) < first_known + INTERPOLATED_TRIALS:
                share = margins[meeting] / (margins[meeting] - margins[failing])
                trial = min(max(round((meeting + share * (failing - meeting)) / step), low + 1), high - 1)
            beta = round(trial * step, 9)
            margins[beta] = self._margin(beta)
