"""FRA's present rule: F is beta times Fmsy, braked below the limit."""

from functools import partial

import numpy as np

from ...inputs.settings.advice import HarvestRule
from ..reference.points import Thresholds
from .rule import Control, Outlook, Plan, Rule, Scenario, beta_label, current_f_scenario


def gamma(ssb: np.ndarray | float, thresholds: Thresholds) -> np.ndarray:
    """FRA's brake: one down to the limit, then falling in a line to zero at the ban level."""
    return np.clip((ssb - thresholds.ban) / max(thresholds.limit - thresholds.ban, 1e-9), 0, 1)


def harvest_control_rule(beta: float, settings: HarvestRule) -> Control:
    return lambda state: settings.beta_by_year.get(state.year, beta) * gamma(state.ssb, state.thresholds)


def hcr_scenario(beta: float, f_msy: np.ndarray, settings: HarvestRule) -> Scenario:
    return Scenario("hcr", f_msy, harvest_control_rule(beta, settings), beta)


class HarvestControl(Rule):
    name, goal, unused = "harvest_control", "target", ()

    @property
    def headline(self) -> str:
        return beta_label(self.limits.beta)

    def plan(self, outlook: Outlook) -> Plan:
        f_msy = outlook.reference.f_msy
        assert f_msy is not None
        at_beta = partial(hcr_scenario, f_msy=f_msy, settings=self.limits)
        scenarios = {
            beta: at_beta(beta) for beta in sorted({*self.limits.betas, self.limits.beta}, reverse=True)
        }
        return Plan(
            [*scenarios.values(), current_f_scenario(outlook.f_current)],
            [scenarios[self.limits.beta]],
            f_msy,
            f_msy,
            at_beta,
        )
