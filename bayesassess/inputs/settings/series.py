"""Tables that are only shown, or compared with."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from .section import Percent, Section


class ShownSeries(Section):
    title: Annotated[str, Field(min_length=1)]
    title_ja: str | None = None
    table: str
    axis: Literal["year", "age"] = "year"
    unit: str = ""
    unit_ja: str | None = None
    stacked: bool = False
    compare_with: (
        Literal["ssb_tonnes", "biomass_tonnes", "recruits_thousands", "catch_tonnes", "f_over_fmsy"] | None
    ) = None


class EarlierAdvice(Section):
    """An earlier year's ABC, to be worked out again on today's estimate of that year's stock."""

    year: int
    abc_tonnes: PositiveFloat | None = None
    f: Literal["f_current", "f_med", "f_max", "f_0.1"] | None = None
    spr_percent: Percent | None = None
    f_years: tuple[int, int] | None = None
    f_multiple: PositiveFloat = 1.0

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if [self.f, self.spr_percent, self.f_years].count(None) != 2:
            raise ValueError("it takes exactly one of f, spr_percent and f_years")
        return self
