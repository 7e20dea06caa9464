"""The tables that say how the stock is estimated."""

from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveFloat

from ...population.catch import Equation
from .index import Index as Index
from .section import AgeGroups, Estimable, OpenShare, Section, Zeros


class Process(Section):
    """How the stock changes and is observed. All but `catch_equation` are for the Bayesian model alone."""

    catch_equation: Equation = "pope"
    """Both methods take the catch from F by Pope's approximation, as FRA does, or by `baranov`'s equation."""

    survival_sd: Estimable = 0.1
    """This is the sd of the noise in log survival from one age to the next: a number, 0 for none, or
    `"estimate"`."""

    oldest_share_f: bool = True
    """If true, the two oldest ages have one F. False also turns off the default of `share_f_from_age`."""

    share_f_from_age: NonNegativeInt | None = None
    """All ages from this one have one F. By default it is the oldest age that an index sees, or the age that
    brings the landings to 75% (90% with no index) if that is older."""

    estimate_m: bool = False
    """If true, a multiplier of the given M is estimated, so that the intervals include what is unknown about M."""

    landings_sd: PositiveFloat = 0.05
    """This is the sd of the error in the log of each year's landings."""

    catch_zeros: Zeros = "small"
    """A zero in the catch at age is taken as too `small` to detect, or as `missing`."""

    composition_sd_groups: AgeGroups | None = None
    """These are the first ages of the groups that share an error of the catch at age. By default the youngest,
    the middle and the oldest ages each have one."""

    year_effects: bool = True
    """If true, a moulting stock has yearly survey errors, survival shocks and autocorrelated year classes."""

    survival_effect: bool | None = None
    """If true, survival has a persistent yearly effect that all ages share. It needs ages and an index. By default it
    is on where an index has two or more ages, since only such an index shows how fast cohorts thin out."""

    catchability_drift: bool = True
    """If true, each index's catchability follows a random walk, as its own `drift` key says."""

    heavy_tailed_f: bool = True
    """If true, the yearly steps of log F follow Student's t, so that F can jump. If false, they are normal."""

    heavy_tails: bool = False
    """If true, the errors of the log indices follow Student's t, whose degrees of freedom are estimated."""


class Sampler(Section):
    """How hard the sampler tries. None of these keys changes the posterior."""

    chains: Annotated[int, Field(ge=2, le=64)] = 4
    """This is the number of chains."""

    tune: Annotated[int, Field(ge=10, le=100_000)] = 400
    """Each chain of the first attempt tunes for this many steps."""

    draws: Annotated[int, Field(ge=10, le=100_000)] = 1000
    """Each chain of the first attempt gives this many draws."""

    thin: Annotated[int, Field(ge=1, le=20)] | None = None
    """Each chain makes this many moves for every draw that it keeps. By default it is 1. Models that mix more slowly
    have more: 2 with a survival effect, or else 4 where M is estimated."""

    target_accept: OpenShare = 0.9
    """The sampler aims at this rate of acceptance. A higher one means smaller steps."""

    max_attempts: Annotated[int, Field(ge=1, le=6)] = 4
    """A run that has not converged tries harder, up to this many attempts in all."""
