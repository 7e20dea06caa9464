"""For a stock with no curve and no rule that does without one: a forecast at multiples of current F."""

from .rule import Outlook, Plan, Rule, Scenario, constant

MULTIPLES = (1.0, 0.75, 0.5, 0.25, 0.0)


class ShortForecast(Rule):
    name, goal = "short_forecast", "limit"

    @property
    def headline(self) -> str:
        return "f_current"

    def plan(self, outlook: Outlook) -> Plan:
        scenarios = [
            Scenario(
                "f_current",
                outlook.f_current,
                constant(multiple, self.limits.beta_by_year),
                level=f"x {multiple:g}" if multiple < 1 else "",
            )
            for multiple in MULTIPLES
        ]
        note = (
            "With no recruitment curve there is no MSY, so the catch given is a forecast at current F and not an ABC. "
            "Trust only its first years. For advice, add [proxy_rule] or [ices_rule]."
        )
        return Plan(scenarios, scenarios, outlook.f_current, None, notes=[note])
