"""The tables of the projection and the rules."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from .section import ByAge, OpenShare, Replicates, Section, Share, Years

Beta = Annotated[float, Field(ge=0, le=5)]  # so that a percentage is refused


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
    catch_weight_at_age: ByAge | None = None
    selectivity: ByAge | None = None
    f_current_years: Years = 3
    f_current: ByAge | None = None
    noise: Literal["lognormal", "resample", "backward"] = "lognormal"
    block_years: Years = 5
    recruits: dict[int, NonNegativeFloat] = {}
    releases: NonNegativeFloat | dict[int, NonNegativeFloat] = 0.0
    release_efficiency: Annotated[tuple[NonNegativeFloat, ...], Field(min_length=1)] = (1.0,)
    error_sd: NonNegativeFloat | None = None
    error_persistence: Annotated[float, Field(ge=0, lt=1)] = 0.7
    regime: str | None = None
    forecast_error: ForecastError | None = None

    @model_validator(mode="after")
    def _reaches_the_rule(self) -> Self:
        if self.interim_years >= self.years:
            raise ValueError("years must exceed interim_years")
        return self


class HarvestRule(Section):
    betas: Annotated[tuple[Beta, ...], Field(min_length=1)] = tuple(n / 10 for n in range(10, -1, -1))
    beta: Beta = 0.8
    beta_step: Annotated[float, Field(ge=0.001, le=0.5)] = 0.01
    p_star: OpenShare = 0.4
    limit_goal_year: int | None = None
    goal_year: int | None = None
    goal_probability: OpenShare = 0.5
    fixed_catch: dict[int, NonNegativeFloat] = {}
    beta_by_year: dict[int, Beta] = {}
    max_increase: NonNegativeFloat | None = None
    max_decrease: Share | None = None
    closure_overrides_cap: bool = True
    reserve: Share = 0.0
    carry_over: Share = 0.0
    carry_over_tonnes: NonNegativeFloat | None = None
