"""What every table of a model file shares."""

from typing import Annotated, Any, Literal, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    ValidationInfo,
    field_validator,
)

from ...messages import message
from ..limits import MAX_YEARS

type Keys = dict[str, Any]  # as TOML or JSON gives them, before validation

Share = Annotated[float, Field(ge=0, le=1)]

OpenShare = Annotated[float, Field(gt=0, lt=1)]

Percent = Annotated[float, Field(gt=0, lt=100)]

Years = Annotated[int, Field(ge=1, le=MAX_YEARS)]

Replicates = Annotated[int, Field(ge=1, le=1_000_000)]

ByAge = tuple[NonNegativeFloat, ...]

Source = str | float | tuple[float, ...]

Estimable = NonNegativeFloat | Literal["estimate"]

# The first age of each group. Younger ages than the first join that group.
AgeGroups = Annotated[
    tuple[NonNegativeInt, ...], Field(min_length=1), AfterValidator(lambda ages: tuple(sorted({*ages})))
]

Zeros = Literal["small", "missing"]


class Section(BaseModel):
    """A table of the model file. The docstring under each key is its entry in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_not_one(cls, value: object, info: ValidationInfo) -> object:
        """Refuse true or false for a number, which pydantic would take as 1 or 0."""
        annotation = cls.model_fields[str(info.field_name)].annotation
        is_switch = bool in (annotation, *get_args(annotation))
        if isinstance(value, bool) and not is_switch:
            raise ValueError(message("boolean_is_no_number"))
        return value
