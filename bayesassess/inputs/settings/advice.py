"""The [projection] and [harvest_rule] tables."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from ...messages import message
from .section import ByAge, OpenShare, Replicates, Section, Share, Years
from .years import Year

Beta = Annotated[float, Field(ge=0, le=5)]  # so that a percentage is refused


class ForecastError(Section):
    """The error of the SSB forecast that catches are set from: slope x the true SSB + a normal error."""

    slope: PositiveFloat = 1.0
    """The forecast is on average this multiple of the true SSB. The default has no bias."""
    sd_tonnes: NonNegativeFloat
    """This is the standard deviation of the forecast's normal error, in tonnes."""
    floor_tonnes: PositiveFloat = 1.0
    """A forecast that is not positive is replaced by this SSB, in tonnes."""


class FleetScenario(Section):
    """A further scenario: current F, with the partial F of some fleets multiplied from the ABC year on."""

    name: Annotated[str, Field(min_length=1)]
    """The scenario has this name in the tables."""
    f_multipliers: Annotated[dict[str, Beta], Field(min_length=1)]
    """Each named fleet's F is multiplied by its value, as in `{ trawl = 0.5 }`. Other fleets keep their current F."""


class Projection(Section):
    """What the future is assumed to be like. Lists by age are for the ages of the last year."""

    years: Years = 12
    """The projection runs for this many years after the last catch."""
    interim_years: NonNegativeInt = 1
    """This many years are fished at current F before the rule starts. The next one is the ABC year."""
    replicates: Replicates = 10_000
    """This many futures are simulated for each scenario."""
    biology_years: Years = 3
    """The future's weights, maturity and M are the means of this many last years."""
    weight_at_age: ByAge | None = None
    """These future weights, in `data.weight_unit`, replace the recent means. Catch weights keep their ratio to them."""
    catch_weight_at_age: ByAge | None = None
    """These future weights in the catch, in `data.weight_unit`, replace the recent means."""
    selectivity: ByAge | None = None
    """Fmsy and current F take this shape by age, and current F keeps its %SPR. By default it is that of current F."""
    f_current_years: Years = 3
    """Current F is the mean of this many last fished years."""
    f_current: ByAge | None = None
    """This F by age, per year, is current F outright."""
    noise: Literal["lognormal", "resample", "backward"] = "lognormal"
    """Future recruit deviations are `lognormal`, or `resample` past ones, or resample them `backward` in blocks."""
    block_years: Years = 5
    """Backward resampling takes blocks of this many years."""
    recruits: dict[Year, NonNegativeFloat] = {}
    """These years' recruits, hatchery fish included, are known or assumed: `{ 2025 = 3000 }`, in `data.catch_unit`."""
    releases: NonNegativeFloat | dict[Year, NonNegativeFloat] = 0.0
    """This many hatchery fish are released, in `data.catch_unit`: one number for every year, or a table by the year
    in which they recruit."""
    release_efficiency: Annotated[tuple[NonNegativeFloat, ...], Field(min_length=1)] | None = None
    """One of these shares is drawn each year, and that share of the released fish recruits. By default they are the
    data's hatchery recruits over releases in the last ten years that have both, or 1 if there are none."""
    error_sd: NonNegativeFloat | None = None
    """This is the log sd of the shortcut manager's error in SSB. By default it is the posterior's, in the last year."""
    error_persistence: Annotated[float, Field(ge=0, lt=1)] = 0.7
    """This is the correlation between the shortcut manager's errors in successive years."""
    regime: str | None = None
    """The reference points have this recruitment regime, and so has the future until `recruitment.regimes` starts
    another. By default it is that of the last assessed year."""
    forecast_error: ForecastError | None = None
    """Catches are set from a forecast of the SSB with this error. By default they are set from the true stock."""
    fleet_scenario: tuple[FleetScenario, ...] = ()
    """Each entry adds a scenario in which some fleets fish more or less than they do now."""

    @model_validator(mode="after")
    def _reaches_the_rule(self) -> Self:
        if self.interim_years >= self.years:
            raise ValueError(message("projection_ends_before_rule"))
        return self


class HarvestRule(Section):
    """FRA's harvest control rule, its goals, and the limits on catch that apply under every rule."""

    betas: Annotated[tuple[Beta, ...], Field(min_length=1)] = tuple(n / 10 for n in range(10, -1, -1))
    """The tables have a row for each of these multiples of Fmsy."""
    beta: Beta = 0.8
    """This multiple of Fmsy gives the ABC."""
    beta_step: Annotated[float, Field(ge=0.001, le=0.5)] = 0.01
    """The largest β that meets the goal is found to this step."""
    p_star: OpenShare = 0.4
    """The P* catch allows this probability of overfishing, from 0 to 1."""
    p_star_sd: Annotated[float, Field(ge=0, le=3)] | None = None
    """The P* catch takes the overfishing limit as lognormal about its median, with this log sd. By default the
    limit has the spread of the replicates."""
    limit_goal_year: Year | None = None
    """The largest β must also keep the SSB above the limit in this year. By default there is no such goal."""
    goal_year: Year | None = None
    """The SSB is to be above the target in this year. By default it is ten years after the ABC year, or the last."""
    goal_probability: OpenShare = 0.5
    """A goal is met when its probability is at least this, from 0 to 1."""
    advice_years: Years = 1
    """An ABC stands for this many years, in tonnes, before the rule sets another."""
    fixed_catch: dict[Year, NonNegativeFloat] = {}
    """These tonnes are caught in these years in every scenario, as in `{ 2025 = 1900 }`. Zero is a closure."""
    beta_by_year: dict[Year, Beta] = {}
    """These values replace every row's β in those years of the rule."""
    max_increase: NonNegativeFloat | None = None
    """The catch may rise by at most this share of last year's: 0.1 is 10%. By default there is no cap."""
    max_decrease: Share | None = None
    """The catch may fall by at most this share of last year's: 0.1 is 10%. By default there is no cap."""
    closure_overrides_cap: bool = True
    """A rule that gives zero closes the fishery. With false, `max_decrease` keeps it open, as in frasyr."""
    reserve: Share = 0.0
    """This share of the ABC is left uncaught."""
    carry_over: Share = 0.0
    """What is left uncaught is added to next year's catch, up to this share of the ABC."""
    carry_over_tonnes: NonNegativeFloat | None = None
    """What is left uncaught is added to next year's catch, up to these tonnes."""
