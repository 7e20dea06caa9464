"""The keys of a model file. `docs/model-file.md` explains each."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from ..population.catch import Equation
from ..population.curves import Curve
from .limits import MAX_YEARS
from .priors import Prior


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("true or false is not a number")
    return value


Share = Annotated[float, Field(ge=0, le=1)]
OpenShare = Annotated[float, Field(gt=0, lt=1)]
Percent = Annotated[float, Field(gt=0, lt=100)]
Years = Annotated[int, Field(ge=1, le=MAX_YEARS)]
Replicates = Annotated[int, Field(ge=1, le=1_000_000)]
ByAge = tuple[NonNegativeFloat, ...]
Source = Annotated[str | float | tuple[float, ...], BeforeValidator(_not_boolean)]
Estimable = Annotated[NonNegativeFloat | Literal["estimate"], BeforeValidator(_not_boolean)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Data(Section):
    catch_at_age: str | None = None
    weight_at_age: Source | None = None
    catch_weight_at_age: Source | None = None
    maturity: Source | None = None
    natural_mortality: Source | None = None
    f_before_spawning: Source | None = None
    m_before_spawning: Source | None = None
    indices: str | None = None
    ices: str | None = None
    landings: str | None = None
    survey_numbers: str | None = None
    catch_by_category: str | None = None
    catch_unit: Literal["ones", "thousands", "millions"] = "thousands"
    weight_unit: Literal["g", "kg"] = "g"
    landings_unit: Literal["kg", "tonnes", "kilotonnes"] = "tonnes"
    plus_group: bool = True
    decimal: Literal[".", ","] | None = None

    @model_validator(mode="before")
    @classmethod
    def _ices_weighs_in_kg(cls, given: Any) -> Any:
        return {"weight_unit": "kg"} | given if isinstance(given, dict) and given.get("ices") else given


class Index(Section):
    name: str
    tracks: Literal["numbers", "biomass", "ssb"]
    min_age: NonNegativeInt | None = None
    max_age: NonNegativeInt | None = None
    timing: Share | None = None
    exponent: Estimable = 1.0
    catchability: PositiveFloat | None = None
    catchability_sd: PositiveFloat = 0.2

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.exponent == 0:
            raise ValueError("the exponent must be above 0")
        if self.catchability and self.exponent != 1:
            raise ValueError("a stated catchability needs exponent = 1")
        return self


class AdoptedCurve(Section):
    a: PositiveFloat
    b: PositiveFloat
    sd: NonNegativeFloat
    rho: Annotated[float, Field(gt=-1, lt=1)] = 0.0


class Recruitment(Section):
    curve: Curve = "hockey_stick"
    ar1: bool = False
    lag: NonNegativeInt | None = None
    fit: Literal["least_squares", "least_absolute"] = "least_squares"
    ar1_fit: Literal["after", "inside"] = "after"
    adopted: AdoptedCurve | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ar1_fit == "inside" and self.fit != "least_squares":
            raise ValueError('ar1_fit = "inside" needs fit = "least_squares"')
        return self


class Process(Section):
    catch_equation: Equation = "pope"
    survival_sd: Estimable = 0.1
    oldest_share_f: bool = True
    estimate_m: bool = False
    landings_sd: PositiveFloat = 0.05


class Sampler(Section):
    chains: Annotated[int, Field(ge=2, le=64)] = 4
    tune: Annotated[int, Field(ge=10, le=100_000)] = 400
    draws: Annotated[int, Field(ge=10, le=100_000)] = 1000
    target_accept: OpenShare = 0.9
    max_attempts: Annotated[int, Field(ge=1, le=6)] = 4


class Vpa(Section):
    terminal_f: Literal["recent_mean", "selectivity", "free"] | None = None
    reference_years: Years = 3
    selectivity: Literal["mean_of_ratios", "ratio_of_sums"] = "mean_of_ratios"
    relative_to: Literal["largest", "oldest"] = "largest"
    objective: Literal["least_squares", "likelihood"] = "least_squares"
    ridge: Annotated[float, Field(ge=0, lt=1)] = 0.0
    oldest_f_ratio: PositiveFloat = 1.0
    start_f: tuple[PositiveFloat, ...] | None = None
    recruits_per_spawner_years: tuple[int, int] | None = None


class AdoptedPoints(Section):
    sb_msy_tonnes: PositiveFloat | None = None
    sb_limit_tonnes: PositiveFloat | None = None
    sb_ban_tonnes: NonNegativeFloat | None = None
    sb0_tonnes: PositiveFloat | None = None
    msy_tonnes: PositiveFloat | None = None
    f_msy: ByAge | None = None
    spr_at_f_msy_percent: Percent | None = None


class ReferencePoints(Section):
    limit_msy_share: OpenShare = 0.6
    ban_msy_share: OpenShare = 0.1
    other_msy_shares: tuple[OpenShare, ...] = ()
    spr_percents: tuple[Percent, ...] = (30.0, 40.0, 50.0)
    equilibrium_years: Years | None = None
    replicates: Replicates = 10_000
    adopted: AdoptedPoints = AdoptedPoints()

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.ban_msy_share >= self.limit_msy_share:
            raise ValueError("ban_msy_share must be below limit_msy_share")
        ban, limit = self.adopted.sb_ban_tonnes, self.adopted.sb_limit_tonnes
        if ban and limit and ban >= limit:
            raise ValueError("adopted sb_ban_tonnes must be below sb_limit_tonnes")
        return self


class ForecastError(Section):
    slope: PositiveFloat = 1.0
    sd_tonnes: NonNegativeFloat
    floor_tonnes: PositiveFloat = 1.0


class Projection(Section):
    years: Years = 12
    interim_years: NonNegativeInt = 1
    replicates: Replicates = 10_000
    biology_years: Years = 3
    weight_at_age: ByAge | None = None
    selectivity: ByAge | None = None
    f_current_years: Years = 3
    f_current: ByAge | None = None
    noise: Literal["lognormal", "resample", "backward"] = "lognormal"
    block_years: Years = 5
    forecast_error: ForecastError | None = None

    @model_validator(mode="after")
    def _reaches_the_rule(self) -> Self:
        if self.interim_years >= self.years:
            raise ValueError("years must exceed interim_years")
        return self


class HarvestRule(Section):
    betas: Annotated[tuple[NonNegativeFloat, ...], Field(min_length=1)] = tuple(
        n / 10 for n in range(10, -1, -1)
    )
    beta: NonNegativeFloat = 0.8
    goal_year: int | None = None
    goal_probability: OpenShare = 0.5
    fixed_catch: dict[int, NonNegativeFloat] = {}
    beta_by_year: dict[int, NonNegativeFloat] = {}
    max_increase: NonNegativeFloat | None = None
    max_decrease: Share | None = None
    closure_overrides_cap: bool = True
    reserve: Share = 0.0
    carry_over: Share = 0.0


class Scenario(Section):
    name: str
    f: Literal["f_current", "f_med", "f_max", "f_0.1"] | None = None
    spr_percent: Percent | None = None
    ssb_of_year: int | None = None

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if [self.f, self.spr_percent, self.ssb_of_year].count(None) != 2:
            raise ValueError("a scenario takes exactly one of f, spr_percent and ssb_of_year")
        return self


class AbcRule(Section):
    alpha: OpenShare = 0.8
    b_limit_year: int | None = None
    b_limit_tonnes: PositiveFloat | None = None
    high_ssb_tonnes: PositiveFloat | None = None
    recruits_per_spawner_years: Years = 5
    scenario: Annotated[tuple[Scenario, ...], Field(min_length=1)] = (
        Scenario(name="f_current", f="f_current"),
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.b_limit_year and self.b_limit_tonnes:
            raise ValueError("give b_limit_year or b_limit_tonnes, not both")
        if len({s.name for s in self.scenario}) < len(self.scenario):
            raise ValueError("each scenario needs a name of its own")
        return self


class Category(Section):
    name: str
    sex: str
    weight: Annotated[dict[str, PositiveFloat], Field(min_length=1)]
    natural_mortality: PositiveFloat
    months_to_season: Annotated[float, Field(ge=0, le=12)]
    spawns: bool = False
    catch_factor: PositiveFloat = 1.0
    interim_catch: Literal["f_current", "regression"] = "f_current"


class Moult(Section):
    sex: str
    instar: PositiveInt
    terminal_share: Share = 0.0
    rate: PositiveFloat | None = None
    rate_f: NonNegativeFloat | None = None


class Stages(Section):
    category: Annotated[tuple[Category, ...], Field(min_length=1)]
    moult: tuple[Moult, ...]
    recruit_instar: dict[str, PositiveInt]
    forecast_instar: PositiveInt
    first_instar: PositiveInt
    terminal_mortality: PositiveFloat
    moulting_mortality: PositiveFloat
    rates_from_year: int | None = None
    net_change_year: int | None = None
    discard_survival: Share = 0.5


class Settings(Section):
    """A whole model file, after defaults."""

    format_version: Literal[1] = 1
    name: Annotated[str, Field(min_length=1)]
    name_ja: str | None = None
    source: str | None = None
    simulated: bool = False
    life_cycle: Literal["age", "annual", "moulting"] = "age"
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
    stages: Stages | None = None

    @property
    def has_scale(self) -> bool:
        """With only one age, the stock's size must be stated through F or a catchability."""
        stated = "mean_f" in self.priors or any(index.catchability for index in self.index)
        return stated or self.life_cycle != "annual"
