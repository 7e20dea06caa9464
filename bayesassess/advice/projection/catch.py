"""Take a catch that is set in tonnes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...population.catch import Equation, caught_share
from ...population.cohorts import total

# A catch can take at most this share of what unlimited fishing would.
MAX_TAKE = 0.99
TOLERANCE = 1e-8
MOST_STEPS = 60
MOST_LEFT = 0.5  # once less than this share of the replicates is unsolved, the search goes on with them alone
SERIES_REACH = 2.0  # the largest step in F that is taken from a power series


@dataclass(frozen=True, eq=False)
class Fishable:
    """The tonnes that a year's F acts on, by replicate and group. By default they are fished in one pulse.

    `m` is for Baranov's equation alone. The tonnes of a pulse are those that are alive when it comes.
    """

    tonnes: np.ndarray
    m: np.ndarray = field(default_factory=lambda: np.zeros(1))
    equation: Equation = "pope"

    def __call__(self, f: np.ndarray) -> np.ndarray:
        """Return the catch at `f`, by replicate."""
        return total(self.tonnes, caught_share(f, self.m, self.equation))

    def by_group(self, f: np.ndarray) -> np.ndarray:
        """Return the catch at `f`, by replicate and group."""
        return self.tonnes * caught_share(f, self.m, self.equation)

    def among(self, replicates: np.ndarray) -> Self:
        """Return the same for some of the replicates."""
        return replace(self, tonnes=self.tonnes[replicates], m=_among(self.m, replicates))


def _among(by_group: np.ndarray, replicates: np.ndarray) -> np.ndarray:
    """Return some replicates' rows of a table, which may be one row that serves them all."""
    return by_group[replicates] if by_group.ndim > 1 and len(by_group) > 1 else by_group


def scaled(multiple: np.ndarray, selectivity: np.ndarray) -> np.ndarray:
    """Return F by replicate and age, with each age contiguous in memory as the stock's numbers are."""
    return np.multiply(multiple[:, None], selectivity, order="F")


def _depletion(catch: np.ndarray | float, most: np.ndarray, highest_share: float) -> np.ndarray:
    return -np.log1p(-np.minimum(catch / most, highest_share))


def _multiple_reaching(
    goal: np.ndarray,
    catch_at: Callable[[np.ndarray], np.ndarray],
    selectivity: np.ndarray,
    most: np.ndarray,
    start: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> np.ndarray:
    """Return the multiple of `selectivity` whose depletion is `goal`, by secants.

    `start` is the multiple to try first, and an earlier multiple with its depletion.
    """
    multiple, last_multiple, last_depletion = start
    for _ in range(MOST_STEPS):
        depletion = _depletion(catch_at(scaled(multiple, selectivity)), most, 1 - 1e-12)
        shortfall = goal - depletion
        rise = depletion - last_depletion
        step = shortfall * (multiple - last_multiple) / np.where(np.abs(rise) > 1e-12 * goal, rise, np.inf)
        # A secant's error is at most about the product of the last two, so the last step needs no check.
        is_far = np.abs(shortfall * (goal - last_depletion)) > TOLERANCE * goal**2
        unsolved = np.flatnonzero(is_far & (step != 0))
        last_multiple = multiple
        last_depletion = depletion
        multiple = np.maximum(multiple + step, 0)
        if not len(unsolved):
            break
        if len(unsolved) < MOST_LEFT * len(goal) and isinstance(catch_at, Fishable):
            start = (multiple[unsolved], last_multiple[unsolved], last_depletion[unsolved])
            multiple[unsolved] = _multiple_reaching(
                goal[unsolved], catch_at.among(unsolved), _among(selectivity, unsolved), most[unsolved], start
            )
            break
    return multiple


def _series_step(
    tonnes: np.ndarray, selectivity: np.ndarray, depletion: np.ndarray, top: np.ndarray
) -> np.ndarray:
    """Return about the multiple of `selectivity` at which one pulse leaves exp(-depletion) of these tonnes.

    The depletion is a power series in the multiple, whose coefficients are the cumulants of the selectivity over the
    tonnes. This inverts its first three terms, or only the first where the series need not converge. `top` is the
    largest selectivity.
    """
    whole = np.maximum(tonnes.sum(axis=1), 1e-300)
    weighted = tonnes * selectivity
    mean = np.maximum(weighted.sum(axis=1) / whole, 1e-300)
    square = total(weighted, selectivity) / whole / mean  # the higher moments are over the mean
    cube = total(weighted, selectivity * selectivity) / whole / mean
    second = (square - mean) / 2
    third = (cube - mean * (3 * square - 2 * mean)) / 6
    linear = depletion / mean
    near = np.where(np.abs(linear) * top < SERIES_REACH, linear, 0)
    return linear * (1 + near * (second + near * (2 * second**2 - third)))


def _pulse_multiple(
    tonnes: np.ndarray, selectivity: np.ndarray, quota: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the multiple of `selectivity` at which one pulse takes `quota`, and the most that it could take."""
    if not selectivity.all():
        tonnes = tonnes * (selectivity > 0)
    most = np.maximum(tonnes.sum(axis=1), 1e-300)
    top = np.broadcast_to(selectivity.max(axis=-1), most.shape)
    goal = np.where(most > 1e-300, _depletion(quota, most, MAX_TAKE), 0)
    left = most * np.exp(-goal)
    step = _series_step(tonnes, selectivity, goal, top)
    multiple = step.copy()
    unsolved = np.arange(len(most))
    for _ in range(MOST_STEPS):
        # The error of a step in F is less than its fourth power.
        is_far = np.square(np.square(step * top)) > TOLERANCE * multiple[unsolved] * top
        if not is_far.any():
            break
        if is_far.mean() < MOST_LEFT:
            unsolved = unsolved[is_far]
            tonnes = np.asfortranarray(tonnes[is_far])
            selectivity = _among(selectivity, is_far)
            left = left[is_far]
            top = top[is_far]
            is_far = is_far[is_far]
        escaping = tonnes * np.exp(scaled(-multiple[unsolved], selectivity))
        excess = np.log(np.maximum(escaping.sum(axis=1), 1e-300) / left)
        step = _series_step(escaping, selectivity, np.where(is_far, excess, 0), top)
        multiple[unsolved] = np.maximum(multiple[unsolved] + step, 0)
    return multiple, most


def f_for_catch(
    catch_at: Callable[[np.ndarray], np.ndarray], selectivity: np.ndarray, quota: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """Return, by replicate, the multiple of `selectivity` that takes `quota`, and whether the quota had to be cut.

    The search is on the depletion, -log(1 - catch / the most that can be caught). That is concave and nearly
    straight in F, so secants from below climb to the answer in a few steps. For one pulse its derivatives are known,
    and two steps are usually enough.
    """
    if isinstance(catch_at, Fishable) and catch_at.equation == "pope":
        multiple, most = _pulse_multiple(catch_at.tonnes, selectivity, quota)
        return scaled(multiple, selectivity), quota > MAX_TAKE * most
    most = np.maximum(catch_at(1e9 * selectivity), 1e-300)
    goal = _depletion(quota, most, MAX_TAKE)
    too_low = goal / np.maximum(selectivity.max(axis=-1), 1e-300)
    zero = np.zeros_like(goal)
    multiple = _multiple_reaching(goal, catch_at, selectivity, most, (too_low, zero, zero))
    return scaled(multiple, selectivity), quota > MAX_TAKE * most
