"""Priors as data: they can be printed, written in a model file and changed without compiling."""

import math
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, PositiveFloat, model_validator

from ...messages import message

Family = Literal["normal", "lognormal", "half_normal", "gamma", "beta", "uniform"]
PARAMETERS: dict[Family, tuple[str, ...]] = {
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sd"),
    "half_normal": ("sd",),
    "gamma": ("shape", "rate"),
    "beta": ("alpha", "beta"),
    "uniform": ("lower", "upper"),
}
REAL = (-math.inf, math.inf)
POSITIVE = (0.0, math.inf)


class Prior(BaseModel):
    """A distribution and its parameters. A lognormal's `sd` is on the log scale."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    distribution: Family
    """This is the family of the prior. Each takes its own keys, and no others."""

    mean: float | None = None
    """This is the mean of a `normal` prior."""

    median: PositiveFloat | None = None
    """This is the median of a `lognormal` prior."""

    sd: PositiveFloat | None = None
    """This is the sd of a `normal` or `half_normal` prior, or of the log of a `lognormal` one."""

    shape: PositiveFloat | None = None
    """This is the shape of a `gamma` prior."""

    rate: PositiveFloat | None = None
    """This is the rate of a `gamma` prior."""

    alpha: PositiveFloat | None = None
    """This is the first shape of a `beta` prior."""

    beta: PositiveFloat | None = None
    """This is the second shape of a `beta` prior."""

    lower: float | None = None
    """This is the lower bound of a `uniform` prior."""

    upper: float | None = None
    """This is the upper bound of a `uniform` prior."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = PARAMETERS[self.distribution]
        if set(self.model_dump(exclude_none=True)) != {"distribution", *needed}:
            raise ValueError(
                message("prior_takes_exactly", family=self.distribution, needed=" and ".join(needed))
            )
        if self.support[0] >= self.support[1]:
            raise ValueError(message("prior_bounds_reversed"))
        return self

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(getattr(self, name) for name in PARAMETERS[self.distribution])

    @property
    def support(self) -> tuple[float, ...]:
        return {"normal": REAL, "beta": (0.0, 1.0), "uniform": self.values}.get(self.distribution, POSITIVE)

    @property
    def unconstrained_centre(self) -> float:
        """This is a typical value on the scale that the sampler moves on."""
        first, last = self.values[0], self.values[-1]
        match self.distribution:
            case "normal":
                return first
            case "uniform":
                return 0.0
            case "gamma" | "beta":
                return math.log(first / last)
        return math.log(first)

    def __str__(self) -> str:
        pairs = zip(PARAMETERS[self.distribution], self.values, strict=True)
        return f"{self.distribution}({', '.join(f'{name}={value:.4g}' for name, value in pairs)})"


def lognormal(median: float, sd: float) -> Prior:
    return Prior(distribution="lognormal", median=median, sd=sd)


def normal(mean: float, sd: float) -> Prior:
    return Prior(distribution="normal", mean=mean, sd=sd)


def half_normal(sd: float) -> Prior:
    return Prior(distribution="half_normal", sd=sd)


def uniform(lower: float, upper: float) -> Prior:
    return Prior(distribution="uniform", lower=lower, upper=upper)


def beta(alpha: float, beta: float) -> Prior:
    return Prior(distribution="beta", alpha=alpha, beta=beta)
