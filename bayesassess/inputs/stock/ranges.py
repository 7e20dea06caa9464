"""Values that a table cannot hold."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ...errors import InputError
from ...messages import message
from ..files.tables import Table


class Range(NamedTuple):
    lowest: float
    highest: float
    remedy_code: str  # says what to check when a value lies outside

    @property
    def remedy(self) -> str:
        return message(self.remedy_code)


RANGES = {
    "catch_at_age": Range(0, 1e18, "remedy_catch_range"),
    "weight_at_age": Range(0, 1e9, "remedy_weight_range"),
    "catch_weight_at_age": Range(0, 1e9, "remedy_weight_range"),
    "maturity": Range(0, 1, "remedy_maturity_range"),
    "natural_mortality": Range(1e-6, 10, "remedy_mortality_range"),
    "f_before_spawning": Range(0, 1, "remedy_fraction_range"),
    "m_before_spawning": Range(0, 1, "remedy_fraction_range"),
    "landed_fraction": Range(0, 1.001, "remedy_fraction_range"),  # a ratio of rounded numbers can pass 1
}


def refuse_cells(
    faulty: pd.DataFrame, table: Table, problem: Callable[[float], str], place: str = "place_age_and_year"
) -> None:
    """Refuse the table at its first faulty cell. `problem` words the fault from that cell's value."""
    if faulty.to_numpy().any():
        label, year = faulty.stack().idxmax()
        where = message(place, label=label, year=year)
        raise InputError.at(table.source, where, problem(table.values.at[label, year]))


def check_range(table: Table, key: str) -> None:
    """Refuse a table with a value that its key cannot take."""
    allowed = RANGES[key]
    outside = (table.values < allowed.lowest) | (table.values > allowed.highest)
    refuse_cells(
        outside, table, lambda value: message("cell_out_of_range", value=value, remedy=allowed.remedy)
    )
