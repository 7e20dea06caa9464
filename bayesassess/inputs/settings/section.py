"""What every table of a model file shares."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, NonNegativeFloat

from ..limits import MAX_YEARS


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("true or false is not a number")
    return value


type Keys = dict[str, Any]  # as TOML or JSON gives them, before validation

Share = Annotated[float, Field(ge=0, le=1)]

OpenShare = Annotated[float, Field(gt=0, lt=1)]

Percent = Annotated[float, Field(gt=0, lt=100)]

Years = Annotated[int, Field(ge=1, le=MAX_YEARS)]

Replicates = Annotated[int, Field(ge=1, le=1_000_000)]

ByAge = tuple[NonNegativeFloat, ...]

Source = Annotated[str | float | tuple[float, ...], BeforeValidator(_not_boolean)]

Estimable = Annotated[NonNegativeFloat | Literal["estimate"], BeforeValidator(_not_boolean)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
