"""The backward pass of a VPA, for many trial values of the last year's F at once."""

from dataclasses import dataclass, replace

import numpy as np

from ..population.catch import Equation, caught_share, pulse_f


@dataclass(frozen=True, eq=False)
class CohortAnalysis:
    """Catches and M by year and age. Results are by trial, year and age."""

    catch: np.ndarray
    m: np.ndarray
    oldest: np.ndarray
    plus_group: bool
    equation: Equation = "pope"
    oldest_f_ratio: float = 1.0

    def last_years(self, count: int) -> "CohortAnalysis":
        return replace(self, catch=self.catch[-count:], m=self.m[-count:], oldest=self.oldest[-count:])

    def run(self, terminal_f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Numbers and F, given the last year's F at every age but the oldest.

        Above a year's oldest group, numbers are zero and F repeats that group's.
        """
        numbers = np.zeros((len(terminal_f), *self.catch.shape))
        f = np.empty_like(numbers)
        last = len(self.catch) - 1
        for y in range(last, -1, -1):
            top = self.oldest[y]
            if y == last:
                f[:, y, :top] = terminal_f
            else:
                self._step_back(y, numbers, f)
            f[:, y, top:] = self.oldest_f_ratio * f[:, y, top - 1, None]
            if y == last or not self.plus_group:
                ages = slice(0 if y == last else top, top + 1)
                numbers[:, y, ages] = self.catch[y, ages] / caught_share(
                    f[:, y, ages], self.m[y, ages], self.equation
                )
        return numbers, f

    def _step_back(self, y: int, numbers: np.ndarray, f: np.ndarray) -> None:
        top = self.oldest[y]
        # Ages from `first` up all feed next year's plus group.
        first = min(top, self.oldest[y + 1]) - 1 if self.plus_group else top
        survivors = numbers[:, y + 1, 1 : first + 1]
        numbers[:, y, :first], f[:, y, :first] = (
            part[..., 0]
            for part in self._solve(survivors, self.catch[y, :first, None], self.m[y, :first, None], 1.0)
        )
        if self.plus_group:
            ages, ratio = slice(first, top + 1), np.ones(top + 1 - first)
            ratio[-1] = self.oldest_f_ratio
            survivors = numbers[:, y + 1, first + 1 :].sum(axis=-1)
            numbers[:, y, ages], f[:, y, ages] = self._solve(
                survivors, self.catch[y, ages], self.m[y, ages], ratio
            )

    def _solve(
        self, survivors: np.ndarray, catch: np.ndarray, m: np.ndarray, ratio: np.ndarray | float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Numbers and F of the ages on the last axis, whose survivors are known only in total."""
        share = catch / ratio / (catch / ratio).sum(axis=-1, keepdims=True)
        numbers = share * survivors[..., None] * np.exp(m) + catch * np.exp(m / 2)
        f = pulse_f(catch, numbers * np.exp(-m / 2) * (1 + 1e-15))
        if self.equation == "pope":
            return numbers, f

        def misfit(trial: np.ndarray) -> np.ndarray:
            left = catch / caught_share(trial * ratio, m, "baranov") * np.exp(-trial * ratio - m)
            return np.log(left.sum(axis=-1, keepdims=True) / survivors[..., None])

        # Newton's method on log F, from Pope's answer, which is already close.
        trial = f[..., :1]
        for _ in range(30):
            here = misfit(trial)
            step = here * 1e-6 / (here - misfit(trial * np.exp(1e-6)))
            trial = trial * np.exp(step.clip(-1, 1))
            if not (np.abs(step) > 1e-8).any():
                break
        return catch / caught_share(trial * ratio, m, "baranov"), trial * ratio
