"""The data of an annual stock."""

from collections.abc import Iterator

import numpy as np

from ...inputs.settings.data import Data
from ...inputs.settings.whole import Settings
from ...inputs.stock.age_data import catch_years, describe_catch, hatchery_numbers, yearly
from ...inputs.stock.ages import AgeStock, later_biology
from ...inputs.stock.base import Stock
from ...inputs.stock.biology_data import biology_table
from ...inputs.stock.index_data import IndexData
from ...inputs.stock.sources import Sources
from ...inputs.units import KILOGRAMS, TONNES
from ...life_cycle import Fault, IndexEntry
from ..ages.data import AgeData


def read_annual_stock(sources: Sources) -> tuple[AgeStock, list[IndexEntry]]:
    """One age, mature, that spawns after the season and dies."""
    data = sources.data
    unused = ("catch_at_age", "catch_weight_at_age", "maturity", "f_before_spawning", "m_before_spawning")
    sources.refuse("annual", *unused, "ices", "survey_numbers", "catch_by_category")
    sources.require("landings", "weight_at_age", "natural_mortality", "indices")
    table = yearly(sources, "landings")
    assert table
    indices = IndexData.read(sources)
    landings = catch_years(table, sources, indices.rows["year"].max())
    years, exists = landings.values.columns.to_numpy(), landings.values.notna() | True
    weight, m = (
        biology_table(sources, key, yearly(sources, key), landings, exists)
        for key in ("weight_at_age", "natural_mortality")
    )
    weight = weight * KILOGRAMS[data.weight_unit]
    catch = landings.values.to_numpy(float).T * TONNES[data.landings_unit] / weight
    ones, ages = np.ones_like(weight), np.array([1])
    stock = AgeStock(
        years=years,
        ages=ages,
        oldest=np.zeros(len(years), int),
        plus_group=False,
        catch=catch,
        weight=weight,
        catch_weight=weight,
        maturity=ones,
        m=m,
        f_before_spawning=ones,
        m_before_spawning=ones,
        indices=indices.within(years, ages, sources.notes).rows,
        total_landings=np.full(len(years), np.nan),
        hatchery=hatchery_numbers(sources, "hatchery_recruits", years),
        releases=hatchery_numbers(sources, "hatchery_releases", years),
        later_biology=later_biology({}),
    )
    sources.notes += describe_catch(stock)
    return stock, []


def has_scale(settings: Settings) -> bool:
    """With only one age, the stock's size must be stated through F or a catchability."""
    return "mean_f" in settings.priors or any(index.catchability for index in settings.index)


class AnnualData(AgeData):
    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        return read_annual_stock(sources)

    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        yield from super().faults(settings, stock)
        if not has_scale(settings):
            remedy = (
                'State mean_f = { distribution = "lognormal", median = 0.3, sd = 0.2 }, or a catchability'
            )
            yield "priors.mean_f", "catch and indices do not give an annual stock's size", remedy

    def _structure(self, data: Data, stock: AgeStock) -> list[str]:
        return [
            "Life cycle: annual, with spawners counted after the season",
            f"Units: landings in {data.landings_unit}, weights in {data.weight_unit}",
        ]
