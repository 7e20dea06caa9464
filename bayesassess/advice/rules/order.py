"""The check, under every rule, that the ban level, the limit and the target are in order."""

from itertools import combinations

from ...inputs.model import Model
from ...messages import Message, message
from ..reference.points import Thresholds
from .choice import rule_of


def thresholds_out_of_order(model: Model, thresholds: Thresholds) -> Message | None:
    """Return a warning if any threshold lies above one that should be higher. A missing level is passed over."""
    rising = [
        (message("threshold_ban"), thresholds.ban),
        (message("threshold_limit"), thresholds.limit),
        (message("threshold_target"), thresholds.target),
    ]
    faults = [
        message("threshold_above_another", lower=lower, lower_tonnes=low, upper=upper, upper_tonnes=high)
        for (lower, low), (upper, high) in combinations(rising, 2)
        if low > high
    ]
    if not faults:
        return None
    return message("thresholds_out_of_order", faults=faults, remedy=rule_of(model).threshold_remedy())
