"""The backward pass of a VPA, for many trial values of the last year's F at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..population.catch import Equation, caught_share, pulse_f
from ..population.cohorts import grow_older, pool


class _Step(NamedTuple):
    """Ages from `first` up all feed the later plus group or, without one, die out before it."""

    first: int
    old: slice
    between: np.ndarray  # survival through the closed years that follow, by age
    ratio: np.ndarray  # of the old ages' F
    young_before: np.ndarray  # numbers at the start of the year for each survivor, apart from the catch
    old_before: np.ndarray


@dataclass(frozen=True, eq=False)
class CohortAnalysis:
    """Catches and M by year and age; catches may be by trial too. Results are by trial, year and age."""

    catch: np.ndarray
    m: np.ndarray
    oldest: np.ndarray
    plus_group: bool
    equation: Equation = "pope"
    oldest_f_ratio: float = 1.0

    @cached_property
    def fished(self) -> np.ndarray:
        """The rows of the years that were not closed."""
        return np.flatnonzero((self.catch.reshape(-1, *self.m.shape)[0] > 0).any(axis=-1))

    @cached_property
    def _caught(self) -> np.ndarray:
        """The numbers at the start of each year that its catch accounts for, under Pope's equation."""
        return self.catch * np.exp(self.m / 2)

    @cached_property
    def _usual_steps(self) -> dict[int, _Step]:
        """Of the years that no closure follows, once they have been worked out."""
        return {}

    def run(self, terminal_f: np.ndarray, back_to: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Numbers and F, given the F of the last fished year at every age but the oldest.

        Above a year's oldest group, numbers are zero and F repeats that group's. Rows before `back_to` may be zero.
        """
        # Trials lie together in memory, which makes NumPy several times faster here.
        numbers, f = np.moveaxis(np.zeros((2, *self.m.shape, len(terminal_f))), -1, 1)
        fished, last = self.fished.tolist(), self.fished[-1]
        f[:, last, : self.oldest[last]] = terminal_f
        self._raise(last, 0, numbers, f)
        for y, following in zip(fished[-2::-1], fished[::-1], strict=False):
            if following <= back_to and last + 1 == len(self.m):
                break
            self._step_back(y, following, numbers, f)
        if last + 1 < len(self.m):  # no catch has seen the recruits of a closure at the end
            numbers[:, last + 1 :, 0] = np.exp(np.log(numbers[:, self.fished, 0]).mean(axis=1, keepdims=True))
            self.through_closure(last, len(self.m), numbers, f)
        return numbers, f

    def _raise(self, y: int, first: int, numbers: np.ndarray, f: np.ndarray) -> None:
        """The oldest age's F from its neighbour's, and numbers from the catch at the ages from `first`."""
        top = self.oldest[y]
        f[:, y, top:] = self.oldest_f_ratio * f[:, y, top - 1, None]
        ages = slice(first, top + 1)
        numbers[:, y, ages] = self.catch[..., y, ages] / caught_share(
            f[:, y, ages], self.m[y, ages], self.equation
        )

    def through_closure(self, y: int, following: int, numbers: np.ndarray, f: np.ndarray) -> None:
        for closed in range(y + 1, following):
            survivors = grow_older(
                numbers[:, closed - 1], np.exp(-f[:, closed - 1] - self.m[closed - 1]), self.plus_group
            )
            numbers[:, closed, 1:] = pool(survivors[:, None], self.oldest[closed, None])[:, 0, 1:]

    def _step(self, y: int, following: int, selectivity: np.ndarray | float) -> _Step:
        top, gap, age = int(self.oldest[y]), following - y, np.arange(self.m.shape[1])
        between = np.exp(-sum((self.m[y + k, (age + k).clip(max=age[-1])] for k in range(1, gap)), 0.0 * age))
        first = int(self.oldest[y : following + 1].min()) - gap + (0 if self.plus_group else 1)
        ages, pattern = slice(first, top + 1), np.where(age == top, self.oldest_f_ratio, 1.0) * selectivity
        ratio = pattern[..., ages] / pattern[..., first if self.plus_group else first - 1, None]
        weight = self.catch[..., y, ages] / ratio
        share = weight / (weight * between[ages]).sum(axis=-1, keepdims=True)
        growth = np.exp(self.m[y])
        return _Step(first, ages, between, ratio, growth[:first] / between[:first], share * growth[ages])

    def _step_back(self, y: int, following: int, numbers: np.ndarray, f: np.ndarray) -> None:
        """From one fished year to the one before it, over any closed years between."""
        top, gap = self.oldest[y], following - y
        if gap == 1:
            step = self._usual_steps.get(y) or self._usual_steps.setdefault(y, self._step(y, following, 1.0))
        else:  # more ages are pooled than share an F, so they take the selectivity of the later year
            step = self._step(y, following, f[:, following, np.arange(self.m.shape[1]).clip(max=top - 1)])
        first, ages = step.first, step.old
        young, pooled = (
            numbers[:, following, gap : first + gap],
            numbers[:, following, first + gap :].sum(axis=-1, keepdims=True),
        )
        numbers[:, y, :first] = young * step.young_before
        if self.plus_group:
            numbers[:, y, ages] = pooled * step.old_before
        traced = slice(top + 1 if self.plus_group else first)
        numbers[:, y, traced] += (caught := self._caught[..., y, traced])
        f[:, y, traced] = pulse_f(caught, numbers[:, y, traced] * (1 + 1e-15))

        if self.equation != "pope":
            pope, catch, m = (table[..., y, :first, None] for table in (f, self.catch, self.m))
            numbers[:, y, :first], f[:, y, :first] = (
                part[..., 0]
                for part in self._solve((young / step.between[:first])[..., None], pope, catch, m, 1.0, 1.0)
            )
        if not self.plus_group:
            f[:, y, ages] = f[:, y, first - 1, None] * step.ratio
            self._raise(y, first, numbers, f)
        else:
            if self.equation != "pope" or gap > 1:
                pope, catch, m = (table[..., y, ages] for table in (f, self.catch, self.m))
                numbers[:, y, ages], f[:, y, ages] = self._solve(
                    pooled, pope, catch, m, step.ratio, step.between[ages]
                )
            f[:, y, top:] = self.oldest_f_ratio * f[:, y, top - 1, None]
        for k in range(1, gap):
            numbers[:, following - k, 0] = numbers[:, following, k] * np.exp(
                self.m[following - k :].diagonal()[:k].sum()
            )
        self.through_closure(y, following, numbers, f)

    def _solve(
        self,
        survivors: np.ndarray,
        f: np.ndarray,
        catch: np.ndarray,
        m: np.ndarray,
        ratio: np.ndarray | float,
        later: np.ndarray | float,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Numbers and F of the ages on the last axis, whose survivors are known only in total.

        Their F are in the given `ratio`, and `later` is their survival through any closure before they are counted.
        """

        def misfit(trial: np.ndarray) -> np.ndarray:
            left = catch / caught_share(trial * ratio, m, self.equation) * np.exp(-trial * ratio - m) * later
            return np.log(left.sum(axis=-1, keepdims=True) / survivors)

        # Newton's method on log F, from Pope's answer, which is already close.
        trial = f[..., :1]
        for _ in range(30):
            here = misfit(trial)
            step = here * 1e-6 / (here - misfit(trial * np.exp(1e-6)))
            trial = trial * np.exp(step.clip(-1, 1))
            if not (np.abs(step) > 1e-8).any():
                break
        return catch / caught_share(trial * ratio, m, self.equation), trial * ratio
