"""FRA's present rule: F is beta times Fmsy, braked below the limit."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from ...inputs.model import Model
from ...inputs.settings.advice import HarvestRule
from ...summaries import interval
from ..reference.equilibrium import catch_under
from ..reference.points import Reference, Thresholds
from .rule import Plan, Rule, Scenario, State, beta_label, current_f_scenario

if TYPE_CHECKING:
    from ..projector import Projector


def gamma(ssb: np.ndarray | float, thresholds: Thresholds) -> np.ndarray:
    """Return FRA's brake on F: one down to the limit, then falling in a line to zero at the ban level."""
    return np.clip((ssb - thresholds.ban) / max(thresholds.limit - thresholds.ban, 1e-9), 0, 1)


def hcr_scenario(beta: float, f_msy: np.ndarray, settings: HarvestRule) -> Scenario:
    """Return the scenario F = beta × gamma(SSB) × Fmsy."""

    def multiple_of_f_msy(state: State) -> np.ndarray:
        return settings.beta_by_year.get(state.year, beta) * gamma(state.ssb, state.thresholds)

    return Scenario("hcr", f_msy, multiple_of_f_msy, beta)


class HarvestControl(Rule):
    """FRA's Type 1A rule, with a scenario for each beta."""

    name = "harvest_control"
    goal = "target"
    unused = ()

    @property
    def headline(self) -> str:
        return beta_label(self.harvest_rule.beta)

    def plan(self, projector: "Projector") -> Plan:
        f_msy = projector.reference.f_msy
        assert f_msy is not None
        settings = self.harvest_rule
        at_beta = partial(hcr_scenario, f_msy=f_msy, settings=settings)
        by_beta = {beta: at_beta(beta) for beta in sorted({*settings.betas, settings.beta}, reverse=True)}
        return Plan(
            [*by_beta.values(), current_f_scenario(projector.f_current)],
            advised=[by_beta[settings.beta]],
            f=f_msy,
            limit_f=f_msy,
            at_beta=at_beta,
        )


def rule_as_catch(model: Model, reference: Reference, draws: xr.Dataset) -> pd.DataFrame:
    """Return rule_as_catch.csv: the rule's F and catch at each SSB, up to one and a half times the target."""
    assert reference.f_msy is not None
    thresholds = reference.thresholds
    even_steps = np.linspace(0, 1.5 * thresholds.target, 13)[1:]
    ssb = np.union1d(even_steps, [level for level in thresholds if level > 0])
    f_over_f_msy = model.settings.harvest_rule.beta * gamma(ssb, thresholds)
    catch = interval(catch_under(model, draws, ssb, np.outer(f_over_f_msy, reference.f_msy)))
    catch_columns = {f"catch_{statistic}_tonnes": tonnes for statistic, tonnes in catch.items()}
    return pd.DataFrame({"ssb_tonnes": ssb, "f_over_fmsy": f_over_f_msy} | catch_columns)
