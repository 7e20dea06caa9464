"""Recruitment, and the numbers at age that follow from it.

Each year's recruits depend on an SSB that earlier recruits made. Given all the recruits, every SSB follows
without a loop, so their joint density is cheap. Only drawing from the prior goes year by year.
"""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..population import curves
from ..population.catch import surviving_share
from ..population.cohorts import Diagonals, numbers_at_age
from .arrays import Structure
from .parts import Parts

# The log sd of recruits whose parents lived before the first year.
ORPHAN_SD = 1.5


class _Recruits:
    """The distribution of log recruits, on tensors or on NumPy arrays."""

    def __init__(self, structure: Structure, source: Any, symbolic: bool) -> None:
        names = (
            "has_parents",
            "follows_parents",
            "can_be_parent",
            "parent_row",
            "typical_ssb",
            "rough_log_recruits",
        )
        self.data = {name: source[name] for name in (*names, *Diagonals._fields)}
        self.structure, self.symbolic = structure, symbolic

    @property
    def xp(self) -> Any:
        return pt if self.symbolic else np

    def numbers(self, log_recruits: Any, log_initial: Any, z: Any) -> Any:
        index = Diagonals(*(self.data[name] for name in Diagonals._fields))
        return numbers_at_age(log_recruits, log_initial, z, index, self.structure.plus_group, self.xp)

    def median(self, numbers: Any, spawning_weight: Any, a: Any, b: Any, sd: Any, rho: Any) -> Any:
        """Median log recruits. The curve is their mean, here and in the projection."""
        data, known = self.data, self.data["has_parents"]
        parents = (numbers * spawning_weight * data["can_be_parent"]).sum(axis=1)[data["parent_row"]]
        ssb = known * parents + (1 - known) * data["typical_ssb"]
        mean = curves.recruits(self.structure.curve, ssb, a, b, curves.CORNER, self.xp)
        return self.xp.log(mean) - curves.stationary_variance(sd, rho) / 2

    def conditional(
        self, log_recruits: Any, log_initial: Any, z: Any, spawning_weight: Any, *curve: Any
    ) -> Any:
        """Mean and sd of each year's log recruits, given the years before."""
        xp, known, follows, (sd, rho) = (
            self.xp,
            self.data["has_parents"],
            self.data["follows_parents"],
            curve[2:],
        )
        median = self.median(self.numbers(log_recruits, log_initial, z), spawning_weight, *curve)
        previous = xp.concatenate([xp.zeros(1), (log_recruits - median)[:-1]])
        first_sd = xp.sqrt(curves.stationary_variance(sd, rho))
        return median + rho * follows * previous, follows * sd + (known - follows) * first_sd + (
            1 - known
        ) * ORPHAN_SD

    def logp(self, log_recruits: Any, *given: Any) -> Any:
        return pm.logp(pm.Normal.dist(*self.conditional(log_recruits, *given)), log_recruits).sum()

    def random(self, *given: Any, rng: np.random.Generator, size: Any = None) -> np.ndarray:
        log_recruits = self.data["rough_log_recruits"].copy()
        with np.errstate(all="ignore"):  # the prior reaches stocks that die out
            for y in range(len(log_recruits)):
                mean, sd = self.conditional(log_recruits, *given)
                log_recruits[y] = np.fmax(mean[y] + sd[y] * rng.standard_normal(), -200)
        return log_recruits


def _curve(parts: Parts) -> tuple[Any, ...]:
    """a, b, sd and rho. The curve is sampled by its height at a typical SSB, which is nearly independent of b."""
    name = parts.structure.curve
    b = pm.Deterministic("curve_b", curves.b_from_bend(name, parts.parameter("curve_bend")))
    shape = curves.recruits(name, parts["typical_ssb"], 1.0, b, curves.CORNER, pt)
    a = pm.Deterministic("curve_a", parts.parameter("typical_recruits") / shape)
    rho = parts.parameter("recruit_rho") if parts.has("recruit_rho") else pt.constant(np.float64(0))
    return a, b, parts.parameter("recruit_sd"), rho


def population(parts: Parts, f: Any, m: Any, z: Any) -> Any:
    """Add recruits and SSB to the model, and return numbers by year and age."""
    log_initial = parts["rough_log_initial"]
    if parts.has("initial_ratio"):
        log_initial += pt.log(parts.parameter("initial_ratio", "later_age"))
    spawning_weight = parts["mature_weight"] * surviving_share(
        f, m, parts["f_before_spawning"], parts["m_before_spawning"], pt
    )
    curve, recruits = _curve(parts), _Recruits(parts.structure, parts, symbolic=True)
    rough = parts["rough_log_recruits"]
    log_recruits = pm.CustomDist(
        "log_recruits",
        log_initial,
        z,
        spawning_weight,
        *curve,
        logp=recruits.logp,
        random=_Recruits(parts.structure, parts.arrays.data, symbolic=False).random,
        support_point=lambda *_: rough,
        signature="(i),(y,a),(y,a),(),(),(),()->(y)",
        dims="year",
    )
    numbers = pm.Deterministic(
        "numbers", recruits.numbers(log_recruits, log_initial, z), dims=("year", "age")
    )
    pm.Deterministic("ssb", (numbers * spawning_weight).sum(axis=1), dims="year")
    deviation = log_recruits - recruits.median(numbers, spawning_weight, *curve)
    pm.Deterministic("recruit_deviation", deviation, dims="year")
    return numbers
