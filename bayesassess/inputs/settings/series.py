"""Tables that are only shown, or compared with."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from ...messages import message
from .section import Percent, Section
from .years import Year


class ShownSeries(Section):
    """One [[series]] entry: a table that the report only draws, such as the catch by gear."""

    title: Annotated[str, Field(min_length=1)]
    """The figure has this caption."""
    title_ja: str | None = None
    """The Japanese report has this caption. By default it has `title`."""
    table: str
    """The values are in this file, which is named as in [data]."""
    axis: Literal["year", "age"] = "year"
    """The table runs by year or by age."""
    unit: str = ""
    """The vertical axis has this label. By default it has none."""
    unit_ja: str | None = None
    """The Japanese report has this label on the vertical axis. By default it has `unit`."""
    stacked: bool = False
    """True draws stacked areas in place of lines."""
    compare_with: (
        Literal["ssb_tonnes", "biomass_tonnes", "recruits_thousands", "catch_tonnes", "f_over_fmsy"] | None
    ) = None
    """This quantity of `summary.csv` is drawn beside the series, as for past assessments. Years after the data are
    means under the rule. By default the series stands alone."""


class EarlierAdvice(Section):
    """An earlier year's ABC, to be worked out again on today's estimate of that year's stock."""

    year: Year
    """The advice was for this year."""
    abc_tonnes: PositiveFloat | None = None
    """The ABC that was first given, in tonnes, is shown beside the new one."""
    f: Literal["f_current", "f_med", "f_max", "f_0.1"] | None = None
    """The advice used this reference F. An entry takes exactly one of `f`, `spr_percent` and `f_years`."""
    spr_percent: Percent | None = None
    """The advice used the F that leaves this percentage of the unfished SSB per recruit."""
    f_years: tuple[Year, Year] | None = None
    """The advice used the mean F of these years, `[first, last]`."""
    f_multiple: PositiveFloat = 1.0
    """That F is multiplied by this number."""

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if [self.f, self.spr_percent, self.f_years].count(None) != 2:
            raise ValueError(message("earlier_advice_needs_one_f"))
        return self
