"""A manager who follows FRA's Type 2 rule, from one index and the catch."""

import numpy as np

from ...errors import MethodError, at_key, choices
from ...messages import message
from .monitoring import Monitoring, Observed
from .own import OwnManager


def _series_to_read(monitoring: Monitoring) -> str:
    """Return the series that `index_rule.index` names, or else the first index of the whole stock that goes on."""
    model = monitoring.model
    place = at_key("index_rule.index")
    named = model.settings.index_rule.index
    candidates = [named] if named else [index.name for index in model.settings.index]
    found = [name for name in candidates if name in monitoring.series]
    if not found:
        remedy = choices(named, monitoring.series) if named and monitoring.series else message("add_an_index")
        raise MethodError.at(model.origin, place, message("index_rule_needs_whole_index"), remedy)
    kept_up = [name for name in found if name in monitoring.kept_up]
    if not kept_up:
        raise MethodError.at(model.origin, place, message("index_rule_index_has_ended", names=found))
    return kept_up[0]


class IndexRuleManager(OwnManager):
    """The manager applies the [index_rule] table to one simulated index and the landings."""

    def __init__(self, monitoring: Monitoring) -> None:
        super().__init__("index_rule", self._abc, monitoring)
        self.series = _series_to_read(monitoring)
        if not np.isfinite(self._abc(monitoring.history().up_to(monitoring.n_past))).all():
            raise MethodError.at(
                monitoring.model.origin, at_key("index_rule"), message("index_does_not_vary")
            )

    def _abc(self, data: Observed) -> np.ndarray:
        formula = self.monitoring.model.settings.index_rule.formula(data.years)
        return formula(data.indices[self.series], data.landings).abc
