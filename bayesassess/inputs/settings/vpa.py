"""The [vpa] table."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat

from .section import ByAge, Section, Years
from .years import Year


class Vpa(Section):
    terminal_f: Literal["recent_mean", "selectivity", "free"] | None = None
    reference_years: Years = 3
    selectivity: Literal["mean_of_ratios", "ratio_of_sums"] = "mean_of_ratios"
    relative_to: Literal["largest", "oldest"] = "largest"
    objective: Literal["least_squares", "likelihood"] = "least_squares"
    ridge: Annotated[float, Field(ge=0, lt=1)] | Literal["retrospective"] = 0.0
    ridge_penalty: Literal["f", "change_in_f", "change_in_selectivity"] = "f"
    ridge_exponent: Annotated[float, Field(ge=1, le=4)] = 2.0
    ridge_ages: ByAge | None = None
    ridge_years: tuple[NonNegativeInt, NonNegativeInt] = (3, 1)
    ridge_quantity: Literal["ssb", "biomass", "numbers", "recruits", "F"] = "ssb"
    oldest_f_ratio: PositiveFloat = 1.0
    start_f: tuple[PositiveFloat, ...] | None = None
    recruits_per_spawner_years: tuple[Year, Year] | None = None
