"""Which rows of an index the estimators use, and which of the stock's fish each row counts."""

import numpy as np
import pandas as pd

from .settings.index import Index
from .stock.ages import ALL_AGES, AgeStock

COLUMNS = ["name", "age", "year", "value", "variance"]


def years_to_recruitment(index: Index, stock: AgeStock, age: int) -> int:
    """Return how many years pass before the fish of a series reach the first age of the catch.

    A series of younger fish is an index of the same cohort when it recruits. Its catchability takes up the deaths
    in between.
    """
    oldest_counted = index.max_age if age == ALL_AGES else age
    return 0 if oldest_counted is None else max(int(stock.ages[0] - oldest_counted), 0)


def oldest_surveyed_age(index: Index, stock: AgeStock) -> int:
    """Return the oldest age that the file gives for a survey, or `ALL_AGES` if the index has no ages."""
    is_own = stock.indices["name"].to_numpy() == index.name
    return int(stock.indices["age"].to_numpy()[is_own].max())


def covered_ages(index: Index, stock: AgeStock, age: int) -> np.ndarray:
    """Return whether a series counts each of the stock's ages."""
    if years_to_recruitment(index, stock, age):
        return stock.ages == stock.ages[0]
    if age == ALL_AGES:
        oldest = stock.ages[-1] if index.max_age is None else index.max_age
        return (stock.ages >= (index.min_age or 0)) & (stock.ages <= oldest)
    if index.plus_group and age == oldest_surveyed_age(index, stock):
        return stock.ages >= age
    return stock.ages == age


def oldest_age_in(stock: AgeStock, years: pd.Series) -> np.ndarray:
    """Return the age of the stock's oldest group in each of these years."""
    rows = (years.to_numpy(int) - stock.years[0]).clip(0, len(stock.years) - 1)
    return stock.ages[stock.oldest[rows]]


def counts_pre_recruits(index: Index) -> bool:
    """Return whether an index can speak of fish too young to be caught, which have no weight, maturity or F."""
    return index.tracks in ("numbers", "biomass") and not index.catchability


def rows_in_range(index: Index, stock: AgeStock, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the index's own rows that lie within its ages, and that the stock has a counterpart for."""
    if list(rows.columns) != COLUMNS:
        rows = rows.reindex(columns=COLUMNS)
    age = rows["age"].to_numpy()
    oldest = oldest_age_in(stock, rows["year"])
    usable = age >= max(index.min_age or 0, 0 if counts_pre_recruits(index) else stock.ages[0])
    if index.max_age is not None:
        # A `max_age` that names the plus group takes in all of it.
        usable &= (age <= index.max_age) | (oldest == index.max_age)
    if not stock.plus_group:
        usable &= age <= oldest
    elif index.plus_group is False:
        # One true age is no measure of a whole plus group.
        usable &= (age < oldest) | (oldest_surveyed_age(index, stock) > oldest)
    is_own = rows["name"].to_numpy() == index.name
    return rows[is_own & (usable | (age == ALL_AGES))]


def pooled_rows(index: Index, stock: AgeStock, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows in range, with the ages inside each year's plus group summed into its first age."""
    own = rows_in_range(index, stock, rows)
    oldest = oldest_age_in(stock, own["year"])
    if not (own["age"].to_numpy() > oldest).any():
        return own
    inside = own.assign(starts_group=own["age"] == oldest)[own["age"] >= oldest]
    groups = []
    for year, ages in inside.groupby("year"):
        if ages["starts_group"].any():  # without its first age, the sum would miss most of the group
            total = ages["value"].sum()
            known = ages[ages["variance"].notna() & (ages["value"] > 0)]
            variance = np.average(known["variance"], weights=known["value"]) if len(known) else np.nan
            groups.append((index.name, ages["age"].min(), year, total, variance))
    younger = own[own["age"] < oldest]
    return pd.DataFrame([*younger.itertuples(index=False), *groups], columns=COLUMNS).astype(own.dtypes)


def used_rows(index: Index, stock: AgeStock, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the pooled rows without the omitted years, zeros that count as missing, and ages that are always zero."""
    own = pooled_rows(index, stock, rows)
    age = own["age"].to_numpy()
    is_positive = own["value"].to_numpy() > 0
    is_kept = ~np.isin(own["year"].to_numpy(), index.omit_years)
    was_seen = np.isin(age, age[is_kept & is_positive])
    is_used = is_kept & was_seen & (is_positive | (index.zeros == "small"))
    return own if is_used.all() else own[is_used]
