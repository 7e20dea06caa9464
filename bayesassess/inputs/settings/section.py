"""What every table of a model file shares."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
)

from ...messages import message
from ..limits import MAX_YEARS


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(message("boolean_is_no_number"))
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

# The first age of each group. Younger ages than the first join that group.
AgeGroups = Annotated[
    tuple[NonNegativeInt, ...], Field(min_length=1), AfterValidator(lambda ages: tuple(sorted({*ages})))
]

Zeros = Literal["small", "missing"]


class Section(BaseModel):
    """A table of the model file. The docstring under each key is its entry in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)
