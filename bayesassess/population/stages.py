"""The life cycle of a moulting stock: stages by sex and instar, ending in a terminal moult."""

from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple

import numpy as np

from .arrays import Array, Number
from .cohorts import accumulate

UNFISHED = -1


def stage_name(sex: str, instar: int, terminal: bool = False) -> str:
    return f"{sex}_{instar}{'_terminal' if terminal else ''}"


class Step(NamedTuple):
    """One moult: the stage it leaves, and the growing and terminal stages it can reach."""

    source: int
    growing: int | None
    terminal: int | None


@dataclass(frozen=True, eq=False)
class StageCycle:
    """Stages are ordered so that every moult leads to a later one."""

    stages: tuple[str, ...]
    recruits: tuple[int, ...]  # the first stage of each sex
    steps: tuple[Step, ...]
    fished_as: tuple[int, ...]  # each stage's category, or UNFISHED
    season_weight: np.ndarray  # stage by category: tonnes at the opening per thousand surveyed
    spawns: np.ndarray  # by category
    catch_factor: np.ndarray  # by category
    terminal_mortality: float

    def biomass(self, numbers: np.ndarray) -> np.ndarray:
        """Return the tonnes in each category when its season opens."""
        return numbers @ self.season_weight

    def ssb(self, biomass: np.ndarray, f: np.ndarray) -> np.ndarray:
        """Return the spawners left after the season."""
        return (biomass * np.exp(-f)) @ self.spawns


def terminal_stages(steps: tuple[Step, ...]) -> list[int]:
    return [step.terminal for step in steps if step.terminal is not None]


def moulted(step: Step, survivors: Array, terminal_share: Array) -> dict[int, Array]:
    """Share the survivors of one moult between the stages it leads to."""
    parts = ((step.growing, 1 - terminal_share), (step.terminal, terminal_share))
    return {stage: survivors * share for stage, share in parts if stage is not None}


def next_survey(
    cycle: StageCycle, numbers: np.ndarray, f: np.ndarray, rate: np.ndarray, terminal_share: np.ndarray
) -> np.ndarray:
    """Return the numbers a year later, before recruitment. `f` is by stage, the rates by step."""
    escaped = numbers * np.exp(-f)
    following = np.zeros_like(escaped)
    stay = terminal_stages(cycle.steps)
    following[..., stay] = escaped[..., stay] * np.exp(-cycle.terminal_mortality)
    for i, step in enumerate(cycle.steps):
        for stage, part in moulted(
            step, escaped[..., step.source] * rate[..., i], terminal_share[..., i]
        ).items():
            following[..., stage] += part
    return following


def all_surveys(
    steps: tuple[Step, ...],
    recruits: dict[int, Array],
    initial: Array,
    f: Array,
    rate: Array,
    terminal_share: Array,
    terminal_mortality: Number,
    xp: ModuleType = np,
) -> Array:
    """Work out `next_survey` for every year at once: each stage is the one before it, a year later."""
    columns = dict(recruits)
    later = sorted(stage for step in steps for stage in step[1:] if stage is not None)
    for i, step in enumerate(steps):
        survivors = (columns[step.source] * xp.exp(-f[:, step.source]))[:-1] * rate[i]
        for stage, part in moulted(step, survivors, terminal_share[i]).items():
            columns[stage] = xp.concatenate([initial[later.index(stage)][None], part])
    for stage in terminal_stages(steps):
        columns[stage] = accumulate(columns[stage], f[:, stage] + terminal_mortality, xp)
    return xp.stack([columns[stage] for stage in sorted(columns)], axis=1)
