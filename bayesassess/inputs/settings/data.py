"""The [data] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...messages import message
from .section import Section, Source

MAX_FLEETS = 50
# One reference, several, or a name for each.
IndexFiles = str | tuple[str, ...] | dict[str, str]
CountUnit = Literal[
    "ones",
    "hundreds",
    "thousands",
    "ten thousands",
    "hundred thousands",
    "millions",
    "ten millions",
    "hundred millions",
    "billions",
]
MassUnit = Literal["kg", "tonnes", "hundred tonnes", "kilotonnes", "ten thousand tonnes", "million tonnes"]


class Fleet(Section):
    """One [[data.fleet]] entry: a part of the catch that the results show on its own."""

    name: Annotated[str, Field(min_length=1)]
    """The fleet has this name in the results and in scenarios."""
    catch_at_age: str | None = None
    """This table has the fleet's numbers caught, by year and age, in `catch_unit`. Where `data.catch_at_age` gives the
    total, one fleet may leave it out, and then takes what the others leave."""
    catch_weight_at_age: Source | None = None
    """The mean weight of the fleet's catch, in `weight_unit`, is a file, a number or a list by age. By default it is
    that of the whole catch."""
    discards: bool = False
    """True marks this part of the catch as dead discards, and the default as landings."""


class Data(Section):
    """The [data] table: where each input is, and its units. Paths are relative to the model file."""

    catch_at_age: str | None = None
    """This table has the numbers caught, by year and age, in `catch_unit`. By default it is the sum of the fleets."""
    weight_at_age: Source | None = None
    """The mean weight in the stock, in `weight_unit`, is a file, a number or a list by age. By default it is the mean
    weight in the catch."""
    catch_weight_at_age: Source | None = None
    """The mean weight in the catch, in `weight_unit`, is a file, a number or a list by age. By default it is the mean
    of the fleets' weights, or else the weight in the stock."""
    maturity: Source | None = None
    """The proportion mature, from 0 to 1, is a file, a number or a list by age."""
    natural_mortality: Source | None = None
    """M, per year, is a file, a number or a list by age."""
    f_before_spawning: Source | None = None
    """This fraction of the year's F acts before spawning. It is a file, a number or a list by age, and 0 by default."""
    m_before_spawning: Source | None = None
    """This fraction of the year's M acts before spawning. It is a file, a number or a list by age, and 0 by default."""
    indices: IndexFiles | None = None
    """The indices of abundance are one file, a list of files, or a name for each file, as in
    `{ spring = "smb.csv", autumn = "smh.csv" }`. By default the stock has none."""
    index_cv: IndexFiles | None = None
    """The known error of each index value is given as a CV, laid out as `indices`. By default none is known."""
    index_variance: IndexFiles | None = None
    """The known error of each index value is given as the variance of its log, laid out as `indices`. It stands in
    place of `index_cv`."""
    fleet: Annotated[tuple[Fleet, ...], Field(max_length=MAX_FLEETS)] | None = None
    """Each [[data.fleet]] entry is one part of the catch. The total is fitted, and F and the advice are then split
    among them. By default the catch is split only where its files split it, and `fleet = []` keeps it whole."""
    landed_fraction: Source | None = None
    """This fraction of the numbers in `catch_at_age` was landed, and the rest are dead discards. It is a file, a number
    or a list by age, and makes two fleets, `landings` and `discards`. By default all is landed."""
    landings_weight_at_age: Source | None = None
    """The mean weight of the landed fish, in `weight_unit`, goes with `landed_fraction`. By default it is what the
    weights of the catch and the discards imply."""
    discard_weight_at_age: Source | None = None
    """The mean weight of the discarded fish, in `weight_unit`, goes with `landed_fraction`. By default it is what the
    weights of the catch and the landings imply."""
    hatchery_recruits: str | None = None
    """This series has the released fish among each year's recruits, in `catch_unit`. The recruitment curve leaves them
    out. By default all recruits are wild."""
    hatchery_releases: str | None = None
    """This series has the numbers released for each year's recruits, in `catch_unit`. It gives the stocking
    efficiency."""
    last_year: int | None = None
    """The assessment ends in this year, which says whether final years of zero catch are a closure or a placeholder.
    By default it is the last year with a catch."""
    ices: str | None = None
    """Lowestoft files supply every table that has no key of its own. This is their folder, their index file, or any one
    of them."""
    assessment: str | None = None
    """This ASAP3 input file, or R file of FLR or frasyr objects, supplies every table that has no key of its own.
    `"file.RData#name"` picks one object of several."""
    landings: str | None = None
    """This series is the catch in weight, in `landings_unit`: of an annual or index stock, or of years without ages."""
    survey_numbers: str | None = None
    """This table has a moulting stock's survey, by year, sex, instar and moult state, in `catch_unit`."""
    catch_by_category: str | None = None
    """This table has a moulting stock's landings, by year and category, in `landings_unit`."""
    catch_unit: CountUnit = "thousands"
    """Numbers of fish are in this unit, in every table and key."""
    weight_unit: Literal["g", "kg"] = "g"
    """The weight of one fish is in this unit, in every table and key. The default is `kg` for Lowestoft and ASAP3
    files, and an FLR object's own unit."""
    landings_unit: MassUnit = "tonnes"
    """The tables `landings` and `catch_by_category` are in this unit."""
    plus_group: bool = True
    """The oldest age includes all older fish, unless this is false."""
    decimal: Literal[".", ","] | None = None
    """Text files have this decimal mark. By default it is taken from each file's numbers."""

    @model_validator(mode="before")
    @classmethod
    def _ices_weighs_in_kg(cls, given: object) -> object:
        return {"weight_unit": "kg"} | given if isinstance(given, dict) and given.get("ices") else given

    @model_validator(mode="after")
    def _one_source_of_each(self) -> Self:
        if self.ices and self.assessment:
            raise ValueError(message("data_keys_clash", first="ices", second="assessment"))
        for key in ("landed_fraction", "landings_weight_at_age", "discard_weight_at_age"):
            if self.fleet and getattr(self, key) is not None:
                raise ValueError(message("data_keys_clash", first="fleet", second=key))
        names = [fleet.name for fleet in self.fleet or ()]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(message("fleet_named_twice", name=repeated[0]))
        return self
