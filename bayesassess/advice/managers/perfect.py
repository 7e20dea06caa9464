"""The manager of FRA's usual tables, who knows each replicate's true stock."""

from ..projection.policy import Decision, Manager, Policy, Record


class Perfect(Manager):
    """The manager applies the rule to the true stock, so every replicate gets the F that suits it."""

    name = "perfect"

    def decide(self, policy: Policy, record: Record) -> Decision:
        return policy.apply(record.stock, record.last_catch)
