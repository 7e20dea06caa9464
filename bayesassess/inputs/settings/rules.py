"""The tables that select a rule other than FRA's usual one."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, model_validator

from ...messages import message
from .section import OpenShare, Percent, Section, Years
from .years import Year


class AbcScenario(Section):
    """One [[abc_rule.scenario]]. It has a name, and exactly one of the other keys."""

    name: str
    """The scenario has this name in the tables and figures."""
    f: Literal["f_current", "f_med", "f_max", "f_0.1"] | None = None
    """The limit F is this reference F."""
    spr_percent: Percent | None = None
    """The limit F leaves this percentage of the unfished SSB per recruit."""
    ssb_of_year: Year | None = None
    """The limit F brings the mean SSB of the last projected year to this past year's, as the same fit estimates it."""
    ssb_tonnes: PositiveFloat | None = None
    """The limit F brings the mean SSB of the last projected year to this many tonnes."""

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        bases = [self.f, self.spr_percent, self.ssb_of_year, self.ssb_tonnes]
        if sum(basis is not None for basis in bases) != 1:
            raise ValueError(message("scenario_needs_one_basis"))
        return self


class AbcRule(Section):
    """The [abc_rule] table, whose presence selects FRA's earlier rule. A moulting stock needs it."""

    alpha: OpenShare = 0.8
    """Each scenario's target F is this share of its limit F."""
    b_limit_year: Year | None = None
    """Blimit is this year's SSB, as the fit estimates it. With neither this nor `b_limit_tonnes`, it is the limit of
    [reference_points]."""
    b_limit_tonnes: PositiveFloat | None = None
    """Blimit is this SSB, in tonnes, in place of that of `b_limit_year`."""
    level_series: str | None = None
    """The stock level is set by thirds of the highest value of the [[series]] with this title. By default the SSB
    sets it."""
    high_ssb_tonnes: PositiveFloat | None = None
    """Recruits stop rising at this SSB, in tonnes, and the stock level is high from it. By default it is the 90th
    percentile of the past years' SSB."""
    recruits_per_spawner_years: Years = 5
    """Future recruits per spawner are the median of this many years before the last, in the projected regime."""
    scenario: Annotated[tuple[AbcScenario, ...], Field(min_length=1)] = (
        AbcScenario(name="f_current", f="f_current"),
    )
    """Each of these scenarios gets a limit and a target ABC, and the first is the headline. By default there is one,
    at current F."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.b_limit_year and self.b_limit_tonnes:
            raise ValueError(message("b_limit_given_twice"))
        if len({scenario.name for scenario in self.scenario}) < len(self.scenario):
            raise ValueError(message("scenario_names_repeat"))
        return self


class ProxyRule(Section):
    """The [proxy_rule] table, whose presence selects FRA's Type 1B rule."""

    f: Literal["spr", "f_0.1", "f_max"] = "spr"
    """This F stands in for Fmsy. `spr` is the F at `spr_percent`."""
    spr_percent: Percent = 30.0
    """With `f = "spr"`, the proxy F leaves this percentage of the unfished SSB per recruit."""
    limit_sb0_share: OpenShare | None = None
    """The limit is this share of the unfished SSB. By default it is the lowest SSB on record."""
    ban_limit_share: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The ban level is this share of the limit."""


class IcesRule(Section):
    """The [ices_rule] table, whose presence selects ICES's MSY rule. Every F is a mean over `fbar_ages`, per year."""

    fbar_ages: tuple[NonNegativeInt, NonNegativeInt]
    """Fbar is the unweighted mean F from the first of these ages to the second."""
    f_msy: PositiveFloat
    """The rule advises this F when the SSB is at or above MSY Btrigger."""
    b_lim_tonnes: PositiveFloat
    """This SSB, in tonnes, is Blim."""
    b_trigger_tonnes: PositiveFloat | None = None
    """This SSB, in tonnes, is MSY Btrigger. By default it is Bpa."""
    b_pa_tonnes: PositiveFloat | None = None
    """This SSB, in tonnes, is Bpa. By default it is Blim × exp(1.645 sd), where the sd is that of the last log SSB,
    and at least 0.2."""
    f_msy_range: tuple[PositiveFloat, PositiveFloat] | None = None
    """The catch scenarios have rows for these lower and upper ends of the range of Fmsy."""
    f_pa: PositiveFloat | None = None
    """The catch scenarios have a row for this Fpa."""
    f_lim: PositiveFloat | None = None
    """The catch scenarios have a row for this Flim."""
    tac_tonnes: PositiveFloat | None = None
    """Each catch scenario is compared with this TAC in force, in tonnes. It does not set any year's catch, which
    `harvest_rule.fixed_catch` does."""
    tac_change_percents: tuple[Annotated[float, Field(ge=-100)], ...] = ()
    """The catch scenarios have a row for each of these percentage changes in the TAC."""
    previous_advice_tonnes: PositiveFloat | None = None
    """Each catch scenario is compared with this last advice, in tonnes."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if any(level and level < self.b_lim_tonnes for level in (self.b_trigger_tonnes, self.b_pa_tonnes)):
            raise ValueError(message("trigger_below_blim"))
        if self.tac_change_percents and not self.tac_tonnes:
            raise ValueError(message("tac_changes_need_tac"))
        return self
