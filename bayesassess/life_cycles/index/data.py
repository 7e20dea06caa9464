"""The data of a stock known only by one index and its landings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from ...errors import InputError, at_key, spans
from ...inputs.limits import MIN_INDEX_YEARS, MIN_YEARS
from ...inputs.settings.whole import Settings
from ...inputs.stock.base import Stock
from ...inputs.stock.index_data import IndexData
from ...inputs.stock.sources import Sources
from ...inputs.stock.yearly_data import yearly
from ...inputs.units import TONNES
from ...life_cycle import Fault, IndexEntry, LifeCycle
from ...messages import message

_UNUSED_TABLES = (
    "recruitment",
    "process",
    "priors",
    "vpa",
    "reference_points",
    "harvest_rule",
    "abc_rule",
    "proxy_rule",
    "ices_rule",
    "stages",
)


@dataclass(frozen=True, eq=False)
class IndexStock(Stock):
    """A stock known by one index and its landings. Its `catch` is tonnes, in one column."""

    index: np.ndarray

    @property
    def landings(self) -> np.ndarray:
        return self.catch[:, 0]

    @property
    def first_projected_year(self) -> int:
        return int(self.years[-1]) + 1

    def peel(self, count: int) -> Self:
        return self._first_years(len(self.years) - count, "catch", "index")

    def to_dataset(self) -> xr.Dataset:
        return xr.Dataset(
            {"catch": ("year", self.landings), "index": ("year", self.index)}, {"year": self.years}
        )

    @classmethod
    def from_dataset(cls, saved: xr.Dataset) -> Self:
        return cls(saved["year"].values, saved["catch"].values[:, None], saved["index"].values)


def _the_index(sources: Sources) -> tuple[str, pd.Series]:
    """Return the name of the one index that the model file uses, and its values by year."""
    rows = IndexData.read(sources).rows
    known = list(rows["name"].unique())
    if len(sources.index_names) != 1 or sources.index_names[0] not in known:
        raise InputError.at(sources.origin, at_key("index"), message("index_stock_needs_one", names=known))
    name = sources.index_names[0]
    if unused := [other for other in known if other != name]:
        sources.notes.append(message("index_stock_series_unused", names=unused))
    return name, rows[rows["name"] == name].set_index("year")["value"]


class IndexOnlyData(LifeCycle):
    stock_type = IndexStock

    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        sources.refuse_all_but("index", "landings", "indices")
        sources.require("landings", "indices")
        landed = yearly(sources, "landings")
        assert landed
        landings = landed.values.loc[1].dropna()
        name, index = _the_index(sources)
        if index.index.has_duplicates or len(index) < MIN_YEARS or landings.empty:
            raise sources.fault("indices", message("index_stock_too_short", name=name, least=MIN_YEARS))
        reported = index.index.union(landings.index)
        years = np.arange(reported.min(), reported.max() + 1)
        tonnes = landings.reindex(years).to_numpy() * TONNES[settings.data.landings_unit]
        recent = years[years <= landings.index[-1]][-settings.index_rule.catch_years :]
        if gaps := [year for year in recent if year not in landings.index]:
            sources.notes.append(message("index_stock_catch_gaps", years=spans(gaps)))
        stock = IndexStock(years, tonnes[:, None], index.reindex(years).to_numpy())
        return stock, [{"name": name, "tracks": "biomass"}]

    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        for key in _UNUSED_TABLES:
            if getattr(settings, key) != Settings.model_fields[key].default:
                yield key, message("index_stock_table_unused"), ""
        until = settings.index_rule.levels_until
        allowed = stock.years[MIN_INDEX_YEARS - 1 :]
        if until and until not in allowed:
            yield (
                "index_rule.levels_until",
                message("levels_until_outside", first=allowed[0], last=allowed[-1]),
                "",
            )

    def describe(self, settings: Settings, stock: Stock) -> list[str]:
        assert isinstance(stock, IndexStock)
        years = spans(stock.years[~np.isnan(stock.index)])
        return [
            message("described_only_index", name=settings.index[0].name, years=years),
            message("described_index_rule"),
        ]
