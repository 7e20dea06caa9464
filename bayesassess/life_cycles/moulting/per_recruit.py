"""Yield and spawners per recruit of a moulting stock, counting the death of discards."""

from functools import partial

import numpy as np
import pandas as pd

from ...inputs.model import Model
from ...population.per_recruit import yield_multiples
from ...population.stages import UNFISHED, next_survey
from .stages import moults_from, stage_cycle
from .stock import stages_of


class StagePerRecruit:
    """Per recruit of each sex at `forecast_instar`. F ends in the category axis."""

    def __init__(self, model: Model) -> None:
        self.settings = stages = stages_of(model.settings)
        first = dict.fromkeys(stages.recruit_instar, stages.forecast_instar)
        self.cycle = stage_cycle(model.settings, first)
        self.share = np.array([moult.terminal_share for moult in moults_from(model.settings, first)])
        self.sexes = np.array([category.sex for category in stages.category])
        own = np.array(self.cycle.fished_as)
        self.discarded = own == UNFISHED
        bycatch = [int(np.argmax(self.sexes == name.split("_")[0])) for name in self.cycle.stages]
        self.category = np.where(self.discarded, bycatch, own)

    @property
    def assumption(self) -> str:
        s = self.settings
        return (
            f"YPR and %SPR start at instar {s.forecast_instar}. Stages that are not landed are caught once a year at "
            f"the F of their sex's first category, and {s.discard_survival:.0%} survive release."
        )

    def _biomass(self, f: np.ndarray) -> np.ndarray:
        deadly = 1 - self.settings.discard_survival
        by_stage = f[..., self.category] * np.where(self.discarded, deadly, 1)
        identity = np.eye(len(self.category))
        rate = np.full(len(self.share), np.exp(-self.settings.moulting_mortality))
        step = next_survey(self.cycle, identity, by_stage[..., None, :], rate, self.share)
        # A recruit's lifetime in each stage is the geometric series of the yearly step.
        biomass = self.cycle.biomass(np.linalg.inv(identity - step)[..., self.cycle.recruits, :].sum(axis=-2))
        waits, m = np.array([(c.unlanded_years, c.natural_mortality) for c in self.settings.category]).T
        return biomass * np.exp(-waits * (deadly * f + m))

    def spr_percent(self, f: np.ndarray) -> np.ndarray:
        """Of spawners before the season, as FRA counts them here."""
        return (
            100
            * (self._biomass(f) @ self.cycle.spawns)
            / (self._biomass(np.zeros(len(self.sexes))) @ self.cycle.spawns)
        )

    def ypr(self, sex: str, f: np.ndarray) -> np.ndarray:
        """Kg per recruit of one sex, when all its categories have the same `f`."""
        by_category = f[..., None] * (self.sexes == sex)
        return (self._biomass(by_category) * -np.expm1(-by_category)).sum(axis=-1)

    def table(self, current: dict[str, float]) -> pd.DataFrame:
        rows = []
        for sex, f_current in current.items():
            found = yield_multiples(partial(self.ypr, sex), np.ones(1))
            for name, f in zip(("f_current", "f_max", "f_0.1"), (np.array([f_current]), *found), strict=True):
                row = {"reference": f"{name}_{sex}", "multiple_of_current": f[0] / f_current, "mean_F": f[0]}
                if np.isfinite(f[0]):
                    row["ypr_kg"] = self.ypr(sex, f)[0]
                    if self.cycle.spawns[self.sexes == sex].any():
                        row["spr_percent"] = self.spr_percent(f * (self.sexes == sex))
                rows.append(row)
        return pd.DataFrame(rows)
