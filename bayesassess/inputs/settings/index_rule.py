"""The [index_rule] table: FRA's Type 2 rule."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from ...messages import message
from ...population.index_rule import Level, Type2
from .section import OpenShare, Section, Share, Years
from .years import Year


class IndexRule(Section):
    """The tuning of the rule, for a stock with `life_cycle = "index"` and for the `index_rule` manager."""

    index: str | None = None
    """The `index_rule` manager reads this series. By default it reads the first index of the whole stock that is
    still kept up."""
    target_level: OpenShare = 0.8
    """The target is this level of the index, on a scale from 0 to 1."""
    limit_share: OpenShare = 0.7
    """The limit is this share of the target level."""
    ban_share: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The ban level is this share of the target level."""
    delta: tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat] = (0.5, 0.4, 0.4)
    """These set how fast the catch follows the level, how much faster it does below the limit, and how much a noisy
    index adds to that."""
    beta: PositiveFloat = 1.0
    """The ABC is multiplied by this."""
    catch_years: Years = 5
    """The recent mean catch is of this many years, up to the last landings."""
    level: Level = "normal"
    """The level is the last index's place in a normal distribution of all years (`normal`), the same with a mean of
    three years (`smoothed_last`, `smoothed_series`), its rank (`empirical`) or its place in the range (`range`)."""
    levels_until: Year | None = None
    """The index's mean and sd come from the years up to this one. By default they come from all years."""
    max_change: Share | None = None
    """The ABC differs from the last catch by at most this share of it. By default there is no cap."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ban_share >= self.limit_share:
            raise ValueError(message("ban_share_not_below_limit"))
        if self.levels_until and self.level != "normal":
            raise ValueError(message("levels_until_needs_normal"))
        return self

    def formula(self, years: np.ndarray) -> Type2:
        """Return the rule, for series that begin with these years."""
        return Type2(
            target=self.target_level,
            limit=self.limit_share * self.target_level,
            ban=self.ban_share * self.target_level,
            delta=self.delta,
            beta=self.beta,
            catch_years=self.catch_years,
            level=self.level,
            reference_years=int((years <= self.levels_until).sum()) if self.levels_until else None,
            max_change=self.max_change,
        )
