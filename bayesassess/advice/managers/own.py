"""A user's own manager: a function from the data so far to a catch."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from ..projection.policy import Decision, Policy, Record
from .monitoring import Monitoring, Observed, Observer

Procedure = Callable[[Observed], ArrayLike]


class OwnManager(Observer):
    """A manager with a rule of its own, which sets even the first catch."""

    def __init__(self, name: str, procedure: Procedure, monitoring: Monitoring) -> None:
        super().__init__(monitoring)
        self.name = name
        self.procedure = procedure

    def advise(self, policy: Policy, record: Record, data: Observed) -> Decision:
        return policy.quota(self.procedure(data), record.stock)
