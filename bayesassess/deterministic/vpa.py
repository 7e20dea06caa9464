"""Choose the last year's F of a VPA."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..draws import parents
from ..errors import MethodError, at_key
from ..inputs.model import Model
from ..inputs.settings.whole import Settings
from ..inputs.windows import recent_years
from ..messages import message
from ..population import solve
from ..population.catch import caught_share
from . import vpa_checks
from .cohort import CohortAnalysis
from .tuning import IndexFit, Tuning
from .vpa_catch import catch_without_zeros, first_shared_age
from .vpa_checks import HIGHEST_F as HIGHEST_F
from .vpa_checks import LOWEST_F, is_interior

STARTS = (0.5, 1.0, 0.2, 2.0, 0.05)
MAX_ITERATIONS = 3000


@dataclass
class Solution:
    """The last year's F, why it has not converged if it has not, and notes on it."""

    terminal_f: np.ndarray  # one trial, by free age
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def terminal_mode(settings: Settings) -> str:
    """Return `vpa.terminal_f`, or its default."""
    return settings.vpa.terminal_f or ("selectivity" if settings.index else "recent_mean")


class Vpa:
    """A stock's VPA, as a function of its terminal F: that of the last fished year, by trial and free age.

    The free ages are all those up to the first one whose F the older ages share.
    """

    def __init__(self, model: Model) -> None:
        stock = model.age_stock
        self.model = model
        self.settings = settings = model.settings.vpa
        self.mode = terminal_mode(model.settings)
        self.ridge = 0.0 if settings.ridge == "retrospective" else settings.ridge
        self.last = int(np.flatnonzero(stock.was_fished)[-1])
        self.window = recent_years(
            stock, settings.reference_years, "vpa.reference_years", fished=True, skip=1
        )
        if self.mode != "free" and len(self.window.rows) < settings.reference_years:
            fault = message("reference_years_reach_too_far", most=len(self.window.rows))
            raise MethodError.at(model.origin, at_key("vpa.reference_years"), fault)
        shared_from = first_shared_age(model)
        self.n_free = min(int(stock.oldest[self.last]), shared_from + 1)
        self.analysis = CohortAnalysis(
            catch_without_zeros(model, shared_from),
            stock.m,
            stock.oldest,
            stock.plus_group,
            model.settings.process.catch_equation,
            settings.oldest_f_ratio,
            shared_from,
        )
        self.tuning = Tuning(model) if model.settings.index else None

    @property
    def is_tuned(self) -> bool:
        return self.mode != "recent_mean"

    @cached_property
    def _ridge_rows(self) -> np.ndarray:
        """These are the fished years from the earliest of `ridge_years` to the last."""
        return self.analysis.fished[-1 - self.settings.ridge_years[0] :]

    @cached_property
    def _first_tuned(self) -> int:
        """This is the earliest row that the objective depends on."""
        assert self.tuning
        if self.settings.recruits_per_spawner_years:
            return 0
        terms = self.tuning.design.terms
        return min(terms.cell.min() // terms.n_ages, self._ridge_rows[0])

    def history(self, terminal_f: np.ndarray, back_to: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Return numbers and F by trial, year and age. Rows before `back_to` may be zero."""
        numbers, f = self.analysis.run(terminal_f, back_to)
        if self.settings.recruits_per_spawner_years and self.model.stock.was_fished[-1]:
            self._set_last_recruits(numbers, f, *self.settings.recruits_per_spawner_years)
        return numbers, f

    def _set_last_recruits(self, numbers: np.ndarray, f: np.ndarray, first_year: int, last_year: int) -> None:
        """Set the last recruits from the median recruits per spawner of these years, and their F from their catch."""
        model = self.model
        lag = model.recruit_lag
        spawning_years = model.stock.years[:-lag]
        ssb = parents(model, numbers, model.biology.spawning_weight(f))[:, :-lag]
        chosen = (spawning_years >= first_year) & (spawning_years <= last_year)
        chosen[-1] = False
        recruits_per_spawner = numbers[:, lag:, 0] / ssb
        numbers[:, -1, 0] = ssb[:, -1] * np.median(recruits_per_spawner[:, chosen], axis=1)
        share = self.analysis.catch[..., -1, 0] / numbers[:, -1, 0]
        m = self.analysis.m[-1, 0]
        f[:, -1, 0] = solve.root(
            lambda trial: caught_share(trial, m, self.analysis.equation) - share,
            0 * share,
            np.array(HIGHEST_F),
        )

    def _penalty(self, terminal_f: np.ndarray, f: np.ndarray) -> np.ndarray:
        """Return the ridge's sum over ages: of the last year's F, or of its distance from that of recent years."""
        settings = self.settings
        if settings.ridge_penalty != "f":
            recent = f[:, self._ridge_rows]
            if settings.ridge_penalty == "change_in_selectivity":
                recent = recent / recent.max(axis=-1, keepdims=True)
            earliest, latest = (max(recent.shape[1] - 1 - back, 0) for back in settings.ridge_years)
            change = recent[:, -1] - recent[:, earliest : latest + 1].mean(axis=1)
            size = np.abs(change)[:, : self.n_free]
        elif settings.ridge_ages:
            size = f[:, self.last, : self.analysis.oldest[self.last] + 1]
        elif self.mode == "selectivity":  # only the oldest of these is tuned
            size = terminal_f[:, -1:]
        else:
            size = terminal_f
        weights = np.resize(settings.ridge_ages or (1.0,), size.shape[1])
        return size**settings.ridge_exponent @ weights

    def fit(self, terminal_f: np.ndarray, log_index: np.ndarray | None = None) -> IndexFit:
        """Return the fit to the indices, with the ridge in its objective."""
        assert self.tuning
        numbers, f = self.history(terminal_f, self._first_tuned)
        fit = self.tuning.fit(numbers, f, log_index)
        objective = fit.objective
        if self.ridge:
            objective = (1 - self.ridge) * objective + self.ridge * self._penalty(terminal_f, f)
        return fit._replace(objective=np.nan_to_num(objective, nan=1e12))

    def objective(self, terminal_f: np.ndarray, log_index: np.ndarray | None = None) -> np.ndarray:
        """Return what tuning minimises, by trial."""
        return self.fit(terminal_f, log_index).objective

    def log_likelihood(self, terminal_f: np.ndarray) -> np.ndarray:
        """Return the log-likelihood as frasyr reports it, with the ridge's penalty in it."""
        assert self.tuning
        objective = self.objective(terminal_f)
        if self.tuning.likelihood:
            return -objective
        n = len(self.tuning.series)
        return -n * (np.log(2 * np.pi * objective / n + 1e-300) + 1) / 2

    def settle(
        self, terminal_f: np.ndarray, oldest_f: np.ndarray | None = None, tolerance: float = 1e-10
    ) -> tuple[np.ndarray, np.ndarray]:
        """Iterate until the last year agrees with the reference years. Return its F, and which trials settled.

        Untuned, it takes their mean F. Given `oldest_f`, it takes their selectivity at that level.
        """
        first = self.window.rows[0]
        for _ in range(MAX_ITERATIONS if oldest_f is None else 300):
            _, f = self.analysis.run(terminal_f, first)
            recent = f[:, first:]
            if oldest_f is not None and self.settings.selectivity == "mean_of_ratios":
                if self.settings.relative_to == "largest":
                    recent = recent / recent.max(axis=-1, keepdims=True)
                else:
                    recent = recent / recent[..., self.n_free - 1, None]
            updated = self.window.mean(recent[..., : self.n_free], first)
            if oldest_f is not None:
                updated *= (oldest_f / updated[:, -1])[:, None]
            updated = updated.clip(1e-9, 3 * HIGHEST_F)
            moving = (np.abs(updated / terminal_f - 1) > tolerance).any(axis=1)
            terminal_f = updated
            if not moving.any():
                break
        return terminal_f, ~moving

    def from_oldest(self, log_f: np.ndarray) -> np.ndarray:
        """Return the terminal F that has the recent selectivity, and this log F at the oldest free age."""
        oldest_f = np.exp(log_f)
        terminal_f, _ = self.settle(np.repeat(oldest_f[:, None], self.n_free, axis=1), oldest_f)
        return terminal_f

    def _tune_free(self, start: np.ndarray, log_index: np.ndarray | None = None) -> np.ndarray:
        from scipy.optimize import minimize

        steps = 1e-5 * np.vstack([np.zeros(self.n_free), np.eye(self.n_free), -np.eye(self.n_free)])

        def with_gradient(log_f: np.ndarray) -> tuple[float, np.ndarray]:
            values = self.objective(np.exp(log_f + steps), log_index)
            above, below = values[1:].reshape(2, -1)
            return values[0], (above - below) / 2e-5

        bounds = [np.log([LOWEST_F, HIGHEST_F])] * self.n_free
        options = {"ftol": 1e-14, "gtol": 1e-8}
        return np.exp(minimize(with_gradient, np.log(start), jac=True, bounds=bounds, options=options).x)

    def _tune_level(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the terminal F at each local minimum over the level of F, and whether each settled."""
        grid = np.log(np.geomspace(LOWEST_F, HIGHEST_F, 60))
        profile = np.pad(self.objective(self.from_oldest(grid)), 1, constant_values=np.inf)
        minima = np.flatnonzero((profile[1:-1] <= profile[:-2]) & (profile[1:-1] < profile[2:]))
        brackets = grid[minima.clip(1, len(grid) - 2) + np.array([[-1], [0], [1]])]
        log_f = solve.minimum(lambda trial: self.objective(self.from_oldest(trial)), brackets)
        return self.settle(self.from_oldest(log_f), np.exp(log_f))

    def _candidates(self, levels: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Return the solutions from several starts, with the preferred one first, and whether each settled."""
        stated = [self.settings.start_f[: self.n_free]] if self.settings.start_f else []
        starts = np.array([*stated, *([level] * self.n_free for level in levels)])
        if self.mode == "recent_mean":
            found, settled = self.settle(starts)
            order = np.argsort(~(settled & is_interior(found)), kind="stable")
        elif self.mode == "free":
            found = np.array([self._tune_free(start) for start in starts])
            settled = np.ones(len(found), bool)
            order = np.arange(len(found)) if stated else np.argsort(self.objective(found))
        else:
            found, settled = self._tune_level()
            order = np.argsort(self.objective(found))
        return found[order], settled[order]

    def solve(self, starts: tuple[float, ...] = STARTS) -> Solution:
        """Return the best terminal F from these starting levels, with whatever casts doubt on it."""
        found, settled = self._candidates(starts)
        best = found[:1]
        problems = list(vpa_checks.problems(self, best, bool(settled[0])))
        notes = [*vpa_checks.search_notes(self, found, settled), *vpa_checks.assumptions(self)]
        if not problems:
            notes += vpa_checks.doubts(self, best)
        return Solution(best, problems, notes)

    def bootstrap(self, best: np.ndarray, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the terminal F for each of `count` sets of resampled log indices, and those sets."""
        if not self.is_tuned or not self.tuning:
            raise MethodError.at(
                self.model.origin, at_key("vpa.terminal_f"), message("bootstrap_needs_tuning")
            )
        fit = self.tuning.fit(*self.history(best))
        log_index = self.tuning.resample(fit, count, np.random.default_rng(seed))
        if self.mode == "free":
            return np.array([self._tune_free(best[0], row) for row in log_index]), log_index
        grid = np.repeat(np.log(np.geomspace(LOWEST_F, HIGHEST_F, 14))[:, None], count, axis=1)
        log_f = solve.minimum(lambda trial: self.objective(self.from_oldest(trial), log_index), grid, 1e-4)
        return self.from_oldest(log_f), log_index
