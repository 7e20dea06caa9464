"""Values that a table cannot hold."""

import pandas as pd

from ...errors import InputError
from ..files.tables import Table

# Lowest and highest value of each table, and what to check when one lies outside.
RANGES = {
    "catch_at_age": (0, 1e18, "A catch cannot be negative; leave the cell empty if it is missing"),
    "weight_at_age": (0, 1e9, "A weight must be above 0"),
    "catch_weight_at_age": (0, 1e9, "A weight must be above 0"),
    "maturity": (0, 1, "Give a proportion from 0 to 1, not a percentage"),
    "natural_mortality": (1e-6, 10, "Give a yearly rate above 0 and at most 10"),
    "f_before_spawning": (0, 1, "Give a fraction from 0 to 1"),
    "m_before_spawning": (0, 1, "Give a fraction from 0 to 1"),
}


def refuse(faulty: pd.DataFrame, table: Table, problem: str, remedy: str, noun: str = "age") -> None:
    if faulty.to_numpy().any():
        label, year = faulty.stack().idxmax()
        value = table.values.at[label, year]
        raise InputError.at(table.source, f"{noun} {label}, year {year}", problem.format(value), remedy)


def check_range(table: Table, key: str) -> None:
    low, high, remedy = RANGES[key]
    refuse((table.values < low) | (table.values > high), table, "{:g} is out of range", remedy)
