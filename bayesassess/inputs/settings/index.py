"""The [[index]] entries: what each index of abundance measures."""

from typing import Literal, Self

from pydantic import NonNegativeInt, PositiveFloat, model_validator

from ...messages import message
from .section import AgeGroups, Estimable, Section, Share, Zeros
from .years import Year


class Index(Section):
    """One series of the indices file, or one survey by age."""

    name: str
    """The name is the series' label in the indices file."""

    tracks: Literal["numbers", "biomass", "ssb", "exploitable"]
    """The index measures `numbers` (thousands), `biomass` or `ssb` (tonnes), or `exploitable` biomass, which is
    biomass as the fishery's selectivity sees it."""

    min_age: NonNegativeInt | None = None
    """This is the youngest age that the index covers. By default no age is too young. Fish below the first age of the
    catch are taken as an index of the same cohort when it recruits."""

    max_age: NonNegativeInt | None = None
    """This is the oldest age that the index covers. By default no age is too old. A survey's ages within the catch's
    plus group are summed."""

    timing: Share | None = None
    """This fraction of the year has gone when the index is measured. The default is the start of the year, or the
    time of spawning for an index of `ssb`."""

    exponent: Estimable | Literal["near_one"] = 1.0
    """The exponent is b in I = q X^b: a number, `"estimate"`, or `"near_one"`, which estimates it under a tight
    prior. A VPA takes `"near_one"` as 1. The default is `"near_one"` for a survey by age, and 1 for any other index."""

    catchability: PositiveFloat | None = None
    """This is the median of a lognormal prior on q, in the units of `tracks`. An annual stock's direct estimate
    divides the index by it. By default q has a vague prior."""

    catchability_sd: PositiveFloat = 0.2
    """This is the log sd of the prior around a stated `catchability`."""

    drift: Literal["survey", "fishery", "none"] | None = None
    """Catchability drifts slowly, as a `survey`'s may; faster, as a `fishery`'s CPUE may; or not at all. By default an
    index by age or of SSB is a survey, and any other a fishery's."""

    zeros: Zeros = "small"
    """A zero is taken as a value too `small` to detect, or as `missing`."""

    known_variance: Literal["added", "whole", "relative"] = "added"
    """An error given in `data.index_cv` or `data.index_variance` is `added` to the estimated one, is the `whole` of
    it, or gives the `relative` weights of the years."""

    omit_years: tuple[Year, ...] = ()
    """The values of these years are left out, although the file has them. By default all years are used."""

    plus_group: bool | None = None
    """If true, a survey by age counts all older fish in its oldest age. If false, that is one true age, and is left
    out where the catch has a plus group at that age. By default it is read as the catch's same age is."""

    wild_only: bool = False
    """If true, an index of recruits or younger fish does not see those of `data.hatchery_recruits`."""

    correlated: bool = True
    """If true, the errors of a survey by age are correlated between neighbouring ages within a year."""

    catchability_groups: AgeGroups | None = None
    """In a survey by age, these are the first ages of the groups that share a catchability. By default each age has
    its own."""

    sd_groups: AgeGroups | None = None
    """In a survey by age, these are the first ages of the groups that share an error sd. By default the youngest age
    has one, and the others share another."""

    exponent_groups: AgeGroups | None = None
    """In a survey by age, these are the first ages of the groups that share an estimated exponent. By default all
    ages share one."""

    @property
    def estimates_exponent(self) -> bool:
        return self.exponent in ("estimate", "near_one")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.exponent == 0:
            raise ValueError(message("exponent_is_zero"))
        if self.catchability and self.exponent != 1:
            raise ValueError(message("catchability_needs_exponent_one"))
        if self.exponent_groups and not self.estimates_exponent:
            raise ValueError(message("exponent_groups_need_estimate"))
        return self
