"""Build a moulting stock's life cycle from the [stages] table."""

from collections.abc import Mapping

import numpy as np

from ...inputs.settings.stages import Moult
from ...inputs.settings.whole import Settings
from ...inputs.units import KILOGRAMS
from ...population.stages import UNFISHED, StageCycle, Step, stage_name
from .stock import stages_of


def moults_from(settings: Settings, first_instar: Mapping[str, int]) -> list[Moult]:
    """Each sex's moults from its first instar to the last. One that is not listed is never terminal."""
    listed = {(moult.sex, moult.instar): moult for moult in stages_of(settings).moult}
    return [
        listed.get((sex, instar), Moult(sex=sex, instar=instar))
        for sex, first in first_instar.items()
        for instar in range(first, max(i for s, i in listed if s == sex) + 1)
    ]


def _to_season(settings: Settings) -> np.ndarray:
    """By category: the share of the surveyed numbers that is alive when its season opens."""
    return np.exp([-c.natural_mortality * c.months_to_season / 12 for c in stages_of(settings).category])


def stage_cycle(settings: Settings, first_instar: Mapping[str, int]) -> StageCycle:
    categories = stages_of(settings).category
    stages = [stage_name(sex, instar) for sex, instar in first_instar.items()]

    def add(moult: Moult, terminal: bool) -> int | None:
        if moult.terminal_share == (0 if terminal else 1):
            return None
        stages.append(stage_name(moult.sex, moult.instar + 1, terminal))
        return len(stages) - 1

    steps = [
        Step(stages.index(stage_name(moult.sex, moult.instar)), add(moult, False), add(moult, True))
        for moult in moults_from(settings, first_instar)
    ]
    weight = np.array([[category.weight.get(stage, 0.0) for category in categories] for stage in stages])
    return StageCycle(
        stages=tuple(stages),
        recruits=tuple(range(len(first_instar))),
        steps=tuple(steps),
        fished_as=tuple(int(row.argmax()) if row.any() else UNFISHED for row in weight),
        season_weight=weight * _to_season(settings) * KILOGRAMS[settings.data.weight_unit],
        spawns=np.array([c.spawns for c in categories], float),
        catch_factor=np.array([c.catch_factor for c in categories]),
        terminal_mortality=stages_of(settings).terminal_mortality,
    )


def surviving_to_season(settings: Settings, cycle: StageCycle) -> np.ndarray:
    """By stage, for those that are fished."""
    return _to_season(settings)[list(cycle.fished_as)]
