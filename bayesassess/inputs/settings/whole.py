"""The top level of a model file."""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from .advice import HarvestRule, Projection
from .data import Data
from .estimation import Process, Sampler
from .index import Index
from .index_rule import IndexRule
from .priors import Prior
from .recruitment import Recruitment
from .reference import ReferencePoints
from .rules import AbcRule, IcesRule, ProxyRule
from .section import Section
from .series import EarlierAdvice, ShownSeries
from .stages import Stages
from .vpa import Vpa


class Settings(Section):
    """A whole model file, after defaults."""

    format_version: Literal[1] = 1
    name: Annotated[str, Field(min_length=1)]
    name_ja: str | None = None
    source: str | None = None
    simulated: bool = False
    life_cycle: Literal["age", "annual", "moulting", "index"] = "age"
    data: Data
    index: tuple[Index, ...] = ()
    recruitment: Recruitment = Recruitment()
    process: Process = Process()
    priors: dict[str, Prior] = {}
    sampler: Sampler = Sampler()
    vpa: Vpa = Vpa()
    reference_points: ReferencePoints = ReferencePoints()
    projection: Projection = Projection()
    harvest_rule: HarvestRule = HarvestRule()
    abc_rule: AbcRule | None = None
    proxy_rule: ProxyRule | None = None
    ices_rule: IcesRule | None = None
    index_rule: IndexRule = IndexRule()
    labels_ja: dict[str, str] = {}
    m_sensitivity: tuple[PositiveFloat | tuple[PositiveFloat, ...], ...] = ()
    series: tuple[ShownSeries, ...] = ()
    earlier_advice: tuple[EarlierAdvice, ...] = ()
    stages: Stages | None = None
