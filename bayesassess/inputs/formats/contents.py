"""What the reader of any format returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from ...life_cycle import IndexEntry
from ..files.tables import Table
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
    notes: tuple[str, ...] = ()
    name: str = ""  # the stock's, if the file has one
