"""The [stages] table of a moulting stock."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt, model_validator

from ...messages import message
from .section import Section, Share
from .years import Year


class Category(Section):
    """One [[stages.category]] entry: a group of stages that is landed together."""

    name: str
    """The category has this name in `data.catch_by_category`."""
    sex: str
    """Its animals are of this sex, which is one of those in `recruit_instar`."""
    weight: Annotated[dict[str, PositiveFloat], Field(min_length=1)]
    """These are its stages, each with its mean weight in `data.weight_unit`, as in `{ male_12_terminal = 373 }`."""
    natural_mortality: PositiveFloat
    """This M, per year, acts between the survey and the season."""
    months_to_season: Annotated[float, Field(ge=0, le=12)]
    """This many months pass between the survey and the season."""
    unlanded_years: NonNegativeInt = 0
    """An animal is discarded for this many years in its stage before it is landed."""
    spawns: bool = False
    """True counts the category in the SSB."""
    catch_factor: PositiveFloat = 1.0
    """The catch that an F gives is multiplied by this factor."""
    interim_catch: Literal["f_current", "regression"] = "f_current"
    """A last season whose catch is not yet known is fished at current F, or by a regression of catch on biomass."""


class Moult(Section):
    """One [[stages.moult]] entry: the moult out of one instar."""

    sex: str
    """The moult is of this sex."""
    instar: PositiveInt
    """The moult leads out of this instar."""
    terminal_share: Share = 0.0
    """For this share of the animals, the moult is their last. By default it is for none."""
    rate: PositiveFloat | None = None
    """The next survey finds this many animals for each one in the instar. By default it is fitted by least squares."""
    rate_f: NonNegativeFloat | None = None
    """The rate includes this F, per year, and then responds to F. By default it does not respond."""


class CohortModel(Section):
    """The [stages.cohort_model] table, whose presence adds the maximum-likelihood cohort model."""

    leave_out: tuple[str, ...] = ()
    """These terminal stages are taken as surveyed. By default all are modelled."""
    bootstrap: Annotated[int, Field(ge=0, le=10_000)] = 1000
    """Its intervals come from this many bootstrap replicates."""


class Stages(Section):
    """The life cycle of a moulting stock. Stages are named like `male_12` and `male_12_terminal`."""

    category: Annotated[tuple[Category, ...], Field(min_length=1)]
    """Each entry is a group of stages that is landed together."""
    moult: tuple[Moult, ...]
    """Each entry is the moult out of one instar. A moult that is not listed is never terminal."""
    recruit_instar: dict[str, PositiveInt]
    """The direct method's projection starts at this instar, which is given for each sex."""
    forecast_instar: PositiveInt
    """The direct method forecasts recruits from the survey's instars, down to this one."""
    first_instar: PositiveInt
    """The Bayesian model starts at this instar."""
    terminal_mortality: PositiveFloat
    """This M, per year, acts after the terminal moult."""
    moulting_mortality: PositiveFloat
    """YPR and %SPR take this M, per year, for animals that still moult."""
    rates_from_year: Year | None = None
    """The forecast of recruits uses the surveys from this year on. By default it uses all."""
    net_change_year: Year | None = None
    """From this year the survey has an estimated efficiency of its own. By default the net never changed."""
    discard_survival: Share = 0.5
    """YPR and %SPR take this share of the discarded animals to survive."""
    cohort_model: CohortModel | None = None
    """This table adds the maximum-likelihood cohort model, which by default is not run."""

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        moults = [f"{moult.sex}_{moult.instar}" for moult in self.moult]
        if repeated := [name for name in moults if moults.count(name) > 1]:
            raise ValueError(message("moult_is_given_twice", stage=repeated[0]))
        return self
