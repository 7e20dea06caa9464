"""Recruitment: around a curve, or as a random walk.

Each year's recruits depend on an SSB that earlier recruits made. Given all the recruits, every SSB follows
without a loop, so their joint density is cheap. Only drawing from the prior goes year by year.
"""

from abc import ABC, abstractmethod
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..inputs.model import Model
from ..population import curves
from ..population.arrays import Array
from ..population.cohorts import diagonals, numbers_at_age
from .age_priors import AgePriors
from .priors import Parameter
from .rough import Rough, modelled_years
from .variables import Tensor, dimension, distribution, log_normal_of, state, variable

# The log sd of recruits that are not behind the curve, as when their parents lived before the first year.
ORPHAN_SD = 1.5


class CurveParameters(NamedTuple):
    """By year, but for `rho`."""

    a: Array
    b: Array
    sd: Array
    rho: Array


class Recruits(ABC):
    """`log_recruits` are wild fish. The known hatchery fish join them, and spawn like them."""

    def __init__(self, model: Model, rough: Rough, priors: AgePriors) -> None:
        self.settings, self.rough, self.priors, self.lag = (
            model.settings.recruitment,
            rough,
            priors,
            model.recruit_lag,
        )
        self.years, self.plus_group = modelled_years(model), model.age_stock.plus_group
        self.hatchery = np.pad(model.age_stock.hatchery, (0, len(self.years) - len(model.stock.years)))
        self.start = np.log(np.maximum(rough.numbers[:, 0] - self.hatchery, rough.numbers[:, 0] / 4))

    def with_hatchery(self, log_wild: Array, xp: ModuleType = pt) -> Array:
        return xp.log(xp.exp(log_wild) + self.hatchery) if self.hatchery.any() else log_wild

    @abstractmethod
    def log_wild(self, log_initial: Tensor, z: Tensor, weight: Tensor) -> Tensor: ...

    @abstractmethod
    def follow_curve(self, log_wild: Tensor, spawners: Tensor) -> None:
        """Tie the recruits to `spawners`, the SSB by year and age."""


class WalkingRecruits(Recruits):
    """log R[y] = log R[y-1] + Normal(0, recruit_sd), with no curve."""

    def log_wild(self, log_initial: Tensor, z: Tensor, weight: Tensor) -> Tensor:
        first, step = log_normal_of(self.priors.typical_recruits), variable(self.priors.recruit_sd)
        return state(
            pm.GaussianRandomWalk("log_recruits", sigma=step, init_dist=first, dims="year"), self.start
        )

    def follow_curve(self, log_wild: Tensor, spawners: Tensor) -> None:
        return


class CurveRecruits(Recruits):
    """log R[y] = log f(SSB[y - lag]) + d[y] - v/2, with d[y] = rho d[y-1] + Normal(0, recruit_sd)."""

    def _by(self, parameter: str) -> str | None:
        """The dimension of a, b or sd: the regime, if it differs among regimes."""
        differs = self.settings.regimes and parameter in self.settings.regime_parameters
        return dimension("regime", self.settings.regime_of(self.years)[1]) if differs else None

    def _curve(self, bend: Tensor) -> CurveParameters:
        """The curve is sampled by its height at a typical SSB, which is nearly independent of b."""
        priors, regime = self.priors, self.settings.regime_of(self.years)[0]
        b = pm.Deterministic("curve_b", curves.b_from_bend(self.name, bend), dims=self._by("b"))
        shape = curves.recruits(self.name, np.float64(self.rough.typical_ssb), 1.0, b, curves.CORNER, pt)
        height = variable(priors.typical_recruits, self._by("a"))
        a = pm.Deterministic("curve_a", height / (shape if height.ndim else shape.mean()), dims=self._by("a"))
        a, b, sd = (
            x[regime] if x.ndim else pt.full(len(regime), x)
            for x in (a, b, variable(priors.recruit_sd, self._by("sd")))
        )
        return CurveParameters(
            a, b, sd, variable(priors.recruit_rho) if priors.recruit_rho else pt.constant(np.float64(0))
        )

    @property
    def name(self) -> curves.Curve:
        assert self.settings.curve != "random_walk"
        return self.settings.curve

    @property
    def bend_prior(self) -> Parameter:
        assert self.priors.curve_bend
        return self.priors.curve_bend

    def _parents(self, spawners: Array) -> Array:
        """With no lag, recruits are not among their own parents."""
        return spawners[:, 0 if self.lag else 1 :].sum(axis=1)

    def _median(self, spawners: Array, curve: CurveParameters, xp: ModuleType) -> Array:
        year = np.arange(len(self.years))
        ssb = xp.where(
            year >= self.lag, self._parents(spawners)[(year - self.lag).clip(0)], self.rough.typical_ssb
        )
        mean = curves.recruits(self.name, ssb, curve.a, curve.b, curves.CORNER, xp)
        return xp.log(mean) - curves.stationary_variance(curve.sd, curve.rho) / 2

    def _conditional(
        self, log_wild: Array, spawners: Array, curve: CurveParameters, xp: ModuleType
    ) -> tuple[Array, Array]:
        """Mean and sd of each year's log recruits, given the years before."""
        on_curve = self.settings.on_curve(self.years) & (np.arange(len(self.years)) >= self.lag)
        follows, median = on_curve & np.append(False, on_curve[:-1]), self._median(spawners, curve, xp)
        previous = xp.concatenate([xp.zeros(1), (log_wild - median)[:-1]])
        first_sd = xp.where(on_curve, xp.sqrt(curves.stationary_variance(curve.sd, curve.rho)), ORPHAN_SD)
        return xp.where(follows, median + curve.rho * previous, median), xp.where(follows, curve.sd, first_sd)

    def _given(
        self, xp: ModuleType, log_wild: Array, log_initial: Array, z: Array, weight: Array, *curve: Array
    ) -> tuple[Array, Array]:
        index = diagonals(*self.rough.f.shape)
        numbers = numbers_at_age(self.with_hatchery(log_wild, xp), log_initial, z, index, self.plus_group, xp)
        return self._conditional(log_wild, numbers * weight, CurveParameters(*curve), xp)

    def _logp(self, log_wild: Tensor, *given: Tensor) -> Tensor:
        return pm.logp(pm.Normal.dist(*self._given(pt, log_wild, *given)), log_wild).sum()

    def _random(self, *given: np.ndarray, rng: np.random.Generator, size: object = None) -> np.ndarray:
        log_wild = self.start.copy()
        with np.errstate(all="ignore"):  # the prior reaches stocks that die out
            for y in range(len(log_wild)):
                mean, sd = self._given(np, log_wild, *given)
                log_wild[y] = np.fmax(mean[y] + sd[y] * rng.standard_normal(), -200)
        return log_wild

    def log_wild(self, log_initial: Tensor, z: Tensor, weight: Tensor) -> Tensor:
        self.curve = self._curve(variable(self.bend_prior, self._by("b")))
        made = pm.CustomDist(
            "log_recruits",
            log_initial,
            z,
            weight,
            *self.curve,
            logp=self._logp,
            random=self._random,
            support_point=lambda *_: pt.as_tensor(self.start),
            signature="(i),(y,a),(y,a),(y),(y),(y),()->(y)",
            dims="year",
        )
        return state(made, self.start)

    def follow_curve(self, log_wild: Tensor, spawners: Tensor) -> None:
        pm.Deterministic("recruit_deviation", log_wild - self._median(spawners, self.curve, pt), dims="year")


class CornerWithinData(CurveRecruits):
    """The same posterior, given that the corner lies between the least and the greatest of the parents' SSB."""

    def log_wild(self, log_initial: Tensor, z: Tensor, weight: Tensor) -> Tensor:
        return state(pm.Flat("log_recruits", dims="year"), self.start)

    def follow_curve(self, log_wild: Tensor, spawners: Tensor) -> None:
        seen = self._parents(spawners)[: len(self.years) - self.lag]
        span, (kind, arguments) = seen.max() - seen.min(), distribution(self.bend_prior.prior)
        place = state(pm.Uniform("corner_place", dims=self._by("b")))
        bend = pm.Deterministic("curve_bend", seen.min() + place * span, dims=self._by("b"))
        pm.Potential("curve_bend_prior", pm.logp(kind.dist(*arguments), bend) + pt.log(span))
        self.curve = self._curve(bend)
        around = pm.Normal.dist(*self._conditional(log_wild, spawners, self.curve, pt))
        state(pm.Potential("recruitment", pm.logp(around, log_wild)))
        super().follow_curve(log_wild, spawners)


def recruits_of(model: Model, rough: Rough, priors: AgePriors) -> Recruits:
    settings = model.settings.recruitment
    if settings.curve == "random_walk":
        return WalkingRecruits(model, rough, priors)
    return (CornerWithinData if settings.corner == "within_data" else CurveRecruits)(model, rough, priors)
