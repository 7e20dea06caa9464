"""Yield and spawners per recruit of a moulting stock, counting the death of discards."""

from functools import partial

import numpy as np
import pandas as pd

from ...inputs.model import Model
from ...messages import Message, message
from ...population.per_recruit import yield_multiples
from ...population.stages import UNFISHED, next_survey
from .stages import moults_from, stage_cycle
from .stock import stages_of


class StagePerRecruit:
    """Sums per recruit of each sex at `forecast_instar`. F ends in the category axis."""

    def __init__(self, model: Model) -> None:
        self.settings = stages_of(model.settings)
        first_instar = dict.fromkeys(self.settings.recruit_instar, self.settings.forecast_instar)
        self.cycle = stage_cycle(model.settings, first_instar)
        moults = moults_from(model.settings, first_instar)
        self.terminal_share = np.array([moult.terminal_share for moult in moults])
        self.sexes = np.array([category.sex for category in self.settings.category])
        # A stage that is not landed is caught with the first category of its sex.
        landed_as = np.array(self.cycle.fished_as)
        caught_with = [int(np.argmax(self.sexes == stage.split("_")[0])) for stage in self.cycle.stages]
        self.discarded = landed_as == UNFISHED
        self.category = np.where(self.discarded, caught_with, landed_as)

    @property
    def assumption(self) -> Message:
        """The note that says what these sums assume."""
        settings = self.settings
        return message(
            "stage_per_recruit_assumes", instar=settings.forecast_instar, survival=settings.discard_survival
        )

    def _biomass(self, f: np.ndarray) -> np.ndarray:
        """Return the kg that a recruit contributes to each category over its life, before each season."""
        discard_mortality = 1 - self.settings.discard_survival
        f_by_stage = f[..., self.category] * np.where(self.discarded, discard_mortality, 1)
        moult_survival = np.full(len(self.terminal_share), np.exp(-self.settings.moulting_mortality))
        identity = np.eye(len(self.category))
        step = next_survey(
            self.cycle, identity, f_by_stage[..., None, :], moult_survival, self.terminal_share
        )
        # A recruit's lifetime in each stage is the geometric series of the yearly step.
        years_in_stage = np.linalg.inv(identity - step)[..., self.cycle.recruits, :].sum(axis=-2)
        unlanded_years = np.array([category.unlanded_years for category in self.settings.category])
        m = np.array([category.natural_mortality for category in self.settings.category])
        return self.cycle.biomass(years_in_stage) * np.exp(-unlanded_years * (discard_mortality * f + m))

    def spr_percent(self, f: np.ndarray) -> np.ndarray:
        """Return the %SPR, of spawners before the season, as FRA counts them here."""
        unfished = self._biomass(np.zeros(len(self.sexes))) @ self.cycle.spawns
        return 100 * (self._biomass(f) @ self.cycle.spawns) / unfished

    def ypr(self, sex: str, f: np.ndarray) -> np.ndarray:
        """Return the kg landed per recruit of one sex, when all its categories have the same `f`."""
        f_by_category = f[..., None] * (self.sexes == sex)
        return (self._biomass(f_by_category) * -np.expm1(-f_by_category)).sum(axis=-1)

    def table(self, current: dict[str, float]) -> pd.DataFrame:
        """Return the rows of reference_f.csv, given the current F of each sex."""
        rows = []
        for sex, f_current in current.items():
            f_max, f_01 = yield_multiples(partial(self.ypr, sex), np.ones(1))
            for name, f in {"f_current": np.array([f_current]), "f_max": f_max, "f_0.1": f_01}.items():
                row = {"reference": f"{name}_{sex}", "multiple_of_current": f[0] / f_current, "mean_F": f[0]}
                if np.isfinite(f[0]):
                    row["ypr_kg"] = self.ypr(sex, f)[0]
                    if self.cycle.spawns[self.sexes == sex].any():
                        row["spr_percent"] = self.spr_percent(f * (self.sexes == sex))
                rows.append(row)
        return pd.DataFrame(rows)
