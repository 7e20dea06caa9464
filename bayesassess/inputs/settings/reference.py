"""The [reference_points] table."""

from typing import Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from ...messages import message
from ...population.catch import Equation
from .section import ByAge, OpenShare, Percent, Replicates, Section, Years


class AdoptedPoints(Section):
    """The reference points that managers have fixed. The rule uses the fit's estimate of any that is left out."""

    sb_msy_tonnes: PositiveFloat | None = None
    """This SSB, in tonnes, is the target."""
    sb_limit_tonnes: PositiveFloat | None = None
    """This SSB, in tonnes, is the limit, below which the rule lowers F."""
    sb_ban_tonnes: NonNegativeFloat | None = None
    """This SSB, in tonnes, is the ban level, at which the rule closes the fishery."""
    sb0_tonnes: PositiveFloat | None = None
    """This unfished SSB, in tonnes, is shown beside the estimate, and the curves' steepness refers to it."""
    msy_tonnes: PositiveFloat | None = None
    """This MSY, in tonnes a year, is shown beside the estimate."""
    f_msy: ByAge | None = None
    """This F at age, per year, is Fmsy. It is also the future's selectivity, unless `projection.selectivity` is set."""
    spr_at_f_msy_percent: Percent | None = None
    """Each past year's F is compared with Fmsy by way of this %SPR. By default it is the %SPR of Fmsy."""


class ReferencePoints(Section):
    """How the reference points are found, and which of them managers have fixed."""

    limit_msy_share: OpenShare = 0.6
    """The limit is the long-run SSB at the F above Fmsy that yields this share of MSY."""
    ban_msy_share: OpenShare = 0.1
    """The ban level is the long-run SSB at the F above Fmsy that yields this share of MSY."""
    other_msy_shares: tuple[OpenShare, ...] = ()
    """The SSB is also reported at each of these shares of MSY."""
    spr_percents: tuple[Percent, ...] = (30.0, 40.0, 50.0)
    """The table of reference F has a row for each of these %SPR."""
    equilibrium_years: Years | None = None
    """The simulation that finds MSY runs for this many years. By default it is 20 generations, from 50 to 200 years."""
    replicates: Replicates = 10_000
    """The simulation that finds MSY has this many replicates, which are shared among the draws."""
    pooled: bool = False
    """If true, one Fmsy maximises the mean catch over all draws or curves, and has no interval. By default each
    draw has its own."""
    yield_equation: Equation | None = None
    """Yield per recruit alone uses this catch equation. By default it is `process.catch_equation`."""
    adopted: AdoptedPoints = AdoptedPoints()
    """The rule uses these fixed values in place of the fit's estimates."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.ban_msy_share >= self.limit_msy_share:
            raise ValueError(message("ban_msy_share_not_below_limit"))
        ban = self.adopted.sb_ban_tonnes
        limit = self.adopted.sb_limit_tonnes
        if ban and limit and ban >= limit:
            raise ValueError(message("adopted_ban_not_below_limit"))
        return self
