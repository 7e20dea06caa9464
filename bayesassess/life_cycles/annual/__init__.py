"""A stock of one age, which spawns after the season and dies."""

from ..ages.checks import AgeChecks
from ..ages.draws import AgeDraws
from ..ages.future import AgeProjection
from .data import AnnualData
from .direct import AnnualMethod
from .model import AnnualModel
from .recovery import AnnualReference


class Annual(AnnualData, AgeDraws, AnnualMethod, AnnualModel, AnnualReference, AgeProjection, AgeChecks):
    pass
