"""The [index_rule] table: FRA's Type 2 rule."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from ...population.index_rule import Level, Type2
from .section import OpenShare, Section, Share, Years


class IndexRule(Section):
    index: str | None = None
    target_level: OpenShare = 0.8
    limit_share: OpenShare = 0.7
    ban_share: Annotated[float, Field(ge=0, lt=1)] = 0.0
    delta: tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat] = (0.5, 0.4, 0.4)
    beta: PositiveFloat = 1.0
    catch_years: Years = 5
    level: Level = "normal"
    levels_until: int | None = None
    max_change: Share | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ban_share >= self.limit_share:
            raise ValueError("ban_share must be below limit_share")
        if self.levels_until and self.level != "normal":
            raise ValueError('levels_until needs level = "normal"')
        return self

    def formula(self, years: np.ndarray) -> Type2:
        """The rule, for series that begin with these years."""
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
