"""The backward pass of a VPA, for many trial values of the last year's F at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..population.catch import Equation, caught_share, pulse_f
from ..population.cohorts import grow_older, pool


class _Step(NamedTuple):
    """What a step back to one year needs, apart from the later year's numbers.

    Each young age is traced from its own cohort. The old ages are traced together from their survivors' total if
    they are `pooled`, and otherwise they die out before the later year, and are raised from their catch.
    """

    first_old: int
    old: slice
    pooled: bool
    closure_survival: np.ndarray  # by age, through any closed years that follow
    f_ratio: np.ndarray  # of the old ages
    young_per_survivor: np.ndarray  # numbers at the start of the year for each survivor, apart from the catch
    old_per_survivor: np.ndarray


@dataclass(frozen=True, eq=False)
class CohortAnalysis:
    """Catches and M by year and age. Catches may be by trial too. Results are by trial, year and age."""

    catch: np.ndarray
    m: np.ndarray
    oldest: np.ndarray  # position of each year's oldest group
    plus_group: bool
    equation: Equation = "pope"
    oldest_f_ratio: float = 1.0
    # This is the position of the first age that shares the oldest's F. By default it is the one before the oldest.
    shared_from: int | None = None

    @cached_property
    def fished(self) -> np.ndarray:
        """These are the rows of the years that were not closed."""
        first_trial = self.catch.reshape(-1, *self.m.shape)[0]
        return np.flatnonzero((first_trial > 0).any(axis=-1))

    @cached_property
    def _caught(self) -> np.ndarray:
        """These are the numbers at the start of each year that its catch accounts for, under Pope's equation."""
        return self.catch * np.exp(self.m / 2)

    @cached_property
    def _usual_steps(self) -> dict[int, _Step]:
        """A step that crosses no closure is the same in every run, so it is kept here by its row."""
        return {}

    def run(self, terminal_f: np.ndarray, back_to: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Return numbers and F, given the F of the last fished year up to the first age that shares the oldest's.

        Above a year's oldest group, numbers are zero and F repeats that group's. Rows before `back_to` may be zero.
        """
        # Trials lie together in memory, which makes NumPy several times faster here.
        numbers, f = np.moveaxis(np.zeros((2, *self.m.shape, len(terminal_f))), -1, 1)
        fished = self.fished.tolist()
        last = fished[-1]
        ends_in_closure = last + 1 < len(self.m)
        n_given = terminal_f.shape[1]
        f[:, last, :n_given] = terminal_f
        f[:, last, n_given:] = terminal_f[:, -1:]
        self._raise_catch(last, 0, numbers, f)
        for year, later in zip(fished[-2::-1], fished[::-1], strict=False):
            if later <= back_to and not ends_in_closure:
                break
            self._step_back(year, later, numbers, f)
        if ends_in_closure:  # no catch has seen these years' recruits
            mean_recruits = np.exp(np.log(numbers[:, self.fished, 0]).mean(axis=1, keepdims=True))
            numbers[:, last + 1 :, 0] = mean_recruits
            self.through_closure(last, len(self.m), numbers, f)
        return numbers, f

    def _tie_oldest_f(self, year: int, f: np.ndarray) -> None:
        top = self.oldest[year]
        f[:, year, top:] = self.oldest_f_ratio * f[:, year, top - 1, None]

    def _raise_catch(self, year: int, first_age: int, numbers: np.ndarray, f: np.ndarray) -> None:
        """Set the numbers at the ages from `first_age` from their catch and F."""
        self._tie_oldest_f(year, f)
        ages = slice(first_age, self.oldest[year] + 1)
        share = caught_share(f[:, year, ages], self.m[year, ages], self.equation)
        numbers[:, year, ages] = self.catch[..., year, ages] / share

    def through_closure(self, year: int, later: int, numbers: np.ndarray, f: np.ndarray) -> None:
        """Carry the cohorts forward through the closed years between two rows."""
        for closed in range(year + 1, later):
            survival = np.exp(-f[:, closed - 1] - self.m[closed - 1])
            survivors = grow_older(numbers[:, closed - 1], survival, self.plus_group)
            numbers[:, closed, 1:] = pool(survivors[:, None], self.oldest[closed, None])[:, 0, 1:]

    def _step(self, year: int, later: int, selectivity: np.ndarray | float) -> _Step:
        top = int(self.oldest[year])
        gap = later - year
        age = np.arange(self.m.shape[1])
        closed_m = [self.m[year + k, (age + k).clip(max=age[-1])] for k in range(1, gap)]
        closure_survival = np.exp(-sum(closed_m, 0.0 * age))
        last_traceable = int(self.oldest[year : later + 1].min()) - gap
        first_old = last_traceable if self.plus_group else last_traceable + 1
        pooled = self.plus_group
        if self.shared_from is not None and self.shared_from < last_traceable:
            first_old = self.shared_from
            pooled = True
            if not self.plus_group:
                closure_survival[last_traceable + 1 :] = 0
        old = slice(first_old, top + 1)
        pattern = np.where(age == top, self.oldest_f_ratio, 1.0) * selectivity
        f_ratio = pattern[..., old] / pattern[..., first_old if pooled else first_old - 1, None]
        relative_numbers = self.catch[..., year, old] / f_ratio
        share = relative_numbers / (relative_numbers * closure_survival[old]).sum(axis=-1, keepdims=True)
        undo_m = np.exp(self.m[year])
        young_per_survivor = undo_m[:first_old] / closure_survival[:first_old]
        return _Step(
            first_old, old, pooled, closure_survival, f_ratio, young_per_survivor, share * undo_m[old]
        )

    def _step_back(self, year: int, later: int, numbers: np.ndarray, f: np.ndarray) -> None:
        """Set a fished year from the next fished one, and any closed years between them."""
        top = self.oldest[year]
        gap = later - year
        if gap > 1:  # more ages are pooled than share an F, so they take the selectivity of the later year
            step = self._step(year, later, f[:, later, np.arange(self.m.shape[1]).clip(max=top - 1)])
        elif year in self._usual_steps:
            step = self._usual_steps[year]
        else:
            step = self._usual_steps[year] = self._step(year, later, 1.0)
        young = slice(step.first_old)
        old = step.old
        young_survivors = numbers[:, later, gap : step.first_old + gap]
        old_survivors = numbers[:, later, step.first_old + gap :].sum(axis=-1, keepdims=True)

        # Pope's approximation: N = survivors exp(M) + catch exp(M / 2).
        numbers[:, year, young] = young_survivors * step.young_per_survivor
        if step.pooled:
            numbers[:, year, old] = old_survivors * step.old_per_survivor
        traced = slice(top + 1) if step.pooled else young
        caught = self._caught[..., year, traced]
        numbers[:, year, traced] += caught
        f[:, year, traced] = pulse_f(caught, numbers[:, year, traced] * (1 + 1e-15))

        # Where Pope's answer is not exact, it starts a numerical solution.
        if self.equation != "pope":
            start_f, catch, m = (table[..., year, young, None] for table in (f, self.catch, self.m))
            survivors = (young_survivors / step.closure_survival[young])[..., None]
            solved_numbers, solved_f = self._solve(survivors, start_f, catch, m, 1.0, 1.0)
            numbers[:, year, young] = solved_numbers[..., 0]
            f[:, year, young] = solved_f[..., 0]
        if step.pooled:
            if self.equation != "pope" or gap > 1:
                start_f, catch, m = (table[..., year, old] for table in (f, self.catch, self.m))
                numbers[:, year, old], f[:, year, old] = self._solve(
                    old_survivors, start_f, catch, m, step.f_ratio, step.closure_survival[old]
                )
            self._tie_oldest_f(year, f)
        else:
            f[:, year, old] = f[:, year, step.first_old - 1, None] * step.f_ratio
            self._raise_catch(year, step.first_old, numbers, f)

        for age in range(1, gap):  # the recruits of the closed years have met only M
            cohort_m = self.m[later - age :].diagonal()[:age].sum()
            numbers[:, later - age, 0] = numbers[:, later, age] * np.exp(cohort_m)
        self.through_closure(year, later, numbers, f)

    def _solve(
        self,
        survivors: np.ndarray,
        start_f: np.ndarray,
        catch: np.ndarray,
        m: np.ndarray,
        f_ratio: np.ndarray | float,
        closure_survival: np.ndarray | float,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the numbers and F of the ages on the last axis, whose survivors are known only in total."""

        def misfit(level: np.ndarray) -> np.ndarray:
            f = level * f_ratio
            left = catch / caught_share(f, m, self.equation) * np.exp(-f - m) * closure_survival
            return np.log(left.sum(axis=-1, keepdims=True) / survivors)

        # Newton's method on log F, from Pope's answer, which is already close.
        level = start_f[..., :1]
        for _ in range(30):
            here = misfit(level)
            step = here * 1e-6 / (here - misfit(level * np.exp(1e-6)))
            level = level * np.exp(step.clip(-1, 1))
            if not (np.abs(step) > 1e-8).any():
                break
        f = level * f_ratio
        return catch / caught_share(f, m, self.equation), f
