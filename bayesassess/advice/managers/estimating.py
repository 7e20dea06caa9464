"""What the managers who apply the rule to an estimate of the stock have in common."""

from dataclasses import replace

import numpy as np

from ..projection.future import Future
from ..projection.policy import Manager, Policy, Record


class Estimating(Manager):
    """A manager who follows the stock's rule. Today's assessment has been made, so its first catch is today's ABC."""

    def catch_from(self, estimate: Future, policy: Policy, record: Record) -> np.ndarray:
        """Return the rule's catch in tonnes, from an estimate of an earlier year's stock."""
        f = policy.scenario.f
        # Each replicate has its own true current F, of which the manager has only today's estimate.
        if f.ndim > 1:
            f = f.mean(axis=0)
        seen = record.carried_forward(estimate, f)
        return replace(policy, scenario=replace(policy.scenario, f=f)).tonnes(seen, record.last_catch)
