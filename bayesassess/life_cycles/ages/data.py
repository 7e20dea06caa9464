"""The data of a stock with ages."""

from collections.abc import Iterable, Iterator

from ...errors import spans
from ...inputs.model import recruit_lag
from ...inputs.settings.data import Data
from ...inputs.settings.whole import Settings
from ...inputs.stock.age_data import read_age_stock
from ...inputs.stock.ages import ALL_AGES, AgeStock
from ...inputs.stock.base import Stock
from ...inputs.stock.sources import Sources
from ...life_cycle import Fault, IndexEntry, LifeCycle
from .faults import age_faults
from .notes import age_notes


def _indices(settings: Settings, stock: AgeStock) -> list[str]:
    lines = []
    for index in settings.index:
        rows = stock.indices[stock.indices["name"] == index.name]
        if (rows["age"] != ALL_AGES).any():
            ages = f"ages {spans(rows['age'])}, each with its own catchability"
        else:
            low = stock.ages[0] if index.min_age is None else index.min_age
            ages = (
                f"ages {low} and over"
                if index.max_age is None
                else f"ages {spans(range(low, index.max_age + 1))}"
            )
        when = "at spawning" if index.tracks == "ssb" else "at the start of the year"
        when = when if index.timing is None else f"at {index.timing:g} of the year"
        exponent = {"estimate": "estimated", "near_one": "estimated near 1"}.get(
            str(index.exponent)
        ) or f"{index.exponent:g}"
        lines.append(
            f"Index {index.name}: {spans(rows['year'])}; {index.tracks}, {ages}, {when}; exponent {exponent}"
        )
    return lines or ["Indices: none"]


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
        return [
            f"Ages: {stock.ages[0]}-{stock.ages[-1]}{'+' if stock.plus_group else ', with no plus group'}",
            f"Units: catch in {data.catch_unit}, weights in {data.weight_unit}",
        ]

    def describe(self, settings: Settings, stock: Stock) -> list[str]:
        assert isinstance(stock, AgeStock)
        curve = settings.recruitment.curve + (" with AR(1)" if settings.recruitment.ar1 else "")
        lag = recruit_lag(settings, stock)
        parents = {0: "the same year", 1: "the year before"}.get(lag, f"{lag} years before")
        return [
            *self._structure(settings.data, stock),
            *_indices(settings, stock),
            f"Recruitment: {curve}, from the SSB of {parents}",
        ]
