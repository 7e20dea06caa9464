"""A year's decision: a manager's estimate of the stock, and the catch that a rule makes of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...inputs.settings.advice import HarvestRule
from ...messages import message
from ..reference.points import Thresholds
from ..rules.rule import Quota, Scenario, State
from .catch import f_for_catch, scaled
from .future import Future


class Decision(NamedTuple):
    """A catch for each replicate: in tonnes or, from a manager who knows the stock, as an F."""

    tonnes: np.ndarray | None = None
    f: np.ndarray | None = None
    announced: bool = False  # whether the caps on a change in catch are already in the tonnes
    failed: np.ndarray | bool = False  # whether the estimate failed, so that the last ABC stands
    ssb_error: np.ndarray | float = np.nan  # log of the last assessed year's estimated SSB over its true one


@dataclass(frozen=True, eq=False)
class Policy:
    """A scenario, with the thresholds that its rule reads and the limits on its catch."""

    scenario: Scenario
    thresholds: Thresholds
    settings: HarvestRule

    def _checked(self, answer: ArrayLike, stock: Future) -> np.ndarray:
        """Return a rule's answer by replicate. A user's own rule may give anything."""
        try:
            values = np.broadcast_to(np.asarray(answer, float), len(stock.numbers))
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if not (np.isfinite(values) & (values >= 0)).all():
            source = message("source_own_rule", name=self.scenario.name)
            place = message("place_projected_year", year=stock.year)
            raise InputError.at(source, place, message("own_rule_answer_unusable"))
        return values

    def quota(self, tonnes: ArrayLike, stock: Future) -> Decision:
        """Return the decision to catch these tonnes."""
        return Decision(self._checked(tonnes, stock))

    def apply(self, stock: Future, last_catch: np.ndarray) -> Decision:
        """Return the rule's decision for this stock, which may be the true one or a manager's estimate."""
        state = State(
            stock.year, stock.rule_ssb(), stock.biomass(), last_catch, self.thresholds, stock.ssb_at
        )
        answer = self.scenario.rule(state)
        if isinstance(answer, Quota):
            return self.quota(answer.tonnes, stock)
        return Decision(f=scaled(self._checked(answer, stock), self.scenario.f))

    def tonnes(self, seen: Future, last_catch: np.ndarray) -> np.ndarray:
        """Return the rule's catch from the stock as a manager sees it."""
        return in_tonnes(self.apply(seen, last_catch), seen)


def in_tonnes(decision: Decision, stock: Future) -> np.ndarray:
    """Return the catch that a decision would take from this stock."""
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
    last_abc: np.ndarray | None = None  # as it was announced; None until the rule has set one
    years: dict[int, Year] = field(default_factory=dict)  # the latest few, by position
    catches: list[np.ndarray] = field(default_factory=list)

    def add(self, year: Year, catch: np.ndarray) -> None:
        """Record a fished year, and forget the one that no manager can still need."""
        self.years[year.stock.t] = year
        self.years.pop(year.stock.t - year.stock.settings.interim_years - 2, None)
        self.catches.append(catch)
        self.last_catch = catch

    def carried_forward(self, seen: Future, selectivity: np.ndarray) -> Future:
        """Return an estimate of an earlier year's stock, brought up to this year by the catches that were set."""
        while seen.t < self.stock.t:
            f = seen.interim_f
            if (quota := self.years[seen.t].quota) is not None:
                is_interim = seen.t < seen.settings.interim_years
                f, _ = f_for_catch(
                    seen.open_to_fishing(), f if is_interim or not selectivity.any() else selectivity, quota
                )
            seen.fish(f)
        return seen


class Manager(ABC):
    """What is known of the stock when a catch is set."""

    name: str

    def begin(self) -> Self:
        """Return the manager for one run of the loop. One that remembers gives a fresh copy."""
        return self

    def observe(self, record: Record) -> None:
        """Collect the latest data. This is called every year, whether or not a catch is then decided."""
        return

    @abstractmethod
    def decide(self, policy: Policy, record: Record) -> Decision:
        """Return this year's catch."""
