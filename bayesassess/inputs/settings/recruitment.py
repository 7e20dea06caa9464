"""The [recruitment] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from ...population.curves import Curve
from .section import Section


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
