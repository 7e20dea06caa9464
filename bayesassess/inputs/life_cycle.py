"""Build a moulting stock's life cycle from the [stages] table."""

from collections.abc import Mapping

import numpy as np

from ..population.stages import UNFISHED, LifeCycle, Step, stage_name
from .settings import Moult, Settings
from .sources import KILOGRAMS


def moults_from(settings: Settings, first_instar: Mapping[str, int]) -> list[Moult]:
    """Each sex's moults from its first instar to the last. One that is not listed is never terminal."""
    assert settings.stages
    listed = {(moult.sex, moult.instar): moult for moult in settings.stages.moult}
    return [
        listed.get((sex, instar), Moult(sex=sex, instar=instar))
        for sex, first in first_instar.items()
        for instar in range(first, max(i for s, i in listed if s == sex) + 1)
    ]


def life_cycle(settings: Settings, first_instar: Mapping[str, int]) -> LifeCycle:
    assert settings.stages
    categories = settings.stages.category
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
    to_season = np.exp([-c.natural_mortality * c.months_to_season / 12 for c in categories])
    return LifeCycle(
        stages=tuple(stages),
        recruits=tuple(range(len(first_instar))),
        steps=tuple(steps),
        fished_as=tuple(int(row.argmax()) if row.any() else UNFISHED for row in weight),
        season_weight=weight * to_season * KILOGRAMS[settings.data.weight_unit],
        spawns=np.array([c.spawns for c in categories], float),
        catch_factor=np.array([c.catch_factor for c in categories]),
        terminal_mortality=settings.stages.terminal_mortality,
    )
