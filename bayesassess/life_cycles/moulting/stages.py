"""Build a moulting stock's life cycle from the [stages] table."""

from collections.abc import Mapping

import numpy as np

from ...inputs.settings.stages import Moult
from ...inputs.settings.whole import Settings
from ...inputs.units import KILOGRAMS
from ...population.stages import UNFISHED, StageCycle, Step, stage_name
from .stock import stages_of


def moults_from(settings: Settings, first_instar: Mapping[str, int]) -> list[Moult]:
    """Return each sex's moults, from its first instar to the last. One that is not listed is never terminal."""
    listed = {(moult.sex, moult.instar): moult for moult in stages_of(settings).moult}
    moults = []
    for sex, first in first_instar.items():
        last = max(instar for own_sex, instar in listed if own_sex == sex)
        moults += [
            listed.get((sex, instar), Moult(sex=sex, instar=instar)) for instar in range(first, last + 1)
        ]
    return moults


def _to_season(settings: Settings) -> np.ndarray:
    """Return, by category, the share of the surveyed numbers that is alive when its season opens."""
    categories = stages_of(settings).category
    return np.exp([-category.natural_mortality * category.months_to_season / 12 for category in categories])


def stage_cycle(settings: Settings, first_instar: Mapping[str, int]) -> StageCycle:
    """Return the stages from each sex's first instar on, with the moults between them and their fishery."""
    categories = stages_of(settings).category
    stages = [stage_name(sex, instar) for sex, instar in first_instar.items()]

    def add_outcome(moult: Moult, terminal: bool) -> int | None:
        """Add the stage that a moult leads to, and return its position; or None if no animal ends there."""
        if moult.terminal_share == (0 if terminal else 1):
            return None
        stages.append(stage_name(moult.sex, moult.instar + 1, terminal))
        return len(stages) - 1

    steps = []
    for moult in moults_from(settings, first_instar):
        before = stages.index(stage_name(moult.sex, moult.instar))
        still_moulting = add_outcome(moult, terminal=False)
        terminal = add_outcome(moult, terminal=True)
        steps.append(Step(before, still_moulting, terminal))
    weight = np.array([[category.weight.get(stage, 0.0) for category in categories] for stage in stages])
    return StageCycle(
        stages=tuple(stages),
        recruits=tuple(range(len(first_instar))),
        steps=tuple(steps),
        fished_as=tuple(int(row.argmax()) if row.any() else UNFISHED for row in weight),
        season_weight=weight * _to_season(settings) * KILOGRAMS[settings.data.weight_unit],
        spawns=np.array([category.spawns for category in categories], float),
        catch_factor=np.array([category.catch_factor for category in categories]),
        terminal_mortality=stages_of(settings).terminal_mortality,
    )


def surviving_to_season(settings: Settings, cycle: StageCycle) -> np.ndarray:
    """Return, by fished stage, the share of the surveyed numbers that is alive when its season opens."""
    return _to_season(settings)[list(cycle.fished_as)]
