"""Assemble a stock with ages from its tables, by their labels."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError, spans
from ...life_cycle import IndexEntry
from ..files.tables import ALL_YEARS, Table
from ..limits import MIN_YEARS
from ..units import KILOGRAMS, THOUSANDS, TONNES
from .ages import BIOLOGY, AgeStock, later_biology
from .biology_data import biology_table, later_years
from .index_data import IndexData
from .ranges import RANGES, check_range, refuse
from .sources import Sources


def catch_years(table: Table, sources: Sources, indexed_to: float, totals: pd.Series | None = None) -> Table:
    """Consecutive years and ages, without placeholder years at either end. `totals` are landings by year."""
    check_range(table, "catch_at_age")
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
    fished = fished if totals is None else fished.union(totals.index[totals > 0])
    # Years of zeros that the indices go on through are a closure. One such year may be a placeholder.
    closed = [y for y in values.columns[(values == 0).any()] if fished[-1] < y <= indexed_to]
    last = sources.data.last_year or (closed[-1] if len(closed) >= 2 else fished[-1])
    if not fished[0] + MIN_YEARS - 1 <= last <= (most := max(values.columns[-1], fished[-1])):
        raise sources.fault(
            "last_year", f"{last} does not suit the catch", f"Use {fished[0] + MIN_YEARS - 1} to {most}"
        )
    years = range(fished[0], last + 1)
    if cut := [year for year in fished if year > last]:
        sources.notes.append(f"The catch of {spans(cut)} is after data.last_year, so unused.")
    if left_out := [year for year in values.columns if year not in years and year not in cut]:
        sources.notes.append(
            f"The catch of {spans(left_out)} is all zero or empty. It is taken as a placeholder, "
            f"so catches run from {years[0]} to {years[-1]}. For a closure at the end, set data.last_year."
        )
    return replace(table, values=values.reindex(columns=years))


def yearly(sources: Sources, key: str) -> Table | None:
    """A table of one value a year, as that of a stock whose only age is 1."""
    table = sources.table(key, "name")
    if table and len(table.values) != 1:
        remedy = f"Name one, as in {getattr(sources.data, key)}#{table.values.index[0]}"
        raise InputError.at(
            table.source, "", f"has {len(table.values)} series: {', '.join(table.values.index)}", remedy
        )
    if table:
        refuse(table.values < 0, table, "{:g} is negative", "Correct it, or leave the cell empty", "series")
    return table and replace(table, values=table.values.set_axis([1]))


def _total_landings(
    sources: Sources, totals: pd.Series | None, catch: Table, from_ages: np.ndarray
) -> np.ndarray:
    years, aged = catch.values.columns, catch.values.notna().any().to_numpy()
    if totals is None:
        return np.full(len(years), np.nan)
    given = totals.reindex(years).to_numpy(float)
    if (alone := ~aged & ~np.isnan(given)).any():
        sources.notes.append(
            f"The catch of {spans(years[alone])} is known only in total. The VPA cannot use it."
        )
    if (differing := aged & (np.abs(given - from_ages) > 0.05 * from_ages)).any():
        sources.notes.append(
            f"The landings of {spans(years[differing])} differ by over 5% from the catch at age times its weight, "
            "which is what is used."
        )
    return np.where(aged, np.nan, given)


def hatchery_numbers(sources: Sources, key: str, years: np.ndarray) -> np.ndarray:
    table = yearly(sources, key)
    given = table.values.loc[1].reindex(years).fillna(0.0).to_numpy() if table else np.zeros(len(years))
    return given * THOUSANDS[sources.data.catch_unit]


def _oldest_groups(table: Table, weights: Table | None, plus_group: bool) -> np.ndarray:
    """Tell a narrower plus group from missing cells: it is labelled, lasts three years, or lacks weights."""
    catch, top = table.values, len(table.values) - 1
    if not plus_group:
        return np.full(catch.shape[1], top)
    last = (
        catch.notna()
        .mul(np.arange(len(catch)), axis=0)
        .max()
        .where(catch.notna().any())
        .ffill()
        .bfill()
        .astype(int)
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
        if (
            len(years) >= 3
            or catch.index[position] in table.plus_ages
            or (unweighed and (len(years) == 2 or at_an_end))
        ):
            oldest += [position] * len(years)
        else:
            oldest += [max(position, oldest[-1] if oldest else top)] * len(years)
    return np.array(oldest)


def describe_catch(stock: AgeStock) -> list[str]:
    notes = []
    blank = np.isnan(stock.catch) & stock.exists
    whole, closed = np.isnan(stock.landings), stock.landings == 0
    if whole.any():
        notes.append(
            f"No catch is reported for {spans(stock.years[whole])}. The Bayesian model estimates it."
        )
    whole |= np.isnan(stock.catch).all(axis=1)
    if (partial := blank[~whole]).any():
        notes.append(
            f"{partial.sum()} catch cells are missing, in {spans(stock.years[~whole][partial.any(axis=1)])}. "
            "They are left out of the composition and the landings."
        )
    if closed.any():
        notes.append(f"The catch is zero at every age in {spans(stock.years[closed])}: F is 0 there.")
    for i in np.flatnonzero(np.diff(stock.oldest)):
        before, after = stock.ages[stock.oldest[i : i + 2]]
        notes.append(f"The plus group changes from {before}+ to {after}+ in {stock.years[i + 1]}.")
    return notes


def read_age_stock(sources: Sources) -> tuple[AgeStock, list[IndexEntry]]:
    data = sources.data
    sources.refuse("age", "survey_numbers", "catch_by_category")
    sources.require("catch_at_age", "maturity", "natural_mortality")
    tables, indices, landed = (
        {key: sources.table(key) for key in RANGES},
        IndexData.read(sources),
        yearly(sources, "landings"),
    )
    weighed = [key for key in ("weight_at_age", "catch_weight_at_age") if tables[key] or getattr(data, key)]
    if not weighed:
        raise sources.fault("weight_at_age", "missing", "Give a file, a number or a list by age")
    assert tables["catch_at_age"]
    totals = landed.values.loc[1] * TONNES[data.landings_unit] if landed else None
    catch = catch_years(tables["catch_at_age"], sources, indices.rows["year"].max(), totals)
    ages, years = catch.values.index.to_numpy(), catch.values.columns.to_numpy()
    if catch.plus_ages and not data.plus_group:
        problem = f"is false, but {catch.source} labels age {max(catch.plus_ages)} as a plus group"
        raise sources.fault("plus_group", problem, "Set it to true, or change the label")
    oldest = _oldest_groups(catch, tables[weighed[0]], data.plus_group)
    if oldest.min() < 1:
        raise InputError.at(catch.source, "", "has only one age", 'Add ages, or use life_cycle = "annual"')
    exists = pd.DataFrame(np.arange(len(ages))[:, None] <= oldest, ages, years)
    keys = dict(
        zip(
            BIOLOGY,
            [
                weighed[0],
                weighed[-1],
                "maturity",
                "natural_mortality",
                "f_before_spawning",
                "m_before_spawning",
            ],
            strict=True,
        )
    )
    read = {
        key: biology_table(sources, key, tables[key], catch, exists) for key in dict.fromkeys(keys.values())
    }
    unit = {name: KILOGRAMS[data.weight_unit] if "weight" in name else 1.0 for name in keys}
    biology = {name: read[key] * unit[name] for name, key in keys.items()}
    if not (biology["maturity"] * biology["weight"]).any(axis=1).all():
        raise sources.fault("maturity", "is zero at every age in some year", "Give the proportion mature")
    if (unweighed := ((biology["catch_weight"] == 0) & (catch.values.T > 0)).any()).any():
        sources.notes.append(
            f"Age {spans(ages[unweighed])} has no weight, so its catch adds nothing to the landings."
        )
    later = {
        name: own * unit[name]
        for name, key in keys.items()
        if len(own := later_years(tables[key], key, catch))
    }
    numbers = catch.values.to_numpy(float).T * THOUSANDS[data.catch_unit]
    indices = indices.within(years, ages, sources.notes)
    stock = AgeStock(
        years=years,
        ages=ages,
        oldest=oldest,
        plus_group=data.plus_group,
        catch=numbers,
        indices=indices.rows,
        total_landings=_total_landings(
            sources, totals, catch, np.nansum(numbers * biology["catch_weight"], axis=1)
        ),
        hatchery=hatchery_numbers(sources, "hatchery_recruits", years),
        releases=hatchery_numbers(sources, "hatchery_releases", years),
        later_biology=later_biology(later),
        **biology,
    )
    sources.notes += describe_catch(stock)
    return stock, indices.implied
