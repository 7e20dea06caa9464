"""The years and ages of the catch, and notes on its gaps."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ...messages import message
from ..files.tables import ALL_YEARS, Table
from ..limits import MIN_YEARS
from .ages import AgeStock
from .ranges import check_range
from .sources import Sources


def _last_year(sources: Sources, values: pd.DataFrame, fished: pd.Index, indexed_to: float) -> int:
    # Years of zeros that the indices go on through are a closure. One such year may be a placeholder.
    closed = [year for year in values.columns[(values == 0).any()] if fished[-1] < year <= indexed_to]
    last = sources.data.last_year or (closed[-1] if len(closed) >= 2 else fished[-1])
    earliest = fished[0] + MIN_YEARS - 1
    latest = max(values.columns[-1], fished[-1])
    if not earliest <= last <= latest:
        raise sources.fault(
            "last_year", message("last_year_unsuited", year=last, first=earliest, last=latest)
        )
    return last


def catch_years(table: Table, sources: Sources, indexed_to: float, totals: pd.Series | None = None) -> Table:
    """Return the catch over consecutive years and ages, without placeholder years at either end.

    `indexed_to` is the last year of any index, and `totals` are the landings by year.
    """
    check_range(table, "catch_at_age")
    values = table.values.loc[: table.values.last_valid_index()]
    ages = list(values.index)
    if absent := sorted(set(range(ages[0], ages[-1])) - set(ages)):
        raise InputError.at(
            table.source, message("place_data_age", age=absent[0]), message("catch_lacks_age")
        )
    fished = values.columns[(values > 0).any()]
    if len(fished) < MIN_YEARS:
        raise InputError.at(table.source, "", message("catch_too_short", count=len(fished), least=MIN_YEARS))
    if totals is not None:
        fished = fished.union(totals.index[totals > 0])
    last = _last_year(sources, values, fished, indexed_to)
    years = range(fished[0], last + 1)
    if cut := [year for year in fished if year > last]:
        sources.notes.append(message("catch_after_last_year", years=spans(cut)))
    if left_out := [year for year in values.columns if year not in years and year not in cut]:
        sources.notes.append(message("catch_placeholder", years=spans(left_out), first=years[0], last=last))
    return replace(table, values=values.reindex(columns=years))


def oldest_groups(table: Table, weights: Table | None, plus_group: bool) -> np.ndarray:
    """Return the position of each year's oldest group.

    Empty cells at the oldest ages are a narrower plus group, and not missing cells, if that group is labelled, lasts
    three years, or lacks weights too.
    """
    catch = table.values
    top = len(catch) - 1
    if not plus_group:
        return np.full(catch.shape[1], top)
    reported = catch.notna()
    last_reported = reported.mul(np.arange(len(catch)), axis=0).max()
    last_reported = last_reported.where(reported.any()).ffill().bfill().astype(int)
    oldest: list[int] = []
    for position, run in itertools.groupby(catch.columns, last_reported.get):
        years = list(run)
        unweighed = False
        if weights is not None and ALL_YEARS not in weights.values:
            above = weights.values.reindex(catch.index[position + 1 :], columns=years)
            unweighed = above.isna().all(axis=None)
        at_an_end = years[0] == catch.columns[0] or years[-1] == catch.columns[-1]
        labelled = catch.index[position] in table.plus_ages
        if len(years) >= 3 or labelled or (unweighed and (len(years) == 2 or at_an_end)):
            oldest += [position] * len(years)
        else:
            oldest += [max(position, oldest[-1] if oldest else top)] * len(years)
    return np.array(oldest)


def landings_without_ages(
    sources: Sources, totals: pd.Series | None, catch: Table, from_ages: np.ndarray
) -> np.ndarray:
    """Return the tonnes of each year that has no catch at age, and NaN for the others."""
    years = catch.values.columns
    if totals is None:
        return np.full(len(years), np.nan)
    aged = catch.values.notna().any().to_numpy()
    given = totals.reindex(years).to_numpy(float)
    if (alone := ~aged & ~np.isnan(given)).any():
        sources.notes.append(message("catch_only_in_total", years=spans(years[alone])))
    if (differing := aged & (np.abs(given - from_ages) > 0.05 * from_ages)).any():
        sources.notes.append(message("landings_differ_from_ages", years=spans(years[differing])))
    return np.where(aged, np.nan, given)


def describe_catch(stock: AgeStock) -> list[str]:
    """Return notes on missing catches, closures and changes of the plus group."""
    notes: list[str] = []
    unreported = np.isnan(stock.landings)
    if unreported.any():
        notes.append(message("catch_unreported", years=spans(stock.years[unreported])))
    aged = ~unreported & ~np.isnan(stock.catch).all(axis=1)
    blank = (np.isnan(stock.catch) & stock.exists)[aged]
    if blank.any():
        years = spans(stock.years[aged][blank.any(axis=1)])
        notes.append(message("catch_cells_missing", count=blank.sum(), years=years))
    if (closed := stock.landings == 0).any():
        notes.append(message("catch_closed", years=spans(stock.years[closed])))
    for i in np.flatnonzero(np.diff(stock.oldest)):
        before, after = stock.ages[stock.oldest[i : i + 2]]
        notes.append(message("plus_group_changes", before=before, after=after, year=stock.years[i + 1]))
    return notes
