"""A surveyed stock of moult stages, by sex."""

from .checks import MoultingChecks
from .data import MoultingData
from .direct import SurveyMethod
from .draws import MoultingDraws
from .future import MoultingProjection
from .model import MoultingModel
from .reference import MoultingReference


class Moulting(
    MoultingData,
    MoultingDraws,
    SurveyMethod,
    MoultingModel,
    MoultingReference,
    MoultingProjection,
    MoultingChecks,
):
    pass
