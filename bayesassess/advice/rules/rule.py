"""What every rule is told, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...fit import Fit
from ...inputs.model import Model
from ..reference.points import Reference, Thresholds


class Quota(NamedTuple):
    tonnes: ArrayLike


@dataclass(frozen=True, eq=False)
class State:
    """What a rule is told each year. Arrays have one value a replicate, in tonnes."""

    year: int
    ssb: np.ndarray
    biomass: np.ndarray
    last_catch: np.ndarray
    thresholds: Thresholds

    def quota(self, tonnes: ArrayLike) -> Quota:
        """Return this from a rule to set a catch instead of a multiple of F."""
        return Quota(tonnes)


Control = Callable[[State], ArrayLike | Quota]


def beta_label(beta: float) -> str:
    return f"β = {beta:g}"


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    f: np.ndarray  # what the rule's answer multiplies
    rule: Control
    beta: float = np.nan
    level: str = ""
    managed: bool = True  # whether forecast error, caps and carry-over apply

    @property
    def label(self) -> str:
        return beta_label(self.beta) if self.name == "hcr" else f"{self.name} {self.level}".strip()


def constant(share: float, by_year: dict[int, float]) -> Control:
    return lambda state: by_year.get(state.year, share)


@dataclass(frozen=True, eq=False)
class Outlook:
    """What a rule plans from. Arrays are by replicate."""

    reference: Reference
    past: xr.Dataset
    present_ssb: np.ndarray
    f_current: np.ndarray
    goal_year: int
    goal_ssb: Callable[[Scenario], np.ndarray]  # a scenario's SSB in the goal year
    calm_ssb: Callable[[float], np.ndarray]  # the last year's SSB at a multiple of current F, without noise


class Plan(NamedTuple):
    scenarios: list[Scenario]
    advised: list[Scenario]  # those with a row in the ABC table
    f: np.ndarray  # what a user's own rule multiplies
    largest_beta: float | None = None
    notes: Sequence[str] = ()


class Rule(ABC):
    """A way to go from reference points to scenarios and an ABC."""

    goal: ClassVar[str]  # the threshold that headline probabilities refer to

    def __init__(self, model: Model) -> None:
        self.model, self.limits = model, model.settings.harvest_rule

    @property
    @abstractmethod
    def headline(self) -> str:
        """The label of the scenario that the ABC comes from."""

    @abstractmethod
    def plan(self, outlook: Outlook) -> Plan: ...

    def recruitment(self, draws: xr.Dataset, past: xr.Dataset) -> xr.Dataset:
        """The draws, with the recruitment that this rule projects."""
        return draws

    def projects_noise(self, fit: Fit) -> bool:
        return True

    def status(self, past: xr.Dataset, thresholds: Thresholds) -> dict[str, str]:
        """What this rule adds to the stock's status."""
        return {}
