"""Priors as data: they can be printed, written in a model file and changed without compiling."""

import math
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, PositiveFloat, model_validator

Family = Literal["normal", "lognormal", "half_normal", "gamma", "beta", "uniform"]
PARAMETERS: dict[Family, tuple[str, ...]] = {
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sd"),
    "half_normal": ("sd",),
    "gamma": ("shape", "rate"),
    "beta": ("alpha", "beta"),
    "uniform": ("lower", "upper"),
}
REAL, POSITIVE = (-math.inf, math.inf), (0.0, math.inf)


class Prior(BaseModel):
    """A distribution and its parameters. A lognormal's `sd` is on the log scale."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    distribution: Family
    mean: float | None = None
    median: PositiveFloat | None = None
    sd: PositiveFloat | None = None
    shape: PositiveFloat | None = None
    rate: PositiveFloat | None = None
    alpha: PositiveFloat | None = None
    beta: PositiveFloat | None = None
    lower: float | None = None
    upper: float | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = PARAMETERS[self.distribution]
        if set(self.model_dump(exclude_none=True)) != {"distribution", *needed}:
            raise ValueError(f"a {self.distribution} prior takes exactly {' and '.join(needed)}")
        if self.support[0] >= self.support[1]:
            raise ValueError("lower must be below upper")
        return self

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(getattr(self, name) for name in PARAMETERS[self.distribution])

    @property
    def support(self) -> tuple[float, ...]:
        return {"normal": REAL, "beta": (0.0, 1.0), "uniform": self.values}.get(self.distribution, POSITIVE)

    @property
    def unconstrained_centre(self) -> float:
        """A typical value on the scale that the sampler moves on."""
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


def uniform(lower: float, upper: float) -> Prior:
    return Prior(distribution="uniform", lower=lower, upper=upper)


def beta(alpha: float, beta: float) -> Prior:
    return Prior(distribution="beta", alpha=alpha, beta=beta)
