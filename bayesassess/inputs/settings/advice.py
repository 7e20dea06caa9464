"""The tables of the projection and the rules."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from .section import ByAge, OpenShare, Percent, Replicates, Section, Share, Years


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
    regime: str | None = None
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


class AbcScenario(Section):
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
    scenario: Annotated[tuple[AbcScenario, ...], Field(min_length=1)] = (
        AbcScenario(name="f_current", f="f_current"),
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.b_limit_year and self.b_limit_tonnes:
            raise ValueError("give b_limit_year or b_limit_tonnes, not both")
        if len({s.name for s in self.scenario}) < len(self.scenario):
            raise ValueError("each scenario needs a name of its own")
        return self
