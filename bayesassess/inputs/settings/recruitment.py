"""The [recruitment] table."""

from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from ...messages import message
from ...population.curves import Curve
from .section import Section
from .years import Year


class AdoptedCurve(Section):
    """A curve that was adopted earlier, with recruits in thousands and SSB in tonnes."""

    a: PositiveFloat
    """This is the slope at the origin, in thousands of recruits per tonne of SSB."""

    b: PositiveFloat
    """This is the hockey stick's corner in tonnes, or the b of the other curves per tonne."""

    sd: NonNegativeFloat
    """This is the sd of the yearly innovations of log recruitment."""

    rho: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    """This is the autocorrelation of the deviations."""


class Recruitment(Section):
    """How recruits depend on the SSB that spawned them."""

    curve: Curve | Literal["random_walk"] = "hockey_stick"
    """The curve is a `hockey_stick`, `beverton_holt` or `ricker`. A `random_walk` has no curve, and so no MSY."""

    corner: Literal["free", "within_data"] = "free"
    """With `within_data`, the posterior's hockey-stick corner stays within the SSB behind the curve, as FRA's
    does."""

    years: tuple[Year, Year] | None = None
    """These are the first and last recruitment years behind the curve, its autocorrelation and its resampled
    deviations. By default all years are."""

    regimes: dict[Year, str] = {}
    """This gives the first year of each later period and its label, as `{ 2001 = "poor" }`. The first period is
    `early`, and labels may recur."""

    regime_parameters: Annotated[tuple[Literal["a", "b", "sd"], ...], Field(min_length=1)] = ("a", "b", "sd")
    """These parameters of the curve differ between regimes."""

    ar1: bool | None = None
    """If true, the deviations around the curve are autocorrelated. By default they are in the Bayesian model, which
    estimates how much, and are not in the deterministic method."""

    lag: NonNegativeInt | None = None
    """This is the number of years from spawning to recruitment. By default it is the first age."""

    fit: Literal["least_squares", "least_absolute"] = "least_squares"
    """The deterministic method fits the curve by `least_squares` or `least_absolute` deviations of the logs."""

    ar1_fit: Literal["after", "inside"] = "after"
    """The deterministic method fits the autocorrelation `after` the curve, to its residuals, or `inside` the
    curve's fit."""

    adopted: AdoptedCurve | None = None
    """The deterministic method uses this curve in place of a fit."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ar1_fit == "inside" and self.fit != "least_squares":
            raise ValueError(message("ar1_inside_needs_least_squares"))
        if self.corner == "within_data" and self.curve != "hockey_stick":
            raise ValueError(message("corner_needs_hockey_stick"))
        if self.curve == "random_walk" and (self.ar1 or self.regimes or self.adopted):
            raise ValueError(message("walk_has_no_curve"))
        if self.regimes and self.adopted:
            raise ValueError(message("regimes_with_adopted"))
        return self

    def on_curve(self, years: np.ndarray) -> np.ndarray:
        """Return whether each year's recruits are among those behind the curve."""
        first, last = self.years or (-np.inf, np.inf)
        return (years >= first) & (years <= last)

    def regime_of(self, years: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """Return each year's regime, as a position among the labels. Years before the first one listed are "early"."""
        starts = sorted(self.regimes)
        labels = np.array(["early", *map(self.regimes.get, starts)])[
            np.searchsorted(starts, years, side="right")
        ]
        position, known = pd.factorize(labels)
        return position, list(map(str, known))
