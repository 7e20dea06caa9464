"""What every rule is told, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ...draws import has_curve, in_regime
from ...fit import Fit, thin
from ...inputs.model import Model
from ..reference.msy import msy_points
from ..reference.points import REFERENCE_DRAWS, Reference, Thresholds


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
    ssb_at: Callable[[np.ndarray], np.ndarray] | None = (
        None  # this year's SSB, if it is fished at an F by age
    )

    def quota(self, tonnes: ArrayLike) -> Quota:
        """Return this from a rule to set a catch instead of a multiple of F."""
        return Quota(tonnes)


Control = Callable[[State], ArrayLike | Quota]


def beta_label(beta: float) -> str:
    return f"β = {beta:g}"


def scenario_label(name: str, beta: float, level: str) -> str:
    return beta_label(beta) if name == "hcr" else f"{name} {level}".strip()


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    f: np.ndarray  # what the rule's answer multiplies
    rule: Control
    beta: float = np.nan
    level: str = ""
    managed: bool = True  # whether forecast error, caps and carry-over apply
    announced_tonnes: float | None = None  # the catch that was advised for the ABC year, within any cap
    goal_tonnes: float | None = None  # the SSB that a rebuilding scenario aims at

    @property
    def label(self) -> str:
        return scenario_label(self.name, self.beta, self.level)


def constant(share: float, by_year: dict[int, float]) -> Control:
    return lambda state: by_year.get(state.year, share)


class Taken(NamedTuple):
    """By replicate: the ABC year's catch, that year's SSB and the next year's."""

    catch: np.ndarray
    ssb: np.ndarray
    next_ssb: np.ndarray


@dataclass(frozen=True, eq=False)
class Outlook:
    """What a rule plans from. Arrays are by replicate."""

    draws: xr.Dataset
    reference: Reference
    past: xr.Dataset
    present_ssb: np.ndarray
    f_current: np.ndarray
    calm_ssb: Callable[[float], np.ndarray]  # the last year's SSB at a multiple of current F, without noise
    fished_at: Callable[[np.ndarray], Taken]  # the ABC year at this F
    taking: Callable[[float, np.ndarray], Taken]  # the same, with one tonnage taken on that selectivity


class LongRun(NamedTuple):
    """A projection that is long enough to forget its start."""

    years: np.ndarray
    replicates: int
    seed: int
    ssb_and_catch: Callable[[Scenario], tuple[np.ndarray, np.ndarray]]  # of its last years, by replicate


class Plan(NamedTuple):
    scenarios: list[Scenario]
    advised: list[Scenario]  # those with a row in the ABC table
    f: np.ndarray  # what a user's own rule multiplies
    limit_f: np.ndarray | None  # fishing harder than this is overfishing
    at_beta: Callable[[float], Scenario] | None = None
    abc: float | None = None  # where the rule sets it otherwise than as the mean catch
    notes: Sequence[str] = ()
    tables: Mapping[str, pd.DataFrame] = MappingProxyType({})  # further results, by file name


class Rule(ABC):
    """A way to go from draws to reference points, scenarios and an ABC."""

    name: ClassVar[str]
    goal: ClassVar[str]  # the threshold that headline probabilities refer to
    unused: ClassVar[tuple[str, ...]] = (
        "betas",
        "beta",
        "beta_step",
        "goal_probability",
        "limit_goal_year",
    )  # of [harvest_rule]

    def __init__(self, model: Model) -> None:
        self.model, self.limits = model, model.settings.harvest_rule

    @property
    @abstractmethod
    def headline(self) -> str:
        """The label of the scenario that the ABC comes from."""

    @abstractmethod
    def plan(self, outlook: Outlook) -> Plan: ...

    def reference(self, draws: xr.Dataset, seed: int) -> Reference:
        subset = self.settled(in_regime(self.model, thin(draws, REFERENCE_DRAWS)))
        return self.model.life_cycle.reference(
            self.model, subset, self.adopted(draws), self.long_run(subset, seed)
        )

    def settled(self, draws: xr.Dataset) -> xr.Dataset:
        """The draws, with the recruitment that this rule assumes in the long run."""
        return draws

    def adopted(self, draws: xr.Dataset) -> dict[str, float]:
        """The reference points that the manager has fixed."""
        return self.model.settings.reference_points.adopted.model_dump(exclude_none=True, exclude={"f_msy"})

    def long_run(self, draws: xr.Dataset, seed: int) -> xr.Dataset | None:
        """By draw: Fmsy or its proxy, with the SSB levels and the catch that go with it."""
        return msy_points(self.model, draws, seed) if has_msy(self.model, draws) else None

    def recruitment(self, draws: xr.Dataset, past: xr.Dataset) -> xr.Dataset:
        """The draws, with the recruitment that this rule projects."""
        return draws

    def long_run_tables(self, reference: Reference, run: Callable[[], LongRun]) -> dict[str, pd.DataFrame]:
        """Further results that take long, by file name. They are worked out only when asked for."""
        return {}

    def projects_noise(self, fit: Fit) -> bool:
        return True

    def status(
        self, draws: xr.Dataset, past: xr.Dataset, thresholds: Thresholds
    ) -> Mapping[str, float | str]:
        """What this rule adds to the stock's status."""
        return {}


def has_msy(model: Model, draws: xr.Dataset) -> bool:
    return has_curve(draws) and model.settings.recruitment.curve != "random_walk"


def current_f_scenario(f_current: np.ndarray) -> Scenario:
    return Scenario("f_current", f_current, constant(1.0, {}), managed=False)
