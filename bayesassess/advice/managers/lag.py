"""A manager who knows the true stock, but only as the latest data show it: two years before the catch, by default."""

import numpy as np

from ..projection.policy import Decision, Manager, Policy, Record


class Lag(Manager):
    name = "lag"

    def error(self, t: int) -> np.ndarray | float:
        """The log of the estimate over the truth, for the catch of year `t`."""
        return 0.0

    def decide(self, policy: Policy, record: Record) -> Decision:
        stock, error = record.stock, self.error(record.stock.t)
        latest = stock.t - stock.settings.interim_years
        known = record.years[latest].stock if latest < stock.t else stock
        seen = record.carried_forward(known.foreseen(np.exp(error)), policy.scenario.f)
        return Decision(policy.tonnes(seen, record.last_catch), ssb_error=error)
