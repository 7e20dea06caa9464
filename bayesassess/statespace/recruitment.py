"""Recruitment.

Each year's recruits depend on an SSB that earlier recruits made. Given all the recruits, every SSB follows
without a loop, so their joint density is cheap. Only drawing from the prior goes year by year.
"""

from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..population import curves
from ..population.arrays import Array
from ..population.cohorts import diagonals, numbers_at_age
from ..population.curves import Curve
from .age_priors import AgePriors
from .rough import Rough
from .variables import Tensor, state, variable

# The log sd of recruits whose parents lived before the first year.
ORPHAN_SD = 1.5


class CurveParameters(NamedTuple):
    a: Array
    b: Array
    sd: Array
    rho: Array


@dataclass(frozen=True, eq=False)
class Recruiting:
    """The distribution of log recruits, on tensors or on NumPy arrays."""

    curve: Curve
    lag: int
    plus_group: bool
    rough: Rough

    def median(self, numbers: Array, weight: Array, curve: CurveParameters, xp: ModuleType) -> Array:
        """log f(SSB[y - lag]) - v/2. With no lag, recruits are not among their own parents."""
        year = np.arange(len(self.rough.f))
        parents = (numbers * weight)[:, 0 if self.lag else 1 :].sum(axis=1)[(year - self.lag).clip(0)]
        ssb = xp.where(year >= self.lag, parents, self.rough.typical_ssb)
        mean = curves.recruits(self.curve, ssb, curve.a, curve.b, curves.CORNER, xp)
        return xp.log(mean) - curves.stationary_variance(curve.sd, curve.rho) / 2

    def _conditional(
        self,
        xp: ModuleType,
        log_recruits: Array,
        log_initial: Array,
        z: Array,
        weight: Array,
        *parameters: Array,
    ) -> tuple[Array, Array]:
        """Mean and sd of each year's log recruits, given the years before."""
        year, curve = np.arange(len(self.rough.f)), CurveParameters(*parameters)
        numbers = numbers_at_age(
            log_recruits, log_initial, z, diagonals(*self.rough.f.shape), self.plus_group, xp
        )
        median = self.median(numbers, weight, curve, xp)
        previous = xp.concatenate([xp.zeros(1), (log_recruits - median)[:-1]])
        first_sd = xp.where(
            year == self.lag, xp.sqrt(curves.stationary_variance(curve.sd, curve.rho)), ORPHAN_SD
        )
        follows = year > self.lag
        return xp.where(follows, median + curve.rho * previous, median), xp.where(follows, curve.sd, first_sd)

    def logp(self, log_recruits: Tensor, *given: Tensor) -> Tensor:
        return pm.logp(pm.Normal.dist(*self._conditional(pt, log_recruits, *given)), log_recruits).sum()

    def random(self, *given: np.ndarray, rng: np.random.Generator, size: object = None) -> np.ndarray:
        log_recruits = np.log(self.rough.numbers[:, 0])
        with np.errstate(all="ignore"):  # the prior reaches stocks that die out
            for y in range(len(log_recruits)):
                mean, sd = self._conditional(np, log_recruits, *given)
                log_recruits[y] = np.fmax(mean[y] + sd[y] * rng.standard_normal(), -200)
        return log_recruits


def recruitment_curve(recruiting: Recruiting, priors: AgePriors) -> CurveParameters:
    """The curve is sampled by its height at a typical SSB, which is nearly independent of b."""
    b = pm.Deterministic("curve_b", curves.b_from_bend(recruiting.curve, variable(priors.curve_bend)))
    shape = curves.recruits(
        recruiting.curve, np.float64(recruiting.rough.typical_ssb), 1.0, b, curves.CORNER, pt
    )
    a = pm.Deterministic("curve_a", variable(priors.typical_recruits) / shape)
    rho = variable(priors.recruit_rho) if priors.recruit_rho else pt.constant(np.float64(0))
    return CurveParameters(a, b, variable(priors.recruit_sd), rho)


def recruits_on(
    curve: CurveParameters, recruiting: Recruiting, log_initial: Tensor, z: Tensor, weight: Tensor
) -> Tensor:
    """log R[y] = log f(SSB[y - lag]) + d[y] - v/2, with d[y] = rho d[y-1] + Normal(0, recruit_sd)."""
    rough = np.log(recruiting.rough.numbers[:, 0])
    log_recruits = pm.CustomDist(
        "log_recruits",
        log_initial,
        z,
        weight,
        *curve,
        logp=recruiting.logp,
        random=recruiting.random,
        support_point=lambda *_: pt.as_tensor(rough),
        signature="(i),(y,a),(y,a),(),(),(),()->(y)",
        dims="year",
    )
    return state(log_recruits, rough)
