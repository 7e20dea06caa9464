"""The [data] table."""

from typing import Literal

from pydantic import model_validator

from .section import Section, Source


class Data(Section):
    catch_at_age: str | None = None
    weight_at_age: Source | None = None
    catch_weight_at_age: Source | None = None
    maturity: Source | None = None
    natural_mortality: Source | None = None
    f_before_spawning: Source | None = None
    m_before_spawning: Source | None = None
    indices: str | None = None
    index_cv: str | None = None
    index_variance: str | None = None
    hatchery_recruits: str | None = None
    hatchery_releases: str | None = None
    last_year: int | None = None
    ices: str | None = None
    landings: str | None = None
    survey_numbers: str | None = None
    catch_by_category: str | None = None
    catch_unit: Literal["ones", "thousands", "millions"] = "thousands"
    weight_unit: Literal["g", "kg"] = "g"
    landings_unit: Literal["kg", "tonnes", "kilotonnes"] = "tonnes"
    plus_group: bool = True
    decimal: Literal[".", ","] | None = None

    @model_validator(mode="before")
    @classmethod
    def _ices_weighs_in_kg(cls, given: object) -> object:
        return {"weight_unit": "kg"} | given if isinstance(given, dict) and given.get("ices") else given
