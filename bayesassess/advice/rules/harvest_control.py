"""FRA's present rule: F is beta times Fmsy, braked below the limit."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from ...inputs.model import Model
from ...inputs.settings.advice import HarvestRule
from ...summaries import interval
from ..reference.equilibrium import catch_under
from ..reference.points import Reference, Thresholds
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


def rule_as_catch(model: Model, reference: Reference, draws: xr.Dataset) -> pd.DataFrame:
    levels, beta = reference.thresholds, model.settings.harvest_rule.beta
    assert reference.f_msy is not None
    ssb = np.union1d(np.linspace(0, 1.5 * levels.target, 13)[1:], [level for level in levels if level > 0])
    multiple = beta * gamma(ssb, levels)
    catch = interval(catch_under(model, draws, ssb, np.outer(multiple, reference.f_msy)))
    return pd.DataFrame(
        {"ssb_tonnes": ssb, "f_over_fmsy": multiple} | {f"catch_{k}_tonnes": v for k, v in catch.items()}
    )
