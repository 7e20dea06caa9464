"""The [reference_points] table."""

from typing import Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from ...population.catch import Equation
from .section import ByAge, OpenShare, Percent, Replicates, Section, Years


class AdoptedPoints(Section):
    sb_msy_tonnes: PositiveFloat | None = None
    sb_limit_tonnes: PositiveFloat | None = None
    sb_ban_tonnes: NonNegativeFloat | None = None
    sb0_tonnes: PositiveFloat | None = None
    msy_tonnes: PositiveFloat | None = None
    f_msy: ByAge | None = None
    spr_at_f_msy_percent: Percent | None = None


class ReferencePoints(Section):
    limit_msy_share: OpenShare = 0.6
    ban_msy_share: OpenShare = 0.1
    other_msy_shares: tuple[OpenShare, ...] = ()
    spr_percents: tuple[Percent, ...] = (30.0, 40.0, 50.0)
    equilibrium_years: Years | None = None
    replicates: Replicates = 10_000
    pooled: bool = False
    yield_equation: Equation | None = None
    adopted: AdoptedPoints = AdoptedPoints()

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.ban_msy_share >= self.limit_msy_share:
            raise ValueError("ban_msy_share must be below limit_msy_share")
        ban, limit = self.adopted.sb_ban_tonnes, self.adopted.sb_limit_tonnes
        if ban and limit and ban >= limit:
            raise ValueError("adopted sb_ban_tonnes must be below sb_limit_tonnes")
        return self
