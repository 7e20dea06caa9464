"""The manager of FRA's usual tables, who knows each replicate's true stock."""

from ..projection.future import Future
from ..projection.loop import Manager


class Perfect(Manager):
    def perceive(self, stock: Future) -> Future:
        return stock
