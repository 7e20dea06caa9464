"""ICES's catch scenarios: the advice year at one Fbar in every replicate, judged by the medians."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ...inputs.settings.rules import IcesRule
from .rule import Taken

if TYPE_CHECKING:
    from ..projector import Projector

LARGEST_FBAR = 5.0


class AdviceYear:
    """What each Fbar does in the advice year. As in ICES's forecasts, it is the median that meets a goal."""

    def __init__(self, projector: "Projector", selectivity: np.ndarray, settings: IcesRule) -> None:
        self.projector = projector
        self.selectivity = selectivity
        self.settings = settings
        self.at = functools.cache(self._medians)

    def _medians(self, fbar: float) -> Taken:
        return Taken(*map(np.median, self.projector.fished_at(fbar * self.selectivity)))

    def _fbar_where_zero(self, excess: Callable[[Taken], np.ndarray]) -> float:
        from scipy.optimize import brentq

        if excess(self.at(0)) * excess(self.at(LARGEST_FBAR)) > 0:
            return np.nan
        return brentq(lambda fbar: excess(self.at(fbar)), 0, LARGEST_FBAR, xtol=1e-7)

    def fbar_for_catch(self, tonnes: float) -> float:
        """Return the Fbar that takes this catch; NaN if none does."""
        return self._fbar_where_zero(lambda taken: taken.catch - tonnes)

    def fbar_for_next_ssb(self, tonnes: float) -> float:
        """Return the Fbar that leaves this SSB in the year after the advice year; NaN if none does."""
        return self._fbar_where_zero(lambda taken: taken.next_ssb - tonnes)

    def fbar_for_unchanged_ssb(self) -> float:
        """Return the Fbar at which the next SSB equals the advice year's, which that F may itself lower."""
        return self._fbar_where_zero(lambda taken: taken.next_ssb - taken.ssb)

    def row(self, basis: str, fbar: float) -> dict[str, object]:
        """Return one row of catch_scenarios.csv. It has no figures where no Fbar meets its basis."""
        if np.isnan(fbar):
            return {"basis": basis}
        settings = self.settings
        catch, ssb, next_ssb = self.at(fbar)
        next_ssb_by_replicate = self.projector.taking(float(catch), self.selectivity).next_ssb
        below_b_lim = next_ssb_by_replicate < settings.b_lim_tonnes * (1 - 1e-6)
        return {
            "basis": basis,
            "catch_tonnes": catch,
            "fbar": fbar,
            "ssb_tonnes": ssb,
            "next_ssb_tonnes": next_ssb,
            "ssb_change_percent": 100 * (next_ssb / ssb - 1),
            "tac_change_percent": 100 * (catch / (settings.tac_tonnes or np.nan) - 1),
            "advice_change_percent": 100 * (catch / (settings.previous_advice_tonnes or np.nan) - 1),
            "prob_below_blim_percent": 100 * below_b_lim.mean(),
        }
