"""For a stock with no curve and no rule that does without one: a forecast at multiples of current F."""

from typing import TYPE_CHECKING

from ...messages import message
from .rule import Plan, Rule, Scenario, constant

if TYPE_CHECKING:
    from ..projector import Projector

MULTIPLES = (1.0, 0.75, 0.5, 0.25, 0.0)


class ShortForecast(Rule):
    """A forecast that gives no advice, since it has no reference F."""

    name = "short_forecast"
    goal = "limit"

    @property
    def headline(self) -> str:
        return "f_current"

    def plan(self, projector: "Projector") -> Plan:
        scenarios = []
        for multiple in MULTIPLES:
            control = constant(multiple, self.harvest_rule.beta_by_year)
            level = f"x {multiple:g}" if multiple < 1 else ""
            scenarios.append(Scenario("f_current", projector.f_current, control, level=level))
        notes = [message("forecast_is_no_abc")]
        return Plan(scenarios, advised=scenarios, f=projector.f_current, limit_f=None, notes=notes)
