"""ICES's F reference points from a long simulation, as a check on those that are stated.

The draws stand in for EqSim's bootstrap of the curve.
"""

import functools

import numpy as np
import pandas as pd

from ...population.curves import lognormal_noise, stationary_variance
from .rule import LongRun, Scenario, State

# ICES's default error in the F that is realised: an AR(1) with no bias correction.
ERROR_SD = np.array(0.212)
ERROR_RHO = np.array(0.423)
FBAR = np.geomspace(0.02, 3, 17)
RANGE_YIELD_SHARE = 0.95


def brake(ssb: np.ndarray | float, trigger: float) -> np.ndarray:
    """Return the share of Fmsy that ICES's rule allows at this SSB."""
    return np.minimum(ssb / trigger, 1)


def brake_in_year(state: State, f_msy: np.ndarray, trigger: float) -> np.ndarray:
    """Return that share in a projected year, from the SSB that the year would have if it were fished at Fmsy."""
    assert state.ssb_at is not None
    return brake(state.ssb_at(f_msy), trigger)


def _falling_to(f: np.ndarray, catch: np.ndarray, level: float) -> float:
    """Return the F at which the catch first falls to `level`; NaN if it does not."""
    first = int(np.argmax(catch <= level))
    if not first:
        return np.nan
    either_side = [first, first - 1]
    return float(np.interp(level, catch[either_side], f[either_side]))


class IcesPoints:
    """Long runs at each Fbar, with or without the advice error and the trigger."""

    def __init__(self, run: LongRun, selectivity: np.ndarray, b_lim: float, trigger: float) -> None:
        self.run = run
        self.selectivity = selectivity
        self.b_lim = b_lim
        self.trigger = trigger
        shocks = np.random.default_rng([run.seed, 9]).standard_normal((len(run.years), run.replicates))
        mean_one = lognormal_noise(np.zeros(run.replicates), ERROR_SD, ERROR_RHO, shocks)
        median_one = mean_one * np.exp(stationary_variance(ERROR_SD, ERROR_RHO) / 2)
        self.error = dict(zip(run.years, median_one, strict=True))
        self.ssb_and_catch = functools.cache(self._ssb_and_catch)

    def _ssb_and_catch(self, fbar: float, error: bool, trigger: bool) -> tuple[np.ndarray, np.ndarray]:
        f = fbar * self.selectivity

        def multiple(state: State) -> np.ndarray | float:
            advised = brake_in_year(state, f, self.trigger) if trigger else 1.0
            return advised * self.error[state.year] if error else advised

        return self.run.ssb_and_catch(Scenario("", f, multiple, managed=False))

    def f_at_risk(self, percent: float, error: bool, trigger: bool) -> float:
        """Return the F at which that percentage of years is below Blim; NaN if no F in the range is."""
        from scipy.optimize import brentq

        def margin(log_f: float) -> float:
            ssb, _ = self.ssb_and_catch(np.exp(log_f), error, trigger)
            return np.percentile(ssb, percent) / self.b_lim - 1

        low, high = np.log(FBAR[[0, -1]])
        if not margin(low) > 0 > margin(high):
            return np.nan
        return float(np.exp(brentq(margin, low, high, xtol=5e-3)))

    def f_msy(self) -> tuple[float, float, float]:
        """Return the F of the largest median catch, and those below and above it that give 95% of that catch."""
        from scipy.interpolate import CubicSpline

        median_catch = [np.median(self.ssb_and_catch(fbar, error=True, trigger=False)[1]) for fbar in FBAR]
        f = np.geomspace(FBAR[0], FBAR[-1], 1000)
        catch = CubicSpline(np.log(FBAR), median_catch)(np.log(f))
        peak = int(catch.argmax())
        if peak in (0, len(f) - 1):
            return np.nan, np.nan, np.nan
        good_catch = RANGE_YIELD_SHARE * catch[peak]
        lower = _falling_to(f[peak::-1], catch[peak::-1], good_catch)
        upper = _falling_to(f[peak:], catch[peak:], good_catch)
        return f[peak], lower, upper

    def estimates(self) -> pd.Series:
        """Return each reference point by name. Fmsy and its range are lowered to Fpa where they are above it."""
        f_msy, lower, upper = self.f_msy()
        f_pa = self.f_at_risk(5, error=True, trigger=True)
        cap = np.nan_to_num(f_pa, nan=np.inf)
        low_ssb = np.nan
        if f_msy > 0:
            ssb, _ = self.ssb_and_catch(f_msy, error=False, trigger=False)
            low_ssb = np.percentile(ssb, 5)
        return pd.Series(
            {
                "f_msy": np.minimum(f_msy, cap),
                "f_msy_lower": np.minimum(lower, cap),
                "f_msy_upper": np.minimum(upper, cap),
                "f_msy_uncapped": f_msy,
                "f_pa": f_pa,
                "f_p05_without_trigger": self.f_at_risk(5, error=True, trigger=False),
                "f_lim": self.f_at_risk(50, error=False, trigger=False),
                "low_ssb_at_f_msy_tonnes": low_ssb,
            }
        )
