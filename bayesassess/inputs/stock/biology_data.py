"""Weights, maturity and M, on the catch's years and ages."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ..files.tables import ALL_YEARS, Table
from .ranges import RANGES, check_range, refuse
from .sources import Sources

FEW_CELLS = 0.2


def _given(sources: Sources, key: str, ages: pd.Index) -> Table:
    """The model file's own number, or list by age."""
    given = getattr(sources.data, key) or 0.0
    if isinstance(given, tuple) and len(given) != len(ages):
        problem = f"has {len(given)} values, but the catch has {len(ages)} ages ({ages[0]} to {ages[-1]})"
        raise sources.fault(key, problem, "Give one for each age")
    return Table(f"{sources.origin}, key data.{key}", pd.DataFrame({ALL_YEARS: given}, ages))


def _filled(sources: Sources, key: str, values: pd.DataFrame, exists: pd.DataFrame) -> pd.DataFrame:
    if (gaps := values.isna() & exists).any(axis=None):
        values = values.interpolate(axis=1, limit_direction="both").where(exists)
        if (from_years := gaps & values.notna()).any(axis=None):
            sources.notes.append(
                f"{key}: gaps and zeros in {spans(values.columns[from_years.any()])} are filled from nearby years."
            )
        if (left := (values.isna() & exists).any(axis=1)).any():
            sources.notes.append(
                f"{key}: age {spans(values.index[left])} has no value in any year, and takes that of the nearest age."
            )
    return values.bfill().ffill()


def biology_table(
    sources: Sources, key: str, table: Table | None, catch: Table, exists: pd.DataFrame
) -> np.ndarray:
    ages, years = catch.values.index, catch.values.columns
    table = table or _given(sources, key, ages)
    values = table.values
    if ALL_YEARS in values:
        values = pd.DataFrame(dict.fromkeys(years, values[ALL_YEARS]))
    remedy = f"Its years and ages must match those of {catch.source}"
    if absent := [year for year in years[(catch.values > 0).any()] if year not in values]:
        raise InputError.at(table.source, f"year {spans(absent)}", "absent, but the catch has it", remedy)
    if differing := set(ages) ^ set(values.dropna(how="all").index):
        raise InputError.at(
            table.source, f"age {spans(differing)}", "is in only one of this table and the catch", remedy
        )
    if earlier := [year for year in values.dropna(axis=1, how="all") if year < years[0]]:
        sources.notes.append(f"{key}: {spans(earlier)} is before the catch data, so unused.")
    table = replace(table, values=values.reindex(ages, columns=years).where(exists))
    check_range(table, key)
    values, caught = table.values, catch.values > 0
    if key == "catch_weight_at_age":  # often left out where few were caught
        values = values.where(values > 0)
        if (unweighed := values.isna() & caught).to_numpy().sum() > FEW_CELLS * caught.to_numpy().sum():
            refuse(unweighed, table, "is {:g}, as are many more that have a catch", RANGES[key][2])
    else:
        refuse(values.isna() & caught, table, "empty, though there is a catch", "Fill it in")
    if key == "weight_at_age":  # a weight that is zero in every year is meant; an odd zero is a gap
        values = values.mask((values == 0).mul((values > 0).any(axis=1), axis=0))
    filled = _filled(sources, key, values, exists).to_numpy(float).T
    if np.isnan(filled).any() or ("weight" in key and not filled.any()):
        raise InputError.at(table.source, "", "has no usable values", RANGES[key][2])
    return filled


def later_years(table: Table | None, key: str, catch: Table) -> pd.DataFrame:
    """What a table gives, without a break, for the years after the catch: by year and age, NaN in its gaps."""
    last = catch.values.columns[-1]
    if not table or ALL_YEARS in table.values:
        return pd.DataFrame()
    later = replace(
        table,
        values=table.values.reindex(
            catch.values.index, columns=range(last + 1, table.values.columns[-1] + 1)
        ),
    )
    check_range(later, key)
    values = later.values.where(later.values > 0) if "weight" in key else later.values
    return values.loc[:, : values.T.last_valid_index() or last].T
