"""The [vpa] table."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat

from .section import ByAge, Section, Years
from .years import Year


class Vpa(Section):
    """The settings of the virtual population analysis, which is the deterministic method of a stock with ages."""

    terminal_f: Literal["recent_mean", "selectivity", "free"] | None = None
    """The last year's F is the `recent_mean` (untuned), has the recent `selectivity` at one tuned level, or is `free`
    at every age. The default is `selectivity` if there is an index, and otherwise `recent_mean`."""

    reference_years: Years = 3
    """This many fished years before the last one set its F or its selectivity."""

    selectivity: Literal["mean_of_ratios", "ratio_of_sums"] = "mean_of_ratios"
    """The recent selectivity is the mean of each year's ratios of F, or the ratio of the years' sums."""

    relative_to: Literal["largest", "oldest"] = "largest"
    """Each year's ratios divide by its `largest` F, or by that of the `oldest` free age."""

    objective: Literal["least_squares", "likelihood"] = "least_squares"
    """Under `least_squares` all indices share one error sd, and under `likelihood` each has its own."""

    ridge: Annotated[float, Field(ge=0, lt=1)] | Literal["retrospective"] = 0.0
    """This is the weight of the ridge penalty, or `"retrospective"` to choose it by Mohn's rho. Zero is no ridge."""

    ridge_penalty: Literal["f", "change_in_f", "change_in_selectivity"] = "f"
    """The ridge penalises the last year's `f`, or its `change_in_f` or `change_in_selectivity` from recent years."""

    ridge_exponent: Annotated[float, Field(ge=1, le=4)] = 2.0
    """The penalised quantity is raised to this power."""

    ridge_ages: ByAge | None = None
    """These are the penalty's weights by age. The default is 1 for each tuned F, which under `selectivity` is only
    that of the oldest free age."""

    ridge_years: tuple[NonNegativeInt, NonNegativeInt] = (3, 1)
    """A change is measured from these recent years: the earliest and the latest, counted back from the last."""

    ridge_quantity: Literal["ssb", "biomass", "numbers", "recruits", "F"] = "ssb"
    """The Mohn's rho of this quantity chooses the weight of a retrospective ridge."""

    oldest_f_ratio: PositiveFloat = 1.0
    """This is the oldest age's F over that of the age before."""

    share_f_from_age: NonNegativeInt | None = None
    """All ages from this one have one F, and are traced back together. By default the two oldest do, and younger ages
    join them if their catches are zero in three years or more."""

    start_f: tuple[PositiveFloat, ...] | None = None
    """The search starts from this F (per year) at each age but the oldest. Its solution is reported even if another
    start does better. By default the best of several starts is reported."""

    recruits_per_spawner_years: tuple[Year, Year] | None = None
    """The median recruits per spawner of these spawning years, `[first, last]`, sets the last year's recruits. By
    default those recruits come from their catch."""
