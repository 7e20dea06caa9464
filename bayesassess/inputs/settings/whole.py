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
    """This is the version of the model file's keys."""

    name: Annotated[str, Field(min_length=1)]
    """This is the stock's name."""

    name_ja: str | None = None
    """This is the stock's name in the Japanese report. The default is `name`."""

    source: str | None = None
    """This credit for the data is shown in the report."""

    simulated: bool = False
    """If true, every table, figure and report is marked as simulated."""

    life_cycle: Literal["age", "annual", "moulting", "index"] = "age"
    """The stock has ages (`age`), lives one year (`annual`), grows by `moulting`, or is known only by an `index` and
    its landings."""

    data: Data
    """This table names the data files and their units."""

    index: tuple[Index, ...] = ()
    """There is one `[[index]]` entry for each series that is to be used."""

    recruitment: Recruitment = Recruitment()
    """This table describes the stock-recruit curve."""

    process: Process = Process()
    """This table describes the dynamics and the errors of the catch."""

    priors: dict[str, Prior] = {}
    """These priors, by the parameter's name, replace the defaults that `bayesassess check` prints."""

    sampler: Sampler = Sampler()
    """This table sets the effort of sampling the posterior."""

    vpa: Vpa = Vpa()
    """This table sets up the VPA."""

    reference_points: ReferencePoints = ReferencePoints()
    """This table defines the reference points, or states adopted ones."""

    projection: Projection = Projection()
    """This table describes the future stock."""

    harvest_rule: HarvestRule = HarvestRule()
    """This table sets FRA's harvest control rule, and the limits on any rule's catches."""

    abc_rule: AbcRule | None = None
    """The presence of this table selects FRA's earlier ABC rule. A moulting stock needs it."""

    proxy_rule: ProxyRule | None = None
    """The presence of this table selects FRA's Type 1B rule, which has a proxy for Fmsy."""

    ices_rule: IcesRule | None = None
    """The presence of this table selects ICES's rule."""

    index_rule: IndexRule = IndexRule()
    """This table sets FRA's Type 2 rule, for an `index` stock and for the manager of that name."""

    labels_ja: dict[str, str] = {}
    """This is the Japanese for your own names, as in `{ trawl = "沖底" }`."""

    m_sensitivity: tuple[PositiveFloat | tuple[PositiveFloat, ...], ...] = ()
    """`diagnose` reruns the deterministic method with each of these values of M (per year): a number, or a list
    by age."""

    series: tuple[ShownSeries, ...] = ()
    """There is one `[[series]]` entry for each table that the report should only draw, such as catch by gear."""

    earlier_advice: tuple[EarlierAdvice, ...] = ()
    """There is one `[[earlier_advice]]` entry for each past ABC to work out again on today's estimate."""

    stages: Stages | None = None
    """This table describes the stages of a moulting stock."""
