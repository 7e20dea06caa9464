"""The data of a stock with ages."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from ...errors import spans
from ...inputs.model import recruit_lag
from ...inputs.settings.data import Data
from ...inputs.settings.index import Index
from ...inputs.settings.whole import Settings
from ...inputs.stock.age_data import read_age_stock
from ...inputs.stock.ages import ALL_AGES, AgeStock
from ...inputs.stock.base import Stock
from ...inputs.stock.sources import Sources
from ...life_cycle import Fault, IndexEntry, LifeCycle
from ...messages import message
from .faults import age_faults
from .notes import age_notes


def _ages_of(index: Index, stock: AgeStock, ages: Collection[int]) -> str:
    if any(age != ALL_AGES for age in ages):
        return message("described_ages_apart", ages=spans(ages))
    youngest = stock.ages[0] if index.min_age is None else index.min_age
    if index.max_age is None:
        return message("described_ages_from", age=youngest)
    return message("described_ages", ages=spans(range(youngest, index.max_age + 1)))


def _timing_of(index: Index) -> str:
    if index.timing is not None:
        return message("described_timing", timing=index.timing)
    return message("described_at_spawning" if index.tracks == "ssb" else "described_at_year_start")


def _exponent_of(index: Index) -> str:
    if index.exponent == "estimate":
        return message("described_estimated")
    if index.exponent == "near_one":
        return message("described_near_one")
    return f"{index.exponent:g}"


def _indices(settings: Settings, stock: AgeStock) -> list[str]:
    lines: list[str] = []
    for index in settings.index:
        rows = stock.indices[stock.indices["name"] == index.name]
        line = message(
            "described_index",
            name=index.name,
            years=spans(rows["year"]),
            tracks=index.tracks,
            ages=_ages_of(index, stock, rows["age"]),
            timing=_timing_of(index),
            exponent=_exponent_of(index),
        )
        lines.append(line)
    return lines or [message("described_no_indices")]


def _fleets(stock: AgeStock) -> list[str]:
    if not stock.fleets:
        return []
    tonnes = stock.landings_by_fleet
    last = np.flatnonzero(~np.isnan(tonnes[0]))[-1]
    parts = [
        message("described_fleet", name=name, tonnes=own[last])
        for name, own in zip(stock.fleets.names, tonnes, strict=True)
    ]
    return [message("described_fleets", year=stock.years[last], fleets=parts)]


def _recruitment(settings: Settings, stock: AgeStock) -> str:
    curve: str = settings.recruitment.curve
    if settings.recruitment.ar1:
        curve = message("described_with_ar1", curve=curve)
    lag = recruit_lag(settings, stock)
    code = {0: "described_same_year", 1: "described_year_before"}.get(lag, "described_years_before")
    return message("described_recruitment", curve=curve, parents=message(code, lag=lag))


class AgeData(LifeCycle):
    stock_type = AgeStock

    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        return read_age_stock(sources)

    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        assert isinstance(stock, AgeStock)
        return age_faults(settings, stock)

    def notes(self, settings: Settings, stock: Stock) -> Iterable[str]:
        assert isinstance(stock, AgeStock)
        return age_notes(settings, stock)

    def _structure(self, data: Data, stock: AgeStock) -> list[str]:
        code = "described_plus_group" if stock.plus_group else "described_no_plus_group"
        return [
            message(code, first=stock.ages[0], last=stock.ages[-1]),
            message("described_age_units", catch=data.catch_unit, weight=data.weight_unit),
        ]

    def describe(self, settings: Settings, stock: Stock) -> list[str]:
        assert isinstance(stock, AgeStock)
        return [
            *self._structure(settings.data, stock),
            *_fleets(stock),
            *_indices(settings, stock),
            _recruitment(settings, stock),
        ]
