"""The data of an annual stock."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...inputs.settings.data import Data
from ...inputs.settings.whole import Settings
from ...inputs.stock.ages import AgeStock, later_biology
from ...inputs.stock.base import Stock
from ...inputs.stock.biology_data import biology_table
from ...inputs.stock.catch_data import catch_years, describe_catch
from ...inputs.stock.index_data import IndexData
from ...inputs.stock.sources import Sources
from ...inputs.stock.yearly_data import hatchery_recruits, hatchery_releases, yearly
from ...inputs.units import KILOGRAMS, TONNES
from ...life_cycle import Fault, IndexEntry
from ...messages import message
from ..ages.data import AgeData


def read_annual_stock(sources: Sources) -> tuple[AgeStock, list[IndexEntry]]:
    """Return a stock of one mature age, which spawns after the season and dies."""
    data = sources.data
    required = ("landings", "weight_at_age", "natural_mortality", "indices")
    optional = ("index_cv", "index_variance", "hatchery_recruits", "hatchery_releases", "last_year")
    sources.refuse_all_but("annual", *required, *optional)
    sources.require(*required)
    table = yearly(sources, "landings")
    assert table
    indices = IndexData.read(sources)
    landings = catch_years(table, sources, indices.rows["year"].max())
    years = landings.values.columns.to_numpy()
    ages = np.array([1])
    exists = pd.DataFrame(True, ages, years)

    def by_year(key: str) -> np.ndarray:
        return biology_table(sources, key, yearly(sources, key), landings, exists)

    weight = by_year("weight_at_age") * KILOGRAMS[data.weight_unit]
    m = by_year("natural_mortality")
    catch = landings.values.to_numpy(float).T * TONNES[data.landings_unit] / weight
    ones = np.ones_like(weight)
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
        hatchery=hatchery_recruits(sources, years),
        releases=hatchery_releases(sources, years),
        later_biology=later_biology({}),
    )
    sources.notes += describe_catch(stock)
    return stock, []


def has_scale(settings: Settings) -> bool:
    """Return whether the stock's size is stated, through F or a catchability, as a stock of one age needs."""
    return "mean_f" in settings.priors or any(index.catchability for index in settings.index)


class AnnualData(AgeData):
    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        return read_annual_stock(sources)

    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        yield from super().faults(settings, stock)
        if not has_scale(settings):
            yield "priors.mean_f", message("annual_stock_lacks_scale"), ""

    def _structure(self, data: Data, stock: AgeStock) -> list[str]:
        return [
            message("described_annual"),
            message("described_annual_units", landings=data.landings_unit, weight=data.weight_unit),
        ]
