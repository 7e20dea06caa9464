"""The tables that say how the stock is estimated."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, model_validator

from ...population.catch import Equation
from .section import Estimable, OpenShare, Section, Share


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
