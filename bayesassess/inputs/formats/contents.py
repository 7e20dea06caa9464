"""What the reader of any format returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...errors import InputError
from ...life_cycle import IndexEntry
from ...messages import message
from ..files.tables import Table, check_size
from ..settings.section import Keys

ALL_AGES = -1  # the `age` of an index that is not split by age
_COLUMNS = {"name": str, "age": int, "year": int, "value": float}


def observations(records: Iterable[tuple] = ()) -> pd.DataFrame:
    """Return one row for each (name, age, year, value) that has a value."""
    return pd.DataFrame(list(records), columns=list(_COLUMNS)).astype(_COLUMNS).dropna()


class FleetTables(NamedTuple):
    """One fleet's part of the catch, as it was read."""

    name: str
    numbers: Table | None  # None for the fleet that takes whatever the others leave of the total
    weight: Table | None
    discards: bool = False


@dataclass(frozen=True)
class Surveys:
    """The indices of one file, with what the file says of them."""

    rows: pd.DataFrame  # as `observations` gives them
    entries: tuple[IndexEntry, ...] = ()  # the [[index]] entry of each index that the file uses
    spare: tuple[IndexEntry, ...] = ()  # entries that count only where the model file names the index
    errors: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # `index_cv` or `index_variance`
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Contents:
    """The data of a file that holds several tables."""

    kind: str  # the format's name, for messages
    tables: Mapping[str, Table] = field(default_factory=dict)  # by [data] key
    fleets: tuple[FleetTables, ...] = ()
    surveys: Surveys | None = None
    settings: Keys = field(default_factory=dict)  # model-file keys that the file states, such as its units
    guessed: tuple[str, ...] = ()  # those of `settings`, as dotted keys, that are only guesses
    notes: tuple[str, ...] = ()
    name: str = ""  # the stock's, if the file has one


def age_table(source: str, values: ArrayLike, ages: Sequence[int], years: Sequence[int]) -> Table:
    """Return the table of an array by age and year."""
    check_size(source, years, ages)
    if len(set(ages)) < len(ages) or len(set(years)) < len(years):
        raise InputError.at(source, "", message("labels_repeat"))
    frame = pd.DataFrame(np.array(values, float), list(ages), list(years))
    return Table(source, frame.sort_index().sort_index(axis=1), place=Path(source).name)


def series_table(source: str, values: np.ndarray, years: Sequence[int]) -> Table:
    """Return the table of one value a year."""
    table = age_table(source, values[None], [0], years)
    return replace(table, values=table.values.set_axis(["value"]))


def missing_if_negative(values: ArrayLike) -> np.ndarray:
    """Return the values with NaN for the negative ones, which is how these programs mark a gap."""
    array = np.array(values, dtype=float)
    return np.where(array < 0, np.nan, array)
