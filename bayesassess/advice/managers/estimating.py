"""What the managers who apply the rule to an estimate of the stock have in common."""

import numpy as np

from ..projection.future import Future
from ..projection.policy import Manager, Policy, Record


class Estimating(Manager):
    """A manager who follows the stock's rule. Today's assessment has been made, so its first catch is today's ABC."""

    def catch_from(self, estimate: Future, policy: Policy, record: Record) -> np.ndarray:
        """Return the rule's catch in tonnes, from an estimate of an earlier year's stock."""
        seen = record.carried_forward(estimate, policy.scenario.f)
        return policy.tonnes(seen, record.last_catch)
