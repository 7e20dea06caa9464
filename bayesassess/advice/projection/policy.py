"""A year's decision: a manager's estimate of the stock, and the catch that a rule makes of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...inputs.settings.advice import HarvestRule
from ..reference.points import Thresholds
from ..rules.rule import Quota, Scenario, State
from .catch import f_for_catch, scaled
from .future import Future


class Decision(NamedTuple):
    """By replicate: tonnes or, from a manager who knows the stock, an F."""

    tonnes: np.ndarray | None = None
    f: np.ndarray | None = None
    announced: bool = False  # the caps on a change in catch are already in it
    failed: np.ndarray | bool = False  # the estimate failed, so the last ABC stands
    ssb_error: np.ndarray | float = np.nan  # log of the last assessed year's estimated SSB over its true one


@dataclass(frozen=True, eq=False)
class Policy:
    scenario: Scenario
    thresholds: Thresholds
    settings: HarvestRule

    def _checked(self, answer: ArrayLike, stock: Future) -> np.ndarray:
        try:
            values = np.broadcast_to(np.asarray(answer, float), len(stock.numbers))
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if not (np.isfinite(values) & (values >= 0)).all():
            remedy = "Return one number of 0 or more, or one for each replicate"
            raise InputError.at(
                f"rule {self.scenario.name}", f"year {stock.year}", "gave an unusable answer", remedy
            )
        return values

    def quota(self, tonnes: ArrayLike, stock: Future) -> Decision:
        return Decision(self._checked(tonnes, stock))

    def apply(self, stock: Future, last_catch: np.ndarray) -> Decision:
        answer = self.scenario.rule(
            State(stock.year, stock.rule_ssb(), stock.biomass(), last_catch, self.thresholds)
        )
        if isinstance(answer, Quota):
            return self.quota(answer.tonnes, stock)
        return Decision(f=scaled(self._checked(answer, stock), self.scenario.f))

    def tonnes(self, seen: Future, last_catch: np.ndarray) -> np.ndarray:
        """The rule's catch from the stock as a manager sees it."""
        return in_tonnes(self.apply(seen, last_catch), seen)


def in_tonnes(decision: Decision, stock: Future) -> np.ndarray:
    if decision.tonnes is not None:
        return decision.tonnes
    assert decision.f is not None
    return stock.catch(decision.f)


class Year(NamedTuple):
    """A year that has been fished. `stock` is the true one at its start, and `quota` the tonnes that were set."""

    stock: Future
    f: np.ndarray
    quota: np.ndarray | None


@dataclass
class Record:
    """The truth so far. A manager reads no more of it than it is meant to know."""

    stock: Future
    last_catch: np.ndarray
    years: dict[int, Year] = field(default_factory=dict)  # the latest few, by position
    catches: list[np.ndarray] = field(default_factory=list)

    def carried_forward(self, seen: Future, shape: np.ndarray) -> Future:
        """An estimate of an earlier year's stock, brought up to this year by the catches that were set."""
        while seen.t < self.stock.t:
            quota = self.years[seen.t].quota
            seen.fish(seen.interim_f if quota is None else f_for_catch(seen.catch, shape, quota)[0])
        return seen


class Manager(ABC):
    """What is known of the stock when a catch is set."""

    name: str

    def begin(self) -> Self:
        """The manager for one run of the loop. One that remembers gives a fresh copy."""
        return self

    @abstractmethod
    def decide(self, policy: Policy, record: Record) -> Decision: ...
