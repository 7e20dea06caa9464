"""The backward pass of a VPA, for many trial values of the last year's F at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..population.catch import Equation, caught_share, pulse_f
from ..population.cohorts import grow_older, pool


@dataclass(frozen=True, eq=False)
class CohortAnalysis:
    """Catches and M by year and age; catches may be by trial too. Results are by trial, year and age."""

    catch: np.ndarray
    m: np.ndarray
    oldest: np.ndarray
    plus_group: bool
    equation: Equation = "pope"
    oldest_f_ratio: float = 1.0

    def since(self, row: int) -> "CohortAnalysis":
        return replace(self, catch=self.catch[..., row:, :], m=self.m[row:], oldest=self.oldest[row:])

    @cached_property
    def fished(self) -> np.ndarray:
        """The rows of the years that were not closed."""
        return np.flatnonzero((self.catch.reshape(-1, *self.m.shape)[0] > 0).any(axis=-1))

    def run(self, terminal_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Numbers and F, given the F of the last fished year at every age but the oldest.

        Above a year's oldest group, numbers are zero and F repeats that group's.
        """
        # Trials lie together in memory, which makes NumPy several times faster here.
        numbers, f = np.moveaxis(np.zeros((2, *self.m.shape, len(terminal_f))), -1, 1)
        last, top = self.fished[-1], self.oldest[self.fished[-1]]
        f[:, last, :top] = terminal_f
        self._raise(last, 0, numbers, f)
        for y, following in zip(self.fished[-2::-1], self.fished[::-1], strict=False):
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

    def _step_back(self, y: int, following: int, numbers: np.ndarray, f: np.ndarray) -> None:
        """From one fished year to the one before it, over any closed years between."""
        top, gap, age = self.oldest[y], following - y, np.arange(self.m.shape[1])
        between = np.exp(-sum((self.m[y + k, (age + k).clip(max=age[-1])] for k in range(1, gap)), 0.0 * age))
        # Ages from `first` up all feed the later plus group or, without one, die out before it.
        first = self.oldest[y : following + 1].min() - gap + (0 if self.plus_group else 1)
        survivors = numbers[:, following, gap : first + gap] / between[:first]
        young = self._solve(survivors, self.catch[..., y, :first, None], self.m[y, :first, None], 1.0, 1.0)
        numbers[:, y, :first], f[:, y, :first] = (part[..., 0] for part in young)
        ages, pattern = slice(first, top + 1), np.where(age == top, self.oldest_f_ratio, 1.0)
        if gap > 1:  # more ages are pooled than share an F, so they take the selectivity of the later year
            pattern = pattern * f[:, following, age.clip(max=top - 1)]
        if self.plus_group:
            ratio = pattern[..., ages] / pattern[..., first, None]
            survivors = numbers[:, following, first + gap :].sum(axis=-1)
            numbers[:, y, ages], f[:, y, ages] = self._solve(
                survivors, self.catch[..., y, ages], self.m[y, ages], ratio, between[ages]
            )
            f[:, y, top:] = self.oldest_f_ratio * f[:, y, top - 1, None]
        else:
            f[:, y, ages] = f[:, y, first - 1, None] * pattern[..., ages] / pattern[..., first - 1, None]
            self._raise(y, first, numbers, f)
        for k in range(1, gap):
            numbers[:, following - k, 0] = numbers[:, following, k] * np.exp(
                self.m[following - k + age[:k], age[:k]].sum()
            )
        self.through_closure(y, following, numbers, f)

    def _solve(
        self,
        survivors: np.ndarray,
        catch: np.ndarray,
        m: np.ndarray,
        ratio: np.ndarray | float,
        later: np.ndarray | float,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Numbers and F of the ages on the last axis, whose survivors are known only in total.

        Their F are in the given `ratio`, and `later` is their survival through any closure before they are counted.
        """
        weight = catch / ratio
        share = weight / (weight * later).sum(axis=-1, keepdims=True)
        numbers = share * survivors[..., None] * np.exp(m) + catch * np.exp(m / 2)
        f = pulse_f(catch, numbers * np.exp(-m / 2) * (1 + 1e-15))
        if self.equation == "pope" and np.all(later == 1):
            return numbers, f

        def misfit(trial: np.ndarray) -> np.ndarray:
            left = catch / caught_share(trial * ratio, m, self.equation) * np.exp(-trial * ratio - m) * later
            return np.log(left.sum(axis=-1, keepdims=True) / survivors[..., None])

        # Newton's method on log F, from Pope's answer, which is already close.
        trial = f[..., :1]
        for _ in range(30):
            here = misfit(trial)
            step = here * 1e-6 / (here - misfit(trial * np.exp(1e-6)))
            trial = trial * np.exp(step.clip(-1, 1))
            if not (np.abs(step) > 1e-8).any():
                break
        return catch / caught_share(trial * ratio, m, self.equation), trial * ratio
