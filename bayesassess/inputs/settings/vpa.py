"""The [vpa] table."""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from .section import Section, Years


class Vpa(Section):
    terminal_f: Literal["recent_mean", "selectivity", "free"] | None = None
    reference_years: Years = 3
    selectivity: Literal["mean_of_ratios", "ratio_of_sums"] = "mean_of_ratios"
    relative_to: Literal["largest", "oldest"] = "largest"
    objective: Literal["least_squares", "likelihood"] = "least_squares"
    ridge: Annotated[float, Field(ge=0, lt=1)] = 0.0
    oldest_f_ratio: PositiveFloat = 1.0
    start_f: tuple[PositiveFloat, ...] | None = None
    recruits_per_spawner_years: tuple[int, int] | None = None
