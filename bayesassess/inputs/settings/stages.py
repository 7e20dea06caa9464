"""The [stages] table of a moulting stock."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from .section import Section, Share


class Category(Section):
    name: str
    sex: str
    weight: Annotated[dict[str, PositiveFloat], Field(min_length=1)]
    natural_mortality: PositiveFloat
    months_to_season: Annotated[float, Field(ge=0, le=12)]
    unlanded_years: NonNegativeInt = 0
    spawns: bool = False
    catch_factor: PositiveFloat = 1.0
    interim_catch: Literal["f_current", "regression"] = "f_current"


class Moult(Section):
    sex: str
    instar: PositiveInt
    terminal_share: Share = 0.0
    rate: PositiveFloat | None = None
    rate_f: NonNegativeFloat | None = None


class CohortModel(Section):
    leave_out: tuple[str, ...] = ()
    bootstrap: Annotated[int, Field(ge=0, le=10_000)] = 1000


class Stages(Section):
    category: Annotated[tuple[Category, ...], Field(min_length=1)]
    moult: tuple[Moult, ...]
    recruit_instar: dict[str, PositiveInt]
    forecast_instar: PositiveInt
    first_instar: PositiveInt
    terminal_mortality: PositiveFloat
    moulting_mortality: PositiveFloat
    rates_from_year: int | None = None
    net_change_year: int | None = None
    discard_survival: Share = 0.5
    cohort_model: CohortModel | None = None
