"""What every rule is told, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ...draws import REGIME_VARIABLES, has_curve, in_regime
from ...fit import Fit, thin
from ...inputs.model import Model
from ...messages import Message, message
from ..reference.msy import msy_points
from ..reference.points import REFERENCE_DRAWS, Reference, Thresholds

if TYPE_CHECKING:
    from ..projector import Projector


class Quota(NamedTuple):
    """A rule's answer as a catch, in place of a multiple of F."""

    tonnes: ArrayLike


@dataclass(frozen=True, eq=False)
class State:
    """What a rule is told each year. Arrays have one value for each replicate, in tonnes.

    Attributes
    ----------
    year
        The year whose catch is being set.
    ssb
        That year's SSB or, where spawning follows the fishery, the SSB of the year before.
    biomass, last_catch
        The biomass at the start of the year, and the catch of the year before.
    thresholds
        The `target`, `limit` and `ban` levels of SSB.
    ssb_at
        A function that gives that year's own SSB, if the year is fished at an F by age.
    """

    year: int
    ssb: np.ndarray
    biomass: np.ndarray
    last_catch: np.ndarray
    thresholds: Thresholds
    ssb_at: Callable[[np.ndarray], np.ndarray] | None = None

    def quota(self, tonnes: ArrayLike) -> Quota:
        """Return the answer with which a rule sets a catch, in place of a multiple of F."""
        return Quota(tonnes)


Control = Callable[[State], ArrayLike | Quota]


def beta_label(beta: float) -> str:
    """Return the label of FRA's rule at this beta."""
    return f"β = {beta:g}"


def scenario_label(name: str, beta: float, level: str) -> str:
    """Return a scenario's label, from the three columns that name it in the tables."""
    return beta_label(beta) if name == "hcr" else f"{name} {level}".strip()


@dataclass(frozen=True, eq=False)
class Scenario:
    """One way of fishing the future: an F at age, and a control that says each year what multiple of it to use."""

    name: str
    f: np.ndarray
    rule: Control
    beta: float = np.nan
    level: str = ""
    managed: bool = True  # whether forecast error, caps and carry-over apply
    announced_tonnes: float | None = None  # the catch that was advised for the ABC year, within any cap
    goal_tonnes: float | None = None  # the SSB that a rebuilding scenario aims at

    @property
    def label(self) -> str:
        return scenario_label(self.name, self.beta, self.level)


def constant(multiple: float, by_year: dict[int, float]) -> Control:
    """Return the control that fishes at one multiple of F, except in the years that have their own."""
    return lambda state: by_year.get(state.year, multiple)


class Taken(NamedTuple):
    """The ABC year's catch, that year's SSB and the next year's, by replicate and in tonnes."""

    catch: np.ndarray
    ssb: np.ndarray
    next_ssb: np.ndarray


class LongRun(NamedTuple):
    """A projection that is long enough to forget its start."""

    years: np.ndarray
    replicates: int
    seed: int
    ssb_and_catch: Callable[[Scenario], tuple[np.ndarray, np.ndarray]]  # of its last years, by replicate


class Plan(NamedTuple):
    """What a rule asks to have projected."""

    scenarios: list[Scenario]
    advised: list[Scenario]  # those with a row in the ABC table
    f: np.ndarray  # what a user's own rule multiplies
    limit_f: np.ndarray | None  # fishing harder than this is overfishing
    at_beta: Callable[[float], Scenario] | None = None
    abc: float | None = None
    notes: Sequence[str] = ()
    tables: Mapping[str, pd.DataFrame] = MappingProxyType({})  # further results, by file name


class Rule(ABC):
    """A way to go from draws to reference points, scenarios and an ABC."""

    name: ClassVar[str]
    goal: ClassVar[str]  # the threshold that headline probabilities refer to
    # The keys of [harvest_rule] that this rule does not read.
    unused: ClassVar[tuple[str, ...]] = ("betas", "beta", "beta_step", "goal_probability", "limit_goal_year")

    def __init__(self, model: Model) -> None:
        self.model = model
        self.harvest_rule = model.settings.harvest_rule

    @property
    @abstractmethod
    def headline(self) -> str:
        """The label of the scenario that the ABC comes from."""

    @abstractmethod
    def plan(self, projector: "Projector") -> Plan:
        """Return the scenarios to project. The projector can already say what any F does in the ABC year."""

    def reference(self, draws: xr.Dataset, seed: int) -> Reference:
        """Return the reference points, from an even subset of the draws."""
        subset = self.long_run_recruitment(in_regime(self.model, thin(draws, REFERENCE_DRAWS)))
        points = self.long_run(subset, seed)
        reference = self.model.life_cycle.reference(self.model, subset, self.adopted(), points)
        for quantity, by_draw in self.own_levels(draws).items():
            reference = reference.with_level(quantity, by_draw)
        if points is not None and reference.thresholds.ban >= reference.thresholds.limit:
            return replace(reference, notes=(*reference.notes, message("ban_not_below_limit")))
        return reference

    def long_run_recruitment(self, draws: xr.Dataset) -> xr.Dataset:
        """Return the draws, with the recruitment that this rule's reference points assume."""
        return draws

    def adopted(self) -> dict[str, float]:
        """Return the reference points that managers have fixed."""
        return self.model.settings.reference_points.adopted.model_dump(exclude_none=True, exclude={"f_msy"})

    def own_levels(self, draws: xr.Dataset) -> dict[str, np.ndarray]:
        """Return, by draw, any threshold that this rule estimates in a way of its own, and nobody has adopted."""
        return {}

    def long_run(self, draws: xr.Dataset, seed: int) -> xr.Dataset | None:
        """Return Fmsy or its proxy by draw, with the SSB levels and the catch that go with it."""
        return msy_points(self.model, draws, seed) if has_msy(self.model, draws) else None

    def threshold_remedy(self) -> Message:
        """Return the sentence that names the keys which set this rule's thresholds."""
        return message("check_adopted_thresholds")

    def recruitment(self, draws: xr.Dataset, past: xr.Dataset) -> xr.Dataset:
        """Return the draws, with the recruitment that this rule projects."""
        return draws

    def long_run_tables(self, reference: Reference, run: Callable[[], LongRun]) -> dict[str, pd.DataFrame]:
        """Return further results that take long, by file name. They are worked out only when asked for."""
        return {}

    def projects_noise(self, fit: Fit) -> bool:
        """Return whether the advice carries future noise by default."""
        return True

    def status(
        self, draws: xr.Dataset, past: xr.Dataset, thresholds: Thresholds
    ) -> Mapping[str, float | str]:
        """Return what this rule adds to the stock's status."""
        return {}


def has_msy(model: Model, draws: xr.Dataset) -> bool:
    """Return whether recruitment follows a curve, without which there is no MSY."""
    return has_curve(draws) and model.settings.recruitment.curve != "random_walk"


def with_recruitment(
    draws: xr.Dataset, of_regime: Callable[[str | None], Mapping[str, ArrayLike]]
) -> xr.Dataset:
    """Return the draws with a rule's own recruitment in place of the fitted curve, in every regime.

    `of_regime` gives the curve's variables for a regime's name, and for None those of the reference points' regime.
    """

    def shaped(name: str, values: ArrayLike) -> np.ndarray:
        return np.broadcast_to(values, draws[name].shape).astype(float)

    changed = {name: draws[name].copy(data=shaped(name, values)) for name, values in of_regime(None).items()}
    if "regime" in draws.coords:
        by_regime = [of_regime(regime) for regime in draws["regime"].values]
        for name in set(REGIME_VARIABLES) & set(changed):
            columns = [shaped(name, variables[name]) for variables in by_regime]
            changed[f"regime_{name}"] = draws[f"regime_{name}"].copy(data=np.column_stack(columns))
    return draws.assign(changed)


def current_f_scenario(f_current: np.ndarray) -> Scenario:
    """Return the scenario in which current F goes on, with no manager."""
    return Scenario("f_current", f_current, constant(1.0, {}), managed=False)
