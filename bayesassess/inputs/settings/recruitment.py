"""The [recruitment] table."""

from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from ...population.curves import Curve
from .section import Section


class AdoptedCurve(Section):
    a: PositiveFloat
    b: PositiveFloat
    sd: NonNegativeFloat
    rho: Annotated[float, Field(gt=-1, lt=1)] = 0.0


class Recruitment(Section):
    curve: Curve | Literal["random_walk"] = "hockey_stick"
    corner: Literal["free", "within_data"] = "free"
    years: tuple[int, int] | None = None
    regimes: dict[int, str] = {}
    regime_parameters: Annotated[tuple[Literal["a", "b", "sd"], ...], Field(min_length=1)] = ("a", "b", "sd")
    ar1: bool = False
    lag: NonNegativeInt | None = None
    fit: Literal["least_squares", "least_absolute"] = "least_squares"
    ar1_fit: Literal["after", "inside"] = "after"
    adopted: AdoptedCurve | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ar1_fit == "inside" and self.fit != "least_squares":
            raise ValueError('ar1_fit = "inside" needs fit = "least_squares"')
        if self.corner == "within_data" and self.curve != "hockey_stick":
            raise ValueError('corner = "within_data" needs the hockey stick')
        if self.curve == "random_walk" and (self.ar1 or self.regimes or self.adopted):
            raise ValueError("a random walk has no ar1, regimes or adopted curve")
        if self.regimes and (self.ar1 or self.adopted):
            raise ValueError("regimes go with neither ar1 nor an adopted curve")
        return self

    def on_curve(self, years: np.ndarray) -> np.ndarray:
        """Whether each year's recruits are among those behind the curve."""
        first, last = self.years or (-np.inf, np.inf)
        return (years >= first) & (years <= last)

    def regime_of(self, years: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """Each year's regime, as a position among the labels. Years before the first one listed are "early"."""
        starts = sorted(self.regimes)
        labels = np.array(["early", *map(self.regimes.get, starts)])[
            np.searchsorted(starts, years, side="right")
        ]
        position, known = pd.factorize(labels)
        return position, list(map(str, known))
