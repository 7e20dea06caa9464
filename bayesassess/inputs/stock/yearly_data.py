"""Series of one value a year: landings, and hatchery fish."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ...messages import message
from ..files.tables import Table
from ..units import THOUSANDS
from .ranges import refuse_cells
from .sources import Sources

# A hatchery's table that ends this few years before the catch is late. One that ends earlier has stopped.
MOST_YEARS_LATE = 2


def yearly(sources: Sources, key: str) -> Table | None:
    """Return a table of one value a year, as that of a stock whose only age is 1."""
    table = sources.table(key, "name")
    if table is None:
        return None
    names = list(table.values.index)
    if len(names) != 1:
        example = f"{getattr(sources.data, key)}#{names[0]}"
        fault = message("several_yearly_series", count=len(names), names=names, example=example)
        raise InputError.at(table.source, "", fault)
    refuse_cells(
        table.values < 0,
        table,
        lambda value: message("series_cell_negative", value=value),
        "place_series_and_year",
    )
    return replace(table, values=table.values.set_axis([1]))


def _series(sources: Sources, key: str) -> pd.Series:
    """Return the given values in thousands, by year."""
    table = yearly(sources, key)
    given = table.values.loc[1].dropna() if table else pd.Series(dtype=float)
    return given * THOUSANDS[sources.data.catch_unit]


def hatchery_releases(sources: Sources, years: np.ndarray) -> np.ndarray:
    """Return the thousands released for each year's recruits, and 0 where none are given."""
    return _series(sources, "hatchery_releases").reindex(years).fillna(0.0).to_numpy()


def hatchery_recruits(sources: Sources, years: np.ndarray) -> np.ndarray:
    """Return the thousands of hatchery fish among each year's recruits.

    A gap after releases have begun is not a zero, which would count that year's hatchery fish as wild.
    """
    given = _series(sources, "hatchery_recruits")
    if not (given > 0).any():
        return np.zeros(len(years))
    first = given.index[given > 0][0]
    last = given.index[-1]
    estimate = np.interp(years, given.index, given)
    estimate[years < first] = 0.0
    if years[-1] - last > MOST_YEARS_LATE and given[last] > 0:
        estimate[years > last] = 0.0
        sources.notes.append(message("hatchery_taken_as_ended", last=last, years=spans(years[years > last])))
    releases = _series(sources, "hatchery_releases")
    estimate[~np.isin(years, given.index) & np.isin(years, releases.index[releases == 0])] = 0.0
    if (filled := ~np.isin(years, given.index) & (estimate > 0)).any():
        sources.notes.append(message("hatchery_gaps_filled", years=spans(years[filled])))
    return estimate
