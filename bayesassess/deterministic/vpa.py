"""Choose the last year's F of a VPA, and say when the choice cannot be trusted."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..draws import parents
from ..errors import MethodError, spans
from ..inputs.model import Model
from ..inputs.settings.whole import Settings
from ..inputs.windows import recent_years
from ..population import solve
from ..population.catch import caught_share
from .cohort import CohortAnalysis
from .tuning import IndexFit, Tuning
from .vpa_catch import catch_without_zeros

LOWEST_F, HIGHEST_F = 1e-4, 10.0
STARTS = (0.5, 1.0, 0.2, 2.0, 0.05)
MAX_ITERATIONS = 3000
SWOLLEN = 10


@dataclass
class Solution:
    terminal_f: np.ndarray  # one trial by age, without the oldest
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def terminal_mode(settings: Settings) -> str:
    return settings.vpa.terminal_f or ("selectivity" if settings.index else "recent_mean")


class Vpa:
    def __init__(self, model: Model) -> None:
        stock, settings = model.age_stock, model.settings
        self.model, self.settings, self.mode = model, settings.vpa, terminal_mode(settings)
        self.last = int(np.flatnonzero(stock.was_fished)[-1])
        self.n_free, self.ridge = (
            int(stock.oldest[self.last]),
            0.0 if settings.vpa.ridge == "retrospective" else settings.vpa.ridge,
        )
        self.window = recent_years(
            stock, settings.vpa.reference_years, "vpa.reference_years", fished=True, skip=1
        )
        if self.mode != "free" and len(self.window.rows) < settings.vpa.reference_years:
            problem, remedy = "reaches before the first year", f"Use at most {len(self.window.rows)}"
            raise MethodError.at(model.origin, "key vpa.reference_years", problem, remedy)
        catch, equation = catch_without_zeros(model), settings.process.catch_equation
        self.analysis = CohortAnalysis(
            catch, stock.m, stock.oldest, stock.plus_group, equation, settings.vpa.oldest_f_ratio
        )
        self.tuning = Tuning(model) if settings.index else None

    @cached_property
    def _first_tuned(self) -> int:
        """The earliest row that the objective depends on."""
        assert self.tuning
        if self.settings.recruits_per_spawner_years:
            return 0
        terms = self.tuning.design.terms
        return min(
            terms.cell.min() // terms.n_ages, self.analysis.fished[-1 - self.settings.ridge_years[0] :][0]
        )

    def history(self, terminal_f: np.ndarray, back_to: int = 0) -> tuple[np.ndarray, np.ndarray]:
        numbers, f = self.analysis.run(terminal_f, back_to)
        if (window := self.settings.recruits_per_spawner_years) and self.model.stock.was_fished[-1]:
            model, lag = self.model, self.model.recruit_lag
            years, ssb = (
                model.stock.years[:-lag],
                parents(model, numbers, model.biology.spawning_weight(f))[:, :-lag],
            )
            chosen = (years >= window[0]) & (years <= window[1]) & (years < years[-1])
            numbers[:, -1, 0] = ssb[:, -1] * np.median((numbers[:, lag:, 0] / ssb)[:, chosen], axis=1)
            share, m, equation = (
                self.analysis.catch[..., -1, 0] / numbers[:, -1, 0],
                self.analysis.m[-1, 0],
                self.analysis.equation,
            )
            f[:, -1, 0] = solve.root(
                lambda x: caught_share(x, m, equation) - share, 0 * share, np.array(HIGHEST_F)
            )
        return numbers, f

    def _penalty(self, terminal_f: np.ndarray, f: np.ndarray) -> np.ndarray:
        """The ridge's sum over ages: of the last year's F, or of its distance from that of recent years."""
        settings, size = self.settings, terminal_f
        if settings.ridge_penalty != "f":
            past = f[:, self.analysis.fished[-1 - settings.ridge_years[0] :]]
            if settings.ridge_penalty == "change_in_selectivity":
                past = past / past.max(axis=-1, keepdims=True)
            earliest, latest = (max(past.shape[1] - 1 - back, 0) for back in settings.ridge_years)
            size = np.abs(past[:, -1] - past[:, earliest : latest + 1].mean(axis=1))[:, : self.n_free]
        elif settings.ridge_ages:
            size = f[:, self.last, : self.n_free + 1]
        elif self.mode == "selectivity":  # only the oldest of these is tuned
            size = terminal_f[:, -1:]
        weights = np.resize([*(settings.ridge_ages or (1.0,))], size.shape[1])
        return size**settings.ridge_exponent @ weights

    def fit(self, terminal_f: np.ndarray, log_index: np.ndarray | None = None) -> IndexFit:
        """The fit to the indices, whose objective includes the ridge."""
        assert self.tuning
        numbers, f = self.history(terminal_f, self._first_tuned)
        found = self.tuning.fit(numbers, f, log_index)
        whole = (1 - self.ridge) * found.objective + (
            self.ridge * self._penalty(terminal_f, f) if self.ridge else 0
        )
        return found._replace(objective=np.nan_to_num(whole, nan=1e12))

    def objective(self, terminal_f: np.ndarray, log_index: np.ndarray | None = None) -> np.ndarray:
        return self.fit(terminal_f, log_index).objective

    def log_likelihood(self, terminal_f: np.ndarray) -> np.ndarray:
        """As frasyr reports it: with the ridge's penalty in it."""
        assert self.tuning
        whole, n = self.objective(terminal_f), len(self.tuning.series)
        return -whole if self.tuning.likelihood else -n * (np.log(2 * np.pi * whole / n + 1e-300) + 1) / 2

    def settle(
        self, terminal_f: np.ndarray, oldest_f: np.ndarray | None = None, tolerance: float = 1e-10
    ) -> tuple[np.ndarray, np.ndarray]:
        """Iterate until the last year agrees with the reference years. Returns F and which trials settled.

        Untuned, it takes their mean F. Given `oldest_f`, it takes their selectivity at that level.
        """
        first = self.window.rows[0]
        for _ in range(MAX_ITERATIONS if oldest_f is None else 300):
            past = self.analysis.run(terminal_f, first)[1][:, first:]
            if oldest_f is not None and self.settings.selectivity == "mean_of_ratios":
                largest = self.settings.relative_to == "largest"
                past = past / (
                    past.max(axis=-1, keepdims=True) if largest else past[..., self.n_free - 1, None]
                )
            updated = self.window.mean(past[..., : self.n_free], first)
            if oldest_f is not None:
                updated *= (oldest_f / updated[:, -1])[:, None]
            updated = updated.clip(1e-9, 3 * HIGHEST_F)
            moving, terminal_f = (np.abs(updated / terminal_f - 1) > tolerance).any(axis=1), updated
            if not moving.any():
                break
        return terminal_f, ~moving

    def from_oldest(self, log_f: np.ndarray) -> np.ndarray:
        f = np.exp(log_f)
        return self.settle(np.repeat(f[:, None], self.n_free, axis=1), f)[0]

    def _tune_free(self, start: np.ndarray, log_index: np.ndarray | None = None) -> np.ndarray:
        from scipy.optimize import minimize

        steps = 1e-5 * np.vstack([np.zeros(self.n_free), np.eye(self.n_free), -np.eye(self.n_free)])

        def with_gradient(log_f: np.ndarray) -> tuple[float, np.ndarray]:
            values = self.objective(np.exp(log_f + steps), log_index)
            return values[0], np.subtract(*values[1:].reshape(2, -1)) / 2e-5

        bounds, options = [np.log([LOWEST_F, HIGHEST_F])] * self.n_free, {"ftol": 1e-14, "gtol": 1e-8}
        return np.exp(minimize(with_gradient, np.log(start), jac=True, bounds=bounds, options=options).x)

    def _candidates(self, levels: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Solutions from several starts, the preferred one first, and whether each settled."""
        given = [self.settings.start_f] if self.settings.start_f else []
        starts = np.array(given + [[f] * self.n_free for f in levels])
        if self.mode == "recent_mean":
            found, settled = self.settle(starts)
            order = np.argsort(~(settled & _is_interior(found)), kind="stable")
            return found[order], settled[order]
        if self.mode == "free":
            found = np.array([self._tune_free(start) for start in starts])
            settled = np.ones(len(found), bool)
        else:
            grid = np.log(np.geomspace(LOWEST_F, HIGHEST_F, 60))
            profile = np.pad(self.objective(self.from_oldest(grid)), 1, constant_values=np.inf)
            dips = np.flatnonzero((profile[1:-1] <= profile[:-2]) & (profile[1:-1] < profile[2:]))
            brackets = grid[dips.clip(1, len(grid) - 2) + np.array([[-1], [0], [1]])]
            log_f = solve.minimum(lambda x: self.objective(self.from_oldest(x)), brackets)
            found, settled = self.settle(self.from_oldest(log_f), np.exp(log_f))
        order = np.argsort(self.objective(found))
        if given and self.mode == "free":
            order = np.arange(len(found))
        return found[order], settled[order]

    def _swollen_ages(self, terminal_f: np.ndarray) -> np.ndarray:
        """A free F that the indices barely see can sink towards zero, most of all under a ridge."""
        numbers = self.history(terminal_f)[0][0, : self.last + 1, : self.n_free]
        earlier = numbers[: -self.n_free]
        if self.mode != "free" or len(earlier) < self.n_free:
            return np.array([])
        return self.model.age_stock.ages[: self.n_free][numbers[-1] > SWOLLEN * earlier.max(axis=0)]

    def solve(self, starts: tuple[float, ...] = STARTS) -> Solution:
        found, settled = self._candidates(starts)
        best, solution = found[0], Solution(found[:1])
        if best[-1] <= 2 * LOWEST_F:
            solution.problems.append("the VPA collapses to F = 0, so the stock's size has no bound")
        elif best.max() >= 0.99 * HIGHEST_F or not settled[0]:
            solution.problems.append(
                f"the VPA diverges: the last year's F does not settle (it reached {best.max():.3g})"
            )
        # F = 0 always solves an untuned VPA, and a profile's ends are no optima, so neither is a rival.
        rival = settled & (_is_interior(found) | (self.mode == "free"))
        others = found[rival & (np.abs(np.log(found / best)).max(axis=1) > 0.05)]
        if len(others):
            rivals = ", ".join(sorted({f"{f:.3g}" for f in others[:, -1]}))
            solution.notes.append(
                f"The VPA has several optima. The one reported has a last-year F of {best[-1]:.3g} at the oldest "
                f"free age; other starts give {rivals}."
            )
        if self.mode == "free" and not solution.problems and best.min() <= 2 * LOWEST_F:
            solution.notes.append("The last year's F is at its lower bound at some age. Consider vpa.ridge.")
        stock = self.model.age_stock
        if not solution.problems and len(swollen := self._swollen_ages(solution.terminal_f)):
            solution.problems.append(
                f"the last numbers at age {spans(swollen)} are over {SWOLLEN} times any of earlier cohorts, "
                "since nothing holds their F up"
            )
        if self.mode != "free":
            solution.notes += self.window.notes
        if self.tuning and self.mode != "recent_mean":
            for name in self.tuning.exactly_fitted(
                self.fit(found[:1]), self.n_free if self.mode == "free" else 1
            ):
                solution.problems.append(
                    f"index {name} is so short that the likelihood fits it exactly, so leave it out"
                )
        if not stock.was_fished[-1]:
            solution.notes.append(
                f"The VPA ends in {stock.years[self.last]}, the last year that "
                "was fished. Later years follow from M and "
                "from recruits that only the indices, if any, have seen."
            )
        if len(uncaught := stock.ages[stock.catch[self.last] == 0]):
            solution.notes.append(
                f"The last year's catch is zero at age {spans(uncaught)}, so the VPA's numbers there are a guess."
            )
        if self.mode == "recent_mean":
            why = "The VPA is not tuned" if self.tuning else "There is no index"
            solution.notes.append(
                f"{why}, so recent years rest on the assumption about F: that the last year's is the mean of the "
                f"{self.settings.reference_years} before."
            )
        return solution

    def bootstrap(self, best: np.ndarray, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """The last year's F for each set of resampled log indices, and those sets."""
        if self.mode == "recent_mean" or not self.tuning:
            raise MethodError.at(
                self.model.origin, "key vpa.terminal_f", "only a tuned VPA has residuals", "Tune it"
            )
        log_index = self.tuning.resample(
            self.tuning.fit(*self.history(best)), count, np.random.default_rng(seed)
        )
        if self.mode == "free":
            return np.array([self._tune_free(best[0], row) for row in log_index]), log_index
        grid = np.repeat(np.log(np.geomspace(LOWEST_F, HIGHEST_F, 14))[:, None], count, axis=1)
        log_f = solve.minimum(lambda x: self.objective(self.from_oldest(x), log_index), grid, 1e-4)
        return self.from_oldest(log_f), log_index


def _is_interior(terminal_f: np.ndarray) -> np.ndarray:
    return (terminal_f[:, -1] > 2 * LOWEST_F) & (terminal_f.max(axis=1) < 0.99 * HIGHEST_F)


def share_at_bounds(terminal_f: np.ndarray) -> float:
    return float((~_is_interior(terminal_f)).mean())
