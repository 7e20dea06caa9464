"""The tables that say how the stock is estimated."""

from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveFloat

from ...population.catch import Equation
from .index import Index as Index
from .section import AgeGroups, Estimable, OpenShare, Section, Zeros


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
