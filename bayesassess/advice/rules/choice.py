"""The rule that a model file selects."""

from ...inputs.model import Model
from .earlier_abc import EarlierAbc
from .harvest_control import HarvestControl
from .ices import Ices
from .proxy import Proxy
from .rule import Rule
from .short_forecast import ShortForecast


def rule_of(model: Model) -> Rule:
    """Return the rule whose table is in the model file, or else FRA's usual one if there is a curve."""
    settings = model.settings
    if settings.abc_rule:
        return EarlierAbc(model, settings.abc_rule)
    if settings.proxy_rule:
        return Proxy(model, settings.proxy_rule)
    if settings.ices_rule:
        return Ices(model, settings.ices_rule)
    if settings.recruitment.curve == "random_walk":
        return ShortForecast(model)
    return HarvestControl(model)
