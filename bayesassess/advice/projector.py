"""The projector: it holds a fit's draws and reference points, and projects any scenario under any manager."""

from collections.abc import Collection
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from ..draws import history, in_regime
from ..fit import Fit, thin
from ..inputs.settings.advice import HarvestRule
from ..inputs.variants import variant
from .beta_search import BetaSearch
from .fleets import FleetShares, ScaledFleets, fleet_scenarios
from .managers.forecast_error import Forecaster
from .managers.perfect import Perfect
from .projection.caps import capped
from .projection.catch import f_for_catch
from .projection.decision import decision_table, fished_at
from .projection.future import Future, future_of
from .projection.loop import Outcome, at_abc_year, project
from .projection.policy import Manager, Policy
from .reference.basis import basis_of, with_central
from .reference.msy import equilibrium_years
from .reference.points import REFERENCE_DRAWS, Reference
from .reference_errors import ReferenceErrors, reference_errors
from .rules.choice import rule_of
from .rules.rule import LongRun, Scenario, Taken, constant

if TYPE_CHECKING:
    from ..life_cycles.ages.future import AgeFuture

SOURCES = ("noise", "state", "curve")
YEARS_TO_GOAL = 10
LONG_RUN_REPLICATES = 500
LONG_RUN_YEARS = 50


class Projector:
    """A fit's future under its rule. Arrays are by replicate, and every projection meets the same random numbers.

    Attributes
    ----------
    past
        SSB, biomass, recruits, catch and mean F, by draw and assessed year.
    draws
        The draws that are projected: the fit's, with the rule's recruitment, and with the median of any source of
        uncertainty that is left out.
    future, abc_year_stock
        The true stock at the start of the first projected year, and at the start of the ABC year.
    convention
        The manager of FRA's own tables, who knows the stock or forecasts it with a stated error.
    goals
        The year in which the SSB is to be above the target and, if there is such a goal, the limit.
    plan, headline
        The rule's scenarios, and the one that the ABC comes from.
    scenarios
        The rule's scenarios, and then those that scale a fleet's F.
    """

    def __init__(
        self, fit: Fit, reference: Reference, seed: int, uncertainty: Collection[str] = SOURCES
    ) -> None:
        self.fit = fit
        self.model = fit.model
        self.reference = reference
        self.seed = seed
        self.uncertainty = tuple(uncertainty)
        self.rule = rule_of(fit.model)
        self.harvest_rule = fit.model.settings.harvest_rule
        self.past = history(fit.model, fit.draws)

        draws = self.rule.recruitment(in_regime(fit.model, fit.draws), self.past)
        self.draws = with_central(draws, "state" not in uncertainty, "curve" not in uncertainty)
        past = self.past if "state" in uncertainty else None
        self.future = future_of(fit.model, self.draws, seed, "noise" in uncertainty, past)

        settings = fit.model.settings.projection
        self.convention: Manager = Perfect()
        if settings.forecast_error:
            self.convention = Forecaster(settings.forecast_error, self.future)
        self.abc_year = int(self.future.years[settings.interim_years])
        last_year = int(self.future.years[-1])
        self.goal_year = self.harvest_rule.goal_year or min(self.abc_year + YEARS_TO_GOAL, last_year)
        self.goals = {"target": self.goal_year}
        if self.harvest_rule.limit_goal_year:
            self.goals["limit"] = self.harvest_rule.limit_goal_year

        self.plan = self.rule.plan(self)
        self.headline = next(each for each in self.plan.scenarios if each.label == self.rule.headline)
        self.fleet_shares = FleetShares.of(fit)
        self.scenarios = self.plan.scenarios + fleet_scenarios(fit.model, self.fleet_shares, self.f_current)

    @property
    def present_ssb(self) -> np.ndarray:
        """The SSB of the last assessed year, in tonnes."""
        return self.future.present_ssb

    @property
    def f_current(self) -> np.ndarray:
        """Current F, by replicate and age or category."""
        return self.future.f_current

    @cached_property
    def own_targets(self) -> np.ndarray:
        """The SBmsy of each replicate's own draw, in tonnes. It is NaN where that was not worked out."""
        if "sb_msy_tonnes" not in self.reference.by_draw:
            return np.full(len(self.future.of_draw), np.nan)
        by_draw = pd.Series(
            self.reference.by_draw["sb_msy_tonnes"].values, self.reference.draws["draw"].values
        )
        return by_draw.reindex(self.draws["draw"].values).to_numpy()[self.future.of_draw]

    @cached_property
    def reference_errors(self) -> ReferenceErrors:
        """The Monte Carlo errors of the thresholds and of Fmsy. A rule without β does not fish at Fmsy."""
        errors = reference_errors(self.fit, self.reference, self.seed)
        return errors if self.plan.at_beta else errors._replace(f_msy=0.0)

    # The projection

    def project(
        self, scenario: Scenario, manager: Manager | None = None, until: int | None = None
    ) -> Outcome:
        """Project a scenario to the end of the year `until`, by default the last, under a manager."""
        policy = Policy(scenario, self.reference.thresholds, self.harvest_rule)
        n_years = None if until is None else until - int(self.future.years[0]) + 1
        start = self.future
        if isinstance(scenario, ScaledFleets):
            start = cast("AgeFuture", start).with_catch_weights_times(scenario.catch_weight_ratio)
        return project(start, policy, manager or self.convention, n_years)

    @cached_property
    def headline_outcome(self) -> Outcome:
        """The headline scenario's projection."""
        return self.project(self.headline)

    def abc_of(self, scenario: Scenario) -> float:
        """Return a scenario's ABC, in tonnes: the mean over the replicates in the first year of its rule."""
        return float(self.project(scenario, until=self.abc_year).abc[-1])

    @cached_property
    def abc(self) -> float:
        """The headline scenario's ABC, in tonnes."""
        return self.abc_of(self.headline)

    def largest_beta(self) -> float | None:
        """Return the largest beta that meets the goal under FRA's convention; None if none does."""
        search = BetaSearch(self)
        search.record(self.headline.beta, self.headline_outcome)
        return search.largest()

    # The ABC year

    @cached_property
    def abc_year_stock(self) -> Future:
        start = self.future
        settings = self.model.settings.projection
        if start.years[-1] == self.abc_year:  # a catch is judged by the year after it
            longer = variant(self.model, projection={"years": settings.years + 1})
            start = future_of(longer, self.draws, self.seed, "noise" in self.uncertainty, start.past)
        return at_abc_year(start, self.harvest_rule)

    def announced(self, tonnes: float) -> float:
        """Return what the caps, or a fixed catch, make of one tonnage that a rule gives for the ABC year."""
        if self.abc_year in self.harvest_rule.fixed_catch:
            return self.harvest_rule.fixed_catch[self.abc_year]
        last_catch = np.median(self.abc_year_stock.last_catch)
        return float(capped(np.array(tonnes), last_catch, self.harvest_rule))

    def fished_at(self, f: np.ndarray) -> Taken:
        """Return the catch and SSB of the ABC year at this F, and the next year's SSB if the F goes on."""
        return fished_at(self.abc_year_stock, f)

    def taking(self, tonnes: float, selectivity: np.ndarray) -> Taken:
        """Return the same as `fished_at`, for the F at which each replicate yields this one tonnage."""
        f, _ = f_for_catch(self.abc_year_stock.open_to_fishing(), selectivity, tonnes)
        return self.fished_at(f)

    @cached_property
    def p_star_catch(self) -> float | None:
        """The largest tonnage whose probability of overfishing is at most `harvest_rule.p_star`."""
        if self.plan.limit_f is None:
            return None
        overfishing_limits = np.sort(self.abc_year_stock.catch(self.plan.limit_f))
        risk = self.harvest_rule.p_star
        if (sd := self.harvest_rule.p_star_sd) is not None:
            return float(np.median(overfishing_limits) * np.exp(sd * NormalDist().inv_cdf(risk)))
        return float(overfishing_limits[int(risk * len(overfishing_limits))])

    def decision(self, *catches: tuple[str, float]) -> pd.DataFrame:
        """Return the rows of decision.csv for these labelled tonnages."""
        return decision_table(self.abc_year_stock, catches, self.plan.limit_f, self.reference.thresholds)

    # Other futures, from which a rule sets its F

    @cached_property
    def _future_without_noise(self) -> Future:
        return future_of(self.model, thin(self.draws, REFERENCE_DRAWS), self.seed, noise=False)

    def final_ssb_without_noise(self, multiple: float) -> np.ndarray:
        """Return the last projected year's SSB at a multiple of current F, with mean recruitment."""
        future = self._future_without_noise
        scenario = Scenario("", future.f_current, constant(multiple, {}), managed=False)
        policy = Policy(scenario, self.reference.thresholds, self.harvest_rule)
        return project(future, policy, self.convention).ssb[-1]

    def long_run(self) -> LongRun:
        """Return a projection that is long enough to forget its start.

        It has lognormal recruitment and no yearly effect on survival, and none of the catches, caps, releases or
        regimes that are set for the coming years.
        """
        draws = thin(self.draws, LONG_RUN_REPLICATES).drop_vars("survival_effect", errors="ignore")
        years_to_settle, _ = equilibrium_years(self.model, basis_of(self.model, draws).biology)
        settings = {
            "years": years_to_settle + LONG_RUN_YEARS,
            "replicates": LONG_RUN_REPLICATES,
            "noise": "lognormal",
            "recruits": {},
            "releases": 0.0,
            "forecast_error": None,
        }
        model = variant(self.model, projection=settings, recruitment={"regimes": {}})
        future = future_of(model, draws, self.seed)

        def ssb_and_catch(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
            outcome = project(future, Policy(scenario, self.reference.thresholds, HarvestRule()), Perfect())
            return outcome.ssb[-LONG_RUN_YEARS:], outcome.catch[-LONG_RUN_YEARS:]

        return LongRun(future.years, LONG_RUN_REPLICATES, self.seed, ssb_and_catch)
