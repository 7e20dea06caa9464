"""Per-recruit sums, and the multiples of F that they define."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from . import solve
from .catch import Equation, caught_share, surviving_share

LOG_MULTIPLES = (-9.0, 6.0)


@dataclass(frozen=True)
class Biology:
    """Arrays that end in the age axis and broadcast against F."""

    weight: np.ndarray
    catch_weight: np.ndarray
    maturity: np.ndarray
    m: np.ndarray
    f_before_spawning: np.ndarray
    m_before_spawning: np.ndarray
    plus_group: bool
    equation: Equation

    def map(self, function: Callable[[np.ndarray], np.ndarray]) -> "Biology":
        """Apply `function` to each array."""
        arrays = {k: function(v) for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, plus_group=self.plus_group, equation=self.equation, **arrays)

    def spawning_weight(self, f: np.ndarray | float) -> np.ndarray:
        """Return the SSB per fish alive at the start of the year."""
        mature = self.weight * self.maturity
        f = f if self.f_before_spawning.any() else 0.0
        return mature * surviving_share(f, self.m, self.f_before_spawning, self.m_before_spawning)

    def yield_weight(self, f: np.ndarray | float) -> np.ndarray:
        """Return the landings per fish alive at the start of the year."""
        return self.catch_weight * caught_share(f, self.m, self.equation)

    def survivorship(self, f: np.ndarray | float) -> np.ndarray:
        z = f + self.m
        alive = np.exp(z - np.cumsum(z, axis=-1))
        if self.plus_group:
            alive[..., -1] /= -np.expm1(-z[..., -1])
        return alive

    def spr(self, f: np.ndarray | float) -> np.ndarray:
        return (self.survivorship(f) * self.spawning_weight(f)).sum(axis=-1)

    def ypr(self, f: np.ndarray | float) -> np.ndarray:
        return (self.survivorship(f) * self.yield_weight(f)).sum(axis=-1)

    def spr_percent(self, f: np.ndarray | float) -> np.ndarray:
        return 100 * self.spr(f) / self.spr(0.0)

    def multiple_for_spr(self, f: np.ndarray, percent: np.ndarray | float) -> np.ndarray:
        """Return the multiple of `f` that leaves `percent` of the unfished SSB per recruit."""
        goal = self.spr(0.0) * percent / 100
        low = np.full(np.broadcast_shapes(f.shape[:-1], np.shape(goal)), LOG_MULTIPLES[0])
        return np.exp(
            solve.root(
                lambda x: np.log(self.spr(np.exp(x)[..., None] * f) / goal + 1e-300),
                low,
                np.array(LOG_MULTIPLES[1]),
                1e-7,
            )
        )

    def generation_time(self, ages: np.ndarray) -> float:
        """Return the mean age of spawners under M alone. As in frasyr, a plus group adds 19 mature ages."""
        extra = 19 if self.plus_group else 0
        m = np.pad(self.m.reshape(-1, len(ages)).mean(axis=0), (0, extra), mode="edge")
        maturity = self.maturity.reshape(-1, len(ages)).mean(axis=0)
        spawners = np.exp(m - np.cumsum(m)) * np.pad(maturity, (0, extra), constant_values=1)
        return float(np.average(ages[0] + np.arange(len(m)), weights=spawners))


def yield_multiples(ypr: solve.Function, largest_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the multiples of F at Fmax and F0.1. Fmax is NaN where the yield rises without a peak."""
    grid = np.geomspace(0.01, 10, 25)[:, None] / largest_f
    f_max = solve.minimum(lambda x: -ypr(x), grid)
    step = 1e-6 / largest_f

    def slope(x: np.ndarray) -> np.ndarray:
        return ypr(x + step) - ypr(x)

    tenth = slope(0 * step) / 10
    f_01 = solve.root(lambda x: slope(x) / tenth - 1, 0 * step, f_max, 1e-6)
    return np.where(f_max < grid[-1], f_max, np.nan), f_01
