"""FRA's present rule: F is beta times Fmsy, braked below the limit."""

import numpy as np

from ...inputs.settings.advice import HarvestRule
from ..reference.points import Thresholds
from .rule import Control, Outlook, Plan, Rule, Scenario, beta_label, constant


def gamma(ssb: np.ndarray | float, thresholds: Thresholds) -> np.ndarray:
    """FRA's brake: one down to the limit, then falling in a line to zero at the ban level."""
    return np.clip((ssb - thresholds.ban) / max(thresholds.limit - thresholds.ban, 1e-9), 0, 1)


def harvest_control_rule(beta: float, settings: HarvestRule) -> Control:
    return lambda state: settings.beta_by_year.get(state.year, beta) * gamma(state.ssb, state.thresholds)


def hcr_scenario(beta: float, f_msy: np.ndarray, settings: HarvestRule) -> Scenario:
    return Scenario("hcr", f_msy, harvest_control_rule(beta, settings), beta)


class HarvestControl(Rule):
    goal = "target"

    @property
    def headline(self) -> str:
        return beta_label(self.limits.beta)

    def plan(self, outlook: Outlook) -> Plan:
        f_msy = outlook.reference.f_msy
        assert f_msy is not None
        betas = sorted({*self.limits.betas, self.limits.beta}, reverse=True)
        scenarios = [hcr_scenario(beta, f_msy, self.limits) for beta in betas]
        current = Scenario("f_current", outlook.f_current, constant(1.0, {}), managed=False)
        advised = [scenarios[betas.index(self.limits.beta)]]
        return Plan([*scenarios, current], advised, f_msy, self._largest_beta(outlook, f_msy))

    def _largest_beta(self, outlook: Outlook, f_msy: np.ndarray) -> float | None:
        """To 0.01, the largest beta up to the greatest tabled that meets the goal; None if none does."""

        def meets(hundredths: int) -> bool:
            ssb = outlook.goal_ssb(hcr_scenario(hundredths / 100, f_msy, self.limits))
            return bool((ssb > outlook.reference.thresholds.target).mean() >= self.limits.goal_probability)

        low, high = -1, round(100 * max(self.limits.betas)) + 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if meets(middle) else (low, middle)
        return low / 100 if low >= 0 else None
