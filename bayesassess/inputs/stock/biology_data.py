"""Weights, maturity and M, on the catch's years and ages."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError, at_key, spans
from ...messages import message
from ..files.tables import ALL_YEARS, Table
from .ranges import RANGES, check_range, refuse_cells
from .sources import Sources

FEW_CELLS = 0.2  # the share of the caught cells that may lack a catch weight
UNIT_RATIO = (
    30  # weights that differ by more are nearer to a thousandfold unit, on a log scale, than to the same one
)


def typical_ratio(weights: np.ndarray, others: np.ndarray) -> float:
    """Return the median ratio of two tables of weights, over the cells that both have; or 1 if there are none."""
    both = (weights > 0) & (others > 0)
    return float(np.median(weights[both] / others[both])) if both.any() else 1.0


def stated_table(sources: Sources, key: str, given: object, ages: pd.Index) -> Table:
    """Return the model file's own number, or list by age, as a table that serves every year."""
    if isinstance(given, tuple) and len(given) != len(ages):
        fault = message("list_by_age_length", count=len(given), ages=len(ages), first=ages[0], last=ages[-1])
        raise sources.fault(key, fault)
    source = message("source_and_place", source=sources.origin, place=at_key(f"data.{key}"))
    return Table(source, pd.DataFrame({ALL_YEARS: given}, ages))


def by_year(values: pd.DataFrame, years: pd.Index) -> pd.DataFrame:
    """Return a table with a column for each year, if it has only the one that serves them all."""
    return pd.DataFrame(dict.fromkeys(years, values[ALL_YEARS])) if ALL_YEARS in values else values


def _check_years(sources: Sources, key: str, table: Table, catch: Table) -> None:
    years = catch.values.columns
    fished = years[(catch.values > 0).any()]
    if absent := [year for year in fished if year not in table.values]:
        place = message("place_data_year", year=spans(absent))
        raise InputError.at(table.source, place, message("biology_lacks_year", catch=catch.source))
    if earlier := [year for year in table.values.dropna(axis=1, how="all") if year < years[0]]:
        sources.notes.append(message("biology_before_catch", key=key, years=spans(earlier)))


def _check_ages(sources: Sources, key: str, table: Table, catch: Table) -> None:
    """Set aside ages that the catch lacks, unless they belong to its plus group and would change its value."""
    ages = catch.values.index
    given = table.values.dropna(how="all")
    unused = given.index[given.index < ages[0]]
    older = given[given.index > ages[-1]]
    if ages[-1] in given.index:
        same_as_oldest = (older.isna() | older.eq(given.loc[ages[-1]])).all(axis=None)
        if same_as_oldest or not sources.data.plus_group:
            unused = unused.union(older.index)
    differing = set(ages) ^ set(given.index)
    if not differing <= set(unused):
        place = message("place_data_age", age=spans(differing))
        raise InputError.at(table.source, place, message("biology_ages_differ", catch=catch.source))
    if len(unused):
        sources.notes.append(message("biology_ages_unused", key=key, ages=spans(unused)))


def _filled(sources: Sources, key: str, values: pd.DataFrame, exists: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its gaps filled: from nearby years where it can, and else from the nearest age."""
    gaps = values.isna() & exists
    if gaps.any(axis=None):
        values = values.interpolate(axis=1, limit_direction="both").where(exists)
        from_years = (gaps & values.notna()).any()
        if from_years.any():
            sources.notes.append(
                message("biology_gaps_filled", key=key, years=spans(values.columns[from_years]))
            )
        from_ages = (values.isna() & exists).any(axis=1)
        if from_ages.any():
            sources.notes.append(
                message("biology_age_borrowed", key=key, ages=spans(values.index[from_ages]))
            )
    return values.bfill().ffill()


def _usable(key: str, table: Table, caught: pd.DataFrame) -> pd.DataFrame:
    """Return the values, with NaN for those that are gaps. A table with gaps that cannot be filled is refused."""
    values = table.values
    if key == "catch_weight_at_age":  # often left out where few were caught
        values = values.where(values > 0)
        unweighed = values.isna() & caught
        if unweighed.to_numpy().sum() > FEW_CELLS * caught.to_numpy().sum():
            refuse_cells(unweighed, table, lambda value: message("many_cells_unweighed", value=value))
        return values
    refuse_cells(values.isna() & caught, table, lambda _: message("cell_empty_with_catch"))
    if key == "weight_at_age":  # a weight that is zero in every year is meant; an odd zero is a gap
        ever_weighed = (values > 0).any(axis=1)
        return values.mask((values == 0).mul(ever_weighed, axis=0))
    return values


def biology_table(
    sources: Sources, key: str, table: Table | None, catch: Table, exists: pd.DataFrame
) -> np.ndarray:
    """Return a key's values by year and age, from its table or else from the model file's own numbers."""
    ages = catch.values.index
    years = catch.values.columns
    table = table or stated_table(sources, key, getattr(sources.data, key) or 0.0, ages)
    table = replace(table, values=by_year(table.values, years))
    _check_years(sources, key, table, catch)
    _check_ages(sources, key, table, catch)
    table = replace(table, values=table.values.reindex(ages, columns=years).where(exists))
    check_range(table, key)
    values = _usable(key, table, caught=catch.values > 0)
    filled = _filled(sources, key, values, exists).to_numpy(float).T
    if np.isnan(filled).any() or ("weight" in key and not filled.any()):
        raise InputError.at(
            table.source, "", message("table_has_no_usable_values", remedy=RANGES[key].remedy)
        )
    return filled


def later_years(table: Table | None, key: str, catch: Table) -> pd.DataFrame:
    """Return what a table gives for the years after the catch: by year and age, with NaN in its gaps."""
    if not table or ALL_YEARS in table.values:
        return pd.DataFrame()
    last = catch.values.columns[-1]
    years = range(last + 1, table.values.columns[-1] + 1)
    later = replace(table, values=table.values.reindex(catch.values.index, columns=years))
    check_range(later, key)
    values = later.values.where(later.values > 0) if "weight" in key else later.values
    return values.loc[:, : values.T.last_valid_index() or last].T
