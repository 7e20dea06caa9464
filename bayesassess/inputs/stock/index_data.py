"""The indices, as one row an observation."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ...errors import choices, spans
from ...life_cycle import IndexEntry
from ..limits import MIN_INDEX_YEARS
from . import lowestoft
from .ages import ALL_AGES
from .ranges import refuse
from .sources import Sources

_KEYS = ["name", "age", "year"]


def _rows(sources: Sources, key: str) -> tuple[pd.DataFrame, list[IndexEntry]]:
    """name, age, year and value, and the [[index]] entries that a survey file implies."""
    implied: list[IndexEntry] = []
    found = pd.DataFrame({"name": [], "age": [], "year": [], "value": []})
    if path := sources.ices_file(key):
        found, implied = lowestoft.read_surveys(path)
    elif table := sources.table(key, "name"):
        refuse(
            table.values < 0,
            table,
            "{:g} is negative",
            "Correct it, or leave the cell empty if it is missing",
            "index",
        )
        cells = table.values.stack().dropna()
        labels = [(*table.by_age.get(label, (label, ALL_AGES))[:2], year) for label, year in cells.index]
        found = pd.DataFrame(labels, columns=_KEYS).assign(value=cells.to_numpy())
        pooled = {sources.index_name(name) for name, _, plus in table.by_age.values() if plus}
        implied = [{"name": name, "plus_group": True} for name in pooled & set(sources.index_names)]
    found = found.astype({"name": str, "age": int, "year": int, "value": float})
    return found.assign(name=found["name"].map(sources.index_name)), [
        e | {"name": sources.index_name(str(e["name"]))} for e in implied
    ]


def _with_variances(sources: Sources, found: pd.DataFrame) -> pd.DataFrame:
    """A variance given for a whole survey serves each of its ages."""
    found = found.assign(variance=np.nan)
    for key in ("index_cv", "index_variance"):
        given = _rows(sources, key)[0].query("value > 0")
        if unknown := sorted(set(given["name"]) - set(found["name"])):
            raise sources.fault(
                key, f"there is no index {unknown[0]}", choices(unknown[0], list(found["name"].unique()))
            )
        given["value"] = np.log1p(given["value"] ** 2) if key == "index_cv" else given["value"]
        for rows in (found[_KEYS], found[_KEYS].assign(age=ALL_AGES)):
            found["variance"] = found["variance"].fillna(rows.merge(given, "left", _KEYS)["value"])
    for name, rows in found.groupby("name"):
        if 0 < rows["variance"].count() < len(rows):
            unknown_years = spans(rows.loc[rows["variance"].isna(), "year"])
            sources.notes.append(
                f"Index {name} has no known variance in {unknown_years}, so the estimated one stands alone."
            )
    return found


class IndexData(NamedTuple):
    rows: pd.DataFrame
    implied: list[IndexEntry]

    @classmethod
    def read(cls, sources: Sources) -> Self:
        rows, implied = _rows(sources, "indices")
        return cls(_with_variances(sources, rows), implied)

    def within(self, years: np.ndarray, ages: np.ndarray, notes: list[str]) -> Self:
        """The observations that the model can use."""
        found = self.rows
        outside = ~found["year"].between(years[0], years[-1] + 1)
        unaged = (found["age"] != ALL_AGES) & ~found["age"].isin(ages)
        for dropped, column in ((outside, "year"), (unaged, "age")):
            for name, rows in found[dropped].groupby("name"):
                notes.append(
                    f"Index {name}: {column} {spans(rows[column])} is beyond the catch data, so unused."
                )
        found = found[~outside & ~unaged].reset_index(drop=True)
        for name in found.loc[found["year"] > years[-1], "name"].unique():
            notes.append(
                f"Index {name} runs to {years[-1] + 1}, past the catch. That year is used, except by a VPA."
            )
        lengths = found[found["value"] > 0].groupby("name")["year"].nunique()
        fleets = [entry["name"] for entry in self.implied if "tracks" in entry]
        short = [name for name in fleets if lengths.get(name, 0) < MIN_INDEX_YEARS]
        notes += [f"Survey {name} has fewer than {MIN_INDEX_YEARS} years, so is unused." for name in short]
        return type(self)(
            found[~found["name"].isin(short)], [e for e in self.implied if e["name"] not in short]
        )
