"""The tables that say how the stock is estimated."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeInt, PositiveFloat, model_validator

from ...population.catch import Equation
from .section import Estimable, OpenShare, Section, Share

# The first age of each group. Younger ages than the first join that group.
AgeGroups = Annotated[
    tuple[NonNegativeInt, ...], Field(min_length=1), AfterValidator(lambda ages: tuple(sorted({*ages})))
]
Zeros = Literal["small", "missing"]


class Index(Section):
    name: str
    tracks: Literal["numbers", "biomass", "ssb", "exploitable"]
    min_age: NonNegativeInt | None = None
    max_age: NonNegativeInt | None = None
    timing: Share | None = None
    exponent: Estimable | Literal["near_one"] = 1.0
    catchability: PositiveFloat | None = None
    catchability_sd: PositiveFloat = 0.2
    zeros: Zeros = "small"
    known_variance: Literal["added", "whole", "relative"] = "added"
    plus_group: bool = False
    correlated: bool = True
    catchability_groups: AgeGroups | None = None
    sd_groups: AgeGroups | None = None
    exponent_groups: AgeGroups | None = None

    @property
    def estimates_exponent(self) -> bool:
        return self.exponent in ("estimate", "near_one")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.exponent == 0:
            raise ValueError("the exponent must be above 0")
        if self.catchability and self.exponent != 1:
            raise ValueError("a stated catchability needs exponent = 1")
        if self.exponent_groups and not self.estimates_exponent:
            raise ValueError('exponent_groups needs exponent = "estimate" or "near_one"')
        return self


class Process(Section):
    catch_equation: Equation = "pope"
    survival_sd: Estimable = 0.1
    oldest_share_f: bool = True
    share_f_from_age: NonNegativeInt | None = None
    estimate_m: bool = False
    landings_sd: PositiveFloat = 0.05
    catch_zeros: Zeros = "small"
    composition_sd_groups: AgeGroups | None = None
    year_effects: bool = True


class Sampler(Section):
    chains: Annotated[int, Field(ge=2, le=64)] = 4
    tune: Annotated[int, Field(ge=10, le=100_000)] = 400
    draws: Annotated[int, Field(ge=10, le=100_000)] = 1000
    target_accept: OpenShare = 0.9
    max_attempts: Annotated[int, Field(ge=1, le=6)] = 4
