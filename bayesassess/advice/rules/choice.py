"""The rule that a model file selects."""

from ...inputs.model import Model
from .earlier_abc import EarlierAbc
from .harvest_control import HarvestControl
from .rule import Rule


def rule_of(model: Model) -> Rule:
    earlier = model.settings.abc_rule
    return EarlierAbc(model, earlier) if earlier else HarvestControl(model)
