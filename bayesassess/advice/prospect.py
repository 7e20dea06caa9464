"""A fit's future under its rule, ready to be projected under any scenario and manager."""

import math
from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from ..draws import history, in_regime
from ..fit import Fit, thin
from ..inputs.settings.advice import HarvestRule
from ..inputs.variants import variant
from .managers.forecast_error import Forecaster
from .managers.perfect import Perfect
from .projection.decision import Choice
from .projection.future import Future, future_of
from .projection.loop import Outcome, at_abc_year, project
from .projection.policy import Manager, Policy
from .reference.basis import basis_of, with_central
from .reference.msy import equilibrium_years
from .reference.points import REFERENCE_DRAWS, Reference
from .rules.choice import rule_of
from .rules.rule import LongRun, Outlook, Scenario, constant

SOURCES = ("noise", "state", "curve")
LONG_RUN_REPLICATES, LONG_RUN_YEARS = 500, 50


class Prospect:
    def __init__(
        self, fit: Fit, reference: Reference, seed: int, uncertainty: Collection[str] = SOURCES
    ) -> None:
        self.model, self.reference, self.rule = fit.model, reference, rule_of(fit.model)
        model, settings, self.limits = (
            fit.model,
            fit.model.settings.projection,
            fit.model.settings.harvest_rule,
        )
        self.past = history(model, fit.draws)
        draws = self.rule.recruitment(in_regime(model, fit.draws), self.past)
        self.draws = with_central(draws, "state" not in uncertainty, "curve" not in uncertainty)
        self.future = longer = future_of(model, self.draws, seed, "noise" in uncertainty)
        if settings.years < settings.interim_years + 2:  # the ABC is judged by the year after it
            longer = future_of(
                variant(model, projection={"years": settings.years + 1}),
                self.draws,
                seed,
                "noise" in uncertainty,
            )
        self.choice = Choice(at_abc_year(longer, self.limits), reference.thresholds)
        # The manager of FRA's own tables.
        self.convention = (
            Forecaster(settings.forecast_error, self.future) if settings.forecast_error else Perfect()
        )
        self.goal_year = self.limits.goal_year or int(
            self.future.years[min(settings.interim_years + 10, settings.years - 1)]
        )
        self.plan = self.rule.plan(
            Outlook(
                fit.draws,
                reference,
                self.past,
                self.future.present_ssb,
                self.future.f_current,
                self._calm_ssb,
                self.choice.fished_at,
                self.choice.taking,
            )
        )
        self.headline = next(
            scenario for scenario in self.plan.scenarios if scenario.label == self.rule.headline
        )

    @cached_property
    def _without_noise(self) -> Future:
        return future_of(self.model, thin(self.draws, REFERENCE_DRAWS), self.future.seed, noise=False)

    def _calm_ssb(self, multiple: float) -> np.ndarray:
        trial = Scenario("", self._without_noise.f_current, constant(multiple, {}), managed=False)
        return project(
            self._without_noise, Policy(trial, self.reference.thresholds, self.limits), self.convention
        ).ssb[-1]

    def long_run(self) -> LongRun:
        """With lognormal recruitment, and none of the catches, caps or releases that are set for the coming years."""
        draws = thin(self.draws, LONG_RUN_REPLICATES)
        years = equilibrium_years(self.model, basis_of(self.model, draws).biology)[0] + LONG_RUN_YEARS
        plain = {"noise": "lognormal", "recruits": {}, "releases": 0.0, "forecast_error": None}
        model = variant(self.model, projection=plain | {"years": years, "replicates": LONG_RUN_REPLICATES})
        future = future_of(model, draws, self.future.seed)

        def ssb_and_catch(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
            outcome = project(future, Policy(scenario, self.reference.thresholds, HarvestRule()), Perfect())
            return outcome.ssb[-LONG_RUN_YEARS:], outcome.catch[-LONG_RUN_YEARS:]

        return LongRun(future.years, LONG_RUN_REPLICATES, future.seed, ssb_and_catch)

    def project(
        self, scenario: Scenario, manager: Manager | None = None, until: int | None = None
    ) -> Outcome:
        policy = Policy(scenario, self.reference.thresholds, self.limits)
        return project(
            self.future, policy, manager or self.convention, until and until - self.future.years[0] + 1
        )

    @cached_property
    def abc(self) -> float:
        if self.plan.abc is not None:
            return self.plan.abc
        return float(self.project(self.headline, until=self.choice.stock.year).abc[-1])

    @property
    def p_star_catch(self) -> float | None:
        return (
            None
            if self.plan.limit_f is None
            else self.choice.safe_catch(self.plan.limit_f, self.limits.p_star)
        )

    def decision(self, *catches: tuple[str, float]) -> pd.DataFrame:
        return self.choice.table(catches, self.plan.limit_f)

    def meets_goal(self, outcome: Outcome) -> bool:
        levels, first = self.reference.thresholds, self.future.years[0]
        goals = [(self.goal_year, levels.target), (self.limits.limit_goal_year, levels.limit)]
        return all(
            (outcome.ssb[year - first] > level).mean() >= self.limits.goal_probability
            for year, level in goals
            if year
        )

    def largest_beta(
        self, manager: Manager | None = None, known: Mapping[float, bool] | None = None
    ) -> float | None:
        """To `beta_step`, the largest beta up to the greatest tabled that meets the goal; None if none does.

        `known` says whether some betas do, which shortens the search.
        """
        if not (at_beta := self.plan.at_beta):
            return None
        step, until = self.limits.beta_step, max(self.goal_year, self.limits.limit_goal_year or 0)
        known = {beta: meets for beta, meets in (known or {}).items() if beta <= max(self.limits.betas)}
        low = max((math.floor(beta / step + 1e-9) for beta, meets in known.items() if meets), default=-1)
        failing = (
            math.ceil(beta / step - 1e-9) for beta, meets in known.items() if not meets and beta > low * step
        )
        high = min(failing, default=math.floor(max(self.limits.betas) / step + 1e-9) + 1)
        while high - low > 1:
            middle = (low + high) // 2
            meets = self.meets_goal(self.project(at_beta(round(middle * step, 9)), manager, until))
            low, high = (middle, high) if meets else (low, middle)
        return round(low * step, 9) if low >= 0 else None
