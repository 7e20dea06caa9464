"""ICES's F reference points from a long simulation, as a check on those that are stated. The draws stand in for
EqSim's bootstrap of the curve.
"""

import functools

import numpy as np
import pandas as pd

from ...population.curves import lognormal_noise, stationary_variance
from .rule import LongRun, Scenario

# ICES's default error in the F that is realised: an AR(1) with no bias correction.
ERROR_SD, ERROR_RHO = np.array(0.212), np.array(0.423)
FBAR = np.geomspace(0.02, 3, 17)
GOOD_YIELD = 0.95


def brake(ssb: np.ndarray | float, trigger: float) -> np.ndarray:
    return np.minimum(ssb / trigger, 1)


def _crossing(f: np.ndarray, values: np.ndarray, level: float) -> float:
    """The F at which `values` first rise through `level`; NaN if they do not."""
    i = int(np.argmax(values >= level))
    return float(np.interp(level, values[i - 1 : i + 1], f[i - 1 : i + 1])) if i else np.nan


class IcesPoints:
    def __init__(self, run: LongRun, selectivity: np.ndarray, b_lim: float, trigger: float) -> None:
        self.run, self.selectivity, self.b_lim, self.trigger = run, selectivity, b_lim, trigger
        shocks = np.random.default_rng([run.seed, 9]).standard_normal((len(run.years), run.replicates))
        unbiased = lognormal_noise(np.zeros(run.replicates), ERROR_SD, ERROR_RHO, shocks)
        self.error = dict(
            zip(run.years, unbiased * np.exp(stationary_variance(ERROR_SD, ERROR_RHO) / 2), strict=True)
        )
        self.at = functools.cache(self._at)

    def _at(self, f: float, error: bool, rule: bool) -> tuple[np.ndarray, np.ndarray]:
        scenario = Scenario(
            "",
            f * self.selectivity,
            lambda now: (
                (self.error[now.year] if error else 1) * (brake(now.ssb, self.trigger) if rule else 1)
            ),
            managed=False,
        )
        return self.run.ssb_and_catch(scenario)

    def f_at_risk(self, percent: float, error: bool, rule: bool) -> float:
        """The F at which that share of years is below Blim."""
        from scipy.optimize import brentq

        def margin(log_f: float) -> float:
            return np.percentile(self.at(np.exp(log_f), error, rule)[0], percent) / self.b_lim - 1

        low, high = np.log(FBAR[[0, -1]])
        return (
            float(np.exp(brentq(margin, low, high, xtol=5e-3))) if margin(low) > 0 > margin(high) else np.nan
        )

    def f_msy(self) -> tuple[float, float, float]:
        """The F of the largest median catch, and those on either side that give 95% of it."""
        from scipy.interpolate import CubicSpline

        fine, coarse = (
            np.geomspace(FBAR[0], FBAR[-1], 1000),
            [np.median(self.at(f, True, False)[1]) for f in FBAR],
        )
        catch = CubicSpline(np.log(FBAR), coarse)(np.log(fine))
        if not 0 < (peak := int(catch.argmax())) < len(fine) - 1:
            return np.nan, np.nan, np.nan
        lower, upper = (
            _crossing(fine[side], -catch[side], -GOOD_YIELD * catch[peak])
            for side in (slice(peak, None, -1), slice(peak, None))
        )
        return fine[peak], lower, upper

    def estimates(self) -> pd.Series:
        (f_msy, lower, upper), f_p05 = self.f_msy(), self.f_at_risk(5, error=True, rule=True)
        capped = np.minimum([f_msy, lower, upper], np.nan_to_num(f_p05, nan=np.inf))
        return pd.Series(
            {
                "f_msy": capped[0],
                "f_msy_lower": capped[1],
                "f_msy_upper": capped[2],
                "f_msy_uncapped": f_msy,
                "f_pa": f_p05,
                "f_p05_without_trigger": self.f_at_risk(5, error=True, rule=False),
                "f_lim": self.f_at_risk(50, error=False, rule=False),
                "low_ssb_at_f_msy_tonnes": np.percentile(self.at(f_msy, False, False)[0], 5)
                if f_msy > 0
                else np.nan,
            }
        )
