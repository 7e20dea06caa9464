"""A stock of several ages, with catches at age."""

from .checks import AgeChecks
from .data import AgeData
from .direct import CohortMethod
from .draws import AgeDraws
from .future import AgeProjection
from .model import AgeModel
from .reference import AgeReference


class Ages(AgeData, AgeDraws, CohortMethod, AgeModel, AgeReference, AgeProjection, AgeChecks):
    pass
