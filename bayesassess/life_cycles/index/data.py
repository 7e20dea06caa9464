"""The data of a stock known only by one index and its landings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from ...errors import InputError, spans
from ...inputs.limits import MIN_INDEX_YEARS, MIN_YEARS
from ...inputs.settings.data import Data
from ...inputs.settings.whole import Settings
from ...inputs.stock.age_data import yearly
from ...inputs.stock.base import Stock
from ...inputs.stock.index_data import IndexData
from ...inputs.stock.sources import Sources
from ...inputs.units import TONNES
from ...life_cycle import Fault, IndexEntry, LifeCycle


@dataclass(frozen=True, eq=False)
class IndexStock(Stock):
    """`catch` is tonnes, in one column."""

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


class IndexOnlyData(LifeCycle):
    stock_type = IndexStock

    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        sources.refuse(
            "index",
            *(
                key
                for key in Data.model_fields
                if Data.model_fields[key].default is None and key not in ("landings", "indices", "decimal")
            ),
        )
        sources.require("landings", "indices")
        landed, rows = yearly(sources, "landings"), IndexData.read(sources).rows
        assert landed
        if len(sources.index_names) != 1 or (name := sources.index_names[0]) not in (
            known := list(rows["name"].unique())
        ):
            remedy = f"Give one [[index]], whose name is one of: {', '.join(rows['name'].unique())}"
            raise InputError.at(sources.origin, "key index", "the rule needs exactly one", remedy)
        if unused := [other for other in known if other != name]:
            sources.notes.append(f"Not used, for want of an [[index]] entry: {', '.join(unused)}.")
        index, tonnes = rows[rows["name"] == name].set_index("year")["value"], landed.values.loc[1].dropna()
        if index.index.has_duplicates or len(index) < MIN_YEARS or tonnes.empty:
            raise sources.fault(
                "indices",
                f"{name} needs one value a year, for {MIN_YEARS} years or more, and landings",
                "Add them",
            )
        years = np.arange(
            min(index.index.min(), tonnes.index.min()), max(index.index.max(), tonnes.index.max()) + 1
        )
        catch = tonnes.reindex(years).to_numpy()[:, None] * TONNES[settings.data.landings_unit]
        if gaps := [year for year in years[-settings.index_rule.catch_years :] if year not in tonnes.index]:
            sources.notes.append(f"There is no catch for {spans(gaps)}, so the mean catch is of fewer years.")
        return IndexStock(years, catch, index.reindex(years).to_numpy()), [
            {"name": name, "tracks": "biomass"}
        ]

    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        for key in (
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
        ):
            if getattr(settings, key) != Settings.model_fields[key].default:
                yield (
                    key,
                    'not used with life_cycle = "index"',
                    "Remove it; [index_rule] has this rule's settings",
                )
        if (until := settings.index_rule.levels_until) and until not in stock.years[MIN_INDEX_YEARS - 1 :]:
            yield (
                "index_rule.levels_until",
                "is outside the data",
                f"Use {stock.years[MIN_INDEX_YEARS - 1]} to {stock.years[-1]}",
            )

    def describe(self, settings: Settings, stock: Stock) -> list[str]:
        assert isinstance(stock, IndexStock)
        return [
            f"Index {settings.index[0].name}: {spans(stock.years[~np.isnan(stock.index)])}",
            "Rule: Type 2, from the index and the catch",
        ]
