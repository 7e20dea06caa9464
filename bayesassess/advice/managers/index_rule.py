"""A manager who follows FRA's Type 2 rule, from one index and the catch."""

from ...errors import MethodError, choices
from ...inputs.model import Model
from .own import Procedure


def index_procedure(model: Model, series: list[str]) -> Procedure:
    """On the index that `index_rule.index` names, or else the first that is not by age."""
    settings, whole = (
        model.settings.index_rule,
        [index.name for index in model.settings.index if index.name in series],
    )
    name = settings.index or next(iter(whole), None)
    if name not in series:
        remedy = (
            choices(name, series)
            if name and series
            else "Add an [[index]], or name one age of a survey in index_rule.index"
        )
        raise MethodError.at(
            model.origin, "key index_rule.index", "the rule needs one index of the whole stock", remedy
        )
    return lambda data: settings.formula(data.years)(data.indices[name], data.landings).abc
