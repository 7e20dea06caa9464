"""Assemble a stock with ages from its tables, by their labels."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ..files.tables import ALL_YEARS, Table
from ..limits import MIN_INDEX_YEARS, MIN_YEARS
from ..units import KILOGRAMS, THOUSANDS
from . import lowestoft
from .ages import ALL_AGES, AgeStock
from .sources import Sources

# Lowest and highest value of each table, and what to check when one lies outside.
_RANGES = {
    "catch_at_age": (0, 1e18, "A catch cannot be negative; leave the cell empty if it is missing"),
    "weight_at_age": (0, 1e9, "A weight must be above 0"),
    "catch_weight_at_age": (0, 1e9, "A weight must be above 0"),
    "maturity": (0, 1, "Give a proportion from 0 to 1, not a percentage"),
    "natural_mortality": (1e-6, 10, "Give a yearly rate above 0 and at most 10"),
    "f_before_spawning": (0, 1, "Give a fraction from 0 to 1"),
    "m_before_spawning": (0, 1, "Give a fraction from 0 to 1"),
}


def _refuse(faulty: pd.DataFrame, table: Table, problem: str, remedy: str, noun: str = "age") -> None:
    if faulty.to_numpy().any():
        label, year = faulty.stack().idxmax()
        value = table.values.at[label, year]
        raise InputError.at(table.source, f"{noun} {label}, year {year}", problem.format(value), remedy)


def _check_range(table: Table, key: str) -> None:
    low, high, remedy = _RANGES[key]
    _refuse((table.values < low) | (table.values > high), table, "{:g} is out of range", remedy)


def catch_years(table: Table, notes: list[str]) -> Table:
    """Consecutive years and ages, without empty years at either end."""
    _check_range(table, "catch_at_age")
    values = table.values.loc[: table.values.last_valid_index()]
    ages = list(values.index)
    if absent := sorted(set(range(ages[0], ages[-1])) - set(ages)):
        raise InputError.at(
            table.source, f"age {absent[0]}", "has no row", "Add it; ages must be consecutive"
        )
    fished = values.columns[(values > 0).any()]
    if len(fished) < MIN_YEARS:
        problem = f"only {len(fished)} years have a catch"
        raise InputError.at(table.source, "", problem, f"Give at least {MIN_YEARS}, labelled by year")
    years = range(fished[0], fished[-1] + 1)
    if left_out := [year for year in values.columns if year not in years]:
        notes.append(
            f"The catch of {spans(left_out)} is all zero or empty. It is taken as a placeholder, "
            f"so catches run from {years[0]} to {years[-1]}."
        )
    return replace(table, values=values.reindex(columns=years))


def _oldest_groups(catch: pd.DataFrame, weights: Table | None, plus_group: bool) -> np.ndarray:
    """Tell a narrower plus group from missing cells: it lasts three years, or lacks weights as well."""
    top = len(catch) - 1
    if not plus_group:
        return np.full(catch.shape[1], top)
    last = (
        catch.notna().mul(np.arange(len(catch)), axis=0).max().where(catch.notna().any()).ffill().astype(int)
    )
    oldest: list[int] = []
    for position, run in itertools.groupby(last.index, last.get):
        years = list(run)
        unweighed = weights is not None and ALL_YEARS not in weights.values
        if weights is not None and unweighed:
            unweighed = (
                weights.values.reindex(catch.index[position + 1 :], columns=years).isna().all(axis=None)
            )
        at_an_end = years[0] == last.index[0] or years[-1] == last.index[-1]
        if len(years) >= 3 or (unweighed and (len(years) == 2 or at_an_end)):
            oldest += [position] * len(years)
        else:
            oldest += [max(position, oldest[-1] if oldest else top)] * len(years)
    return np.array(oldest)


def biology_table(
    sources: Sources, key: str, table: Table | None, catch: Table, exists: pd.DataFrame
) -> np.ndarray:
    """One biological table on the catch's years and ages."""
    ages, years = catch.values.index, catch.values.columns
    if table is None:
        given = getattr(sources.data, key) or 0.0
        if isinstance(given, tuple) and len(given) != len(ages):
            problem = f"has {len(given)} values, but the catch has {len(ages)} ages ({ages[0]} to {ages[-1]})"
            raise sources.fault(key, problem, "Give one for each age")
        table = Table(f"{sources.origin}, key data.{key}", pd.DataFrame({ALL_YEARS: given}, ages))
    values = table.values
    if ALL_YEARS in values:
        values = pd.DataFrame(dict.fromkeys(years, values[ALL_YEARS]))
    remedy = f"Its years and ages must match those of {catch.source}"
    if absent := [year for year in years[catch.values.notna().any()] if year not in values]:
        raise InputError.at(table.source, f"year {spans(absent)}", "absent, but the catch has it", remedy)
    if differing := set(ages) ^ set(values.dropna(how="all").index):
        place = f"age {spans(differing)}"
        raise InputError.at(table.source, place, "is in only one of this table and the catch", remedy)
    table = replace(table, values=values.reindex(ages, columns=years).where(exists))
    _check_range(table, key)
    values, caught = table.values, catch.values > 0
    if "weight" in key:
        # Weights are often left zero for ages that were not caught.
        values = values.where(values > 0)
        _refuse(
            (table.values == 0) & caught & (key == "catch_weight_at_age"), table, "is {:g}", _RANGES[key][2]
        )
        caught &= table.values != 0
    _refuse(values.isna() & caught, table, "empty, though there is a catch", "Fill it in")
    if (gaps := values.isna() & exists).any(axis=None):
        sources.notes.append(
            f"{key}: gaps and zeros in {spans(years[gaps.any()])} are filled from nearby years."
        )
        values = values.interpolate(axis=1, limit_direction="both").where(exists).bfill()
    filled = values.ffill().to_numpy(float).T
    if np.isnan(filled).any():
        raise InputError.at(table.source, "", "has no usable values", _RANGES[key][2])
    return filled


def describe_catch(stock: AgeStock) -> list[str]:
    notes = []
    blank = np.isnan(stock.catch) & stock.exists
    whole, closed = np.isnan(stock.landings), stock.landings == 0
    if whole.any():
        notes.append(
            f"No catch is reported for {spans(stock.years[whole])}. The Bayesian model estimates it."
        )
    if (partial := blank[~whole]).any():
        notes.append(
            f"{partial.sum()} catch cells are missing, in {spans(stock.years[~whole][partial.any(axis=1)])}. "
            "They are left out of the composition and the landings."
        )
    if closed.any():
        notes.append(f"The catch is zero at every age in {spans(stock.years[closed])}: F is 0 there.")
    if (zeros := stock.catch[~closed] == 0).any():
        notes.append(
            f"{zeros.sum()} catch cells are zero, in {spans(stock.years[~closed][zeros.any(axis=1)])}. Each counts "
            "as half the smallest catch of its age, with a wide error. The VPA does the same in the last year "
            "and the two oldest ages, and elsewhere takes the zero as it is."
        )
    for i in np.flatnonzero(np.diff(stock.oldest)):
        before, after = stock.ages[stock.oldest[i : i + 2]]
        notes.append(f"The plus group changes from {before}+ to {after}+ in {stock.years[i + 1]}.")
    return notes


def index_rows(
    sources: Sources, years: np.ndarray, ages: np.ndarray
) -> tuple[pd.DataFrame, list[dict[str, object]]]:
    """Observations that fall within the model, and the [[index]] entries that a survey file implies."""
    implied: list[dict[str, object]] = []
    found = pd.DataFrame({"name": [], "age": [], "year": [], "value": []})
    if path := sources.ices_file("indices"):
        found, implied = lowestoft.read_surveys(path)
    elif table := sources.table("indices", "name"):
        remedy = "An index cannot be negative; leave the cell empty if it is missing"
        _refuse(table.values < 0, table, "{:g} is negative", remedy, "index")
        found = table.values.stack().dropna().rename_axis(["name", "year"]).reset_index(name="value")
        found.insert(1, "age", ALL_AGES)
    found = found.astype({"name": str, "age": int, "year": int, "value": float})
    outside = ~found["year"].between(years[0], years[-1] + 1)
    unaged = (found["age"] != ALL_AGES) & ~found["age"].isin(ages)
    for dropped, column in ((outside, "year"), (unaged, "age")):
        for name, rows in found[dropped].groupby("name"):
            sources.notes.append(
                f"Index {name}: {column} {spans(rows[column])} is beyond the catch data, so unused."
            )
    found = found[~outside & ~unaged].reset_index(drop=True)
    for name, rows in found[found["value"] == 0].groupby("name"):
        sources.notes.append(
            f"Index {name} is zero in {spans(rows['year'])}. A zero counts as half the smallest positive value "
            "with a wide error, and is left out of the VPA."
        )
    for name in found.loc[found["year"] > years[-1], "name"].unique():
        sources.notes.append(
            f"Index {name} runs to {years[-1] + 1}. The Bayesian fit uses that year; the VPA does not."
        )
    lengths = found[found["value"] > 0].groupby("name")["year"].nunique()
    short = [entry["name"] for entry in implied if lengths.get(str(entry["name"]), 0) < MIN_INDEX_YEARS]
    sources.notes += [
        f"Survey {name} has fewer than {MIN_INDEX_YEARS} years, so is unused." for name in short
    ]
    return found[~found["name"].isin(short)], [entry for entry in implied if entry["name"] not in short]


def read_age_stock(sources: Sources) -> tuple[AgeStock, list[dict[str, object]]]:
    data = sources.data
    sources.refuse("age", "landings", "survey_numbers", "catch_by_category")
    sources.require("catch_at_age", "maturity", "natural_mortality")
    tables = {key: sources.table(key) for key in _RANGES}
    weighed = [key for key in ("weight_at_age", "catch_weight_at_age") if tables[key] or getattr(data, key)]
    if not weighed:
        raise sources.fault("weight_at_age", "missing", "Give a file, a number or a list by age")
    assert tables["catch_at_age"]
    catch = catch_years(tables["catch_at_age"], sources.notes)
    ages, years = catch.values.index.to_numpy(), catch.values.columns.to_numpy()
    if catch.plus_age is not None and not data.plus_group:
        problem = f"is false, but {catch.source} labels age {catch.plus_age} as a plus group"
        raise sources.fault("plus_group", problem, "Set it to true, or change the label")
    oldest = _oldest_groups(catch.values, tables[weighed[0]], data.plus_group)
    if oldest.min() < 1:
        raise InputError.at(catch.source, "", "has only one age", 'Add ages, or use life_cycle = "annual"')
    exists = pd.DataFrame(np.arange(len(ages))[:, None] <= oldest, ages, years)
    keys = [*weighed, "maturity", "natural_mortality", "f_before_spawning", "m_before_spawning"]
    read = {key: biology_table(sources, key, tables[key], catch, exists) for key in keys}
    if not read["maturity"].any(axis=1).all():
        raise sources.fault("maturity", "is zero at every age in some year", "Give the proportion mature")
    indices, implied = index_rows(sources, years, ages)
    stock = AgeStock(
        years=years,
        ages=ages,
        oldest=oldest,
        plus_group=data.plus_group,
        catch=catch.values.to_numpy(float).T * THOUSANDS[data.catch_unit],
        weight=read[weighed[0]] * KILOGRAMS[data.weight_unit],
        catch_weight=read[weighed[-1]] * KILOGRAMS[data.weight_unit],
        maturity=read["maturity"],
        m=read["natural_mortality"],
        f_before_spawning=read["f_before_spawning"],
        m_before_spawning=read["m_before_spawning"],
        indices=indices,
    )
    sources.notes += describe_catch(stock)
    return stock, implied
