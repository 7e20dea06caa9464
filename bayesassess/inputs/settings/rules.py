"""The tables that select a rule other than FRA's usual one."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat, model_validator

from .section import OpenShare, Percent, Section, Years


class AbcScenario(Section):
    name: str
    f: Literal["f_current", "f_med", "f_max", "f_0.1"] | None = None
    spr_percent: Percent | None = None
    ssb_of_year: int | None = None
    ssb_tonnes: PositiveFloat | None = None

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if [self.f, self.spr_percent, self.ssb_of_year, self.ssb_tonnes].count(None) != 3:
            raise ValueError("a scenario takes exactly one of f, spr_percent, ssb_of_year and ssb_tonnes")
        return self


class AbcRule(Section):
    alpha: OpenShare = 0.8
    b_limit_year: int | None = None
    b_limit_tonnes: PositiveFloat | None = None
    level_series: str | None = None
    high_ssb_tonnes: PositiveFloat | None = None
    recruits_per_spawner_years: Years = 5
    scenario: Annotated[tuple[AbcScenario, ...], Field(min_length=1)] = (
        AbcScenario(name="f_current", f="f_current"),
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.b_limit_year and self.b_limit_tonnes:
            raise ValueError("give b_limit_year or b_limit_tonnes, not both")
        if len({s.name for s in self.scenario}) < len(self.scenario):
            raise ValueError("each scenario needs a name of its own")
        return self


class ProxyRule(Section):
    f: Literal["spr", "f_0.1", "f_max"] = "spr"
    spr_percent: Percent = 30.0
    limit_sb0_share: OpenShare | None = None
    ban_limit_share: Annotated[float, Field(ge=0, lt=1)] = 0.0


class IcesRule(Section):
    fbar_ages: tuple[NonNegativeInt, NonNegativeInt]
    f_msy: PositiveFloat
    b_lim_tonnes: PositiveFloat
    b_trigger_tonnes: PositiveFloat | None = None
    b_pa_tonnes: PositiveFloat | None = None
    f_msy_range: tuple[PositiveFloat, PositiveFloat] | None = None
    f_pa: PositiveFloat | None = None
    f_lim: PositiveFloat | None = None
    tac_tonnes: PositiveFloat | None = None
    tac_change_percents: tuple[Annotated[float, Field(ge=-100)], ...] = ()
    previous_advice_tonnes: PositiveFloat | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if min(self.b_trigger_tonnes or np.inf, self.b_pa_tonnes or np.inf) < self.b_lim_tonnes:
            raise ValueError("b_trigger_tonnes and b_pa_tonnes cannot be below b_lim_tonnes")
        if self.tac_change_percents and not self.tac_tonnes:
            raise ValueError("tac_change_percents needs tac_tonnes")
        return self
