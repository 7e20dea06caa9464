"""The indices, as one row an observation."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ...errors import choices, spans
from ...life_cycle import IndexEntry
from ...messages import message
from ..limits import MIN_INDEX_YEARS
from .ages import ALL_AGES
from .index_rows import index_rows
from .sources import Sources

_KEYS = ["name", "age", "year"]


def _with_variances(sources: Sources, found: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with the known variance of each log value. One given for a whole survey serves all its ages."""
    found = found.assign(variance=np.nan)
    for key in ("index_cv", "index_variance"):
        given = index_rows(sources, key)[0].query("value > 0")
        if unknown := sorted(set(given["name"]) - set(found["name"])):
            remedy = choices(unknown[0], list(found["name"].unique()))
            raise sources.fault(key, message("variance_of_unknown_index", name=unknown[0]), remedy)
        given["value"] = np.log1p(given["value"] ** 2) if key == "index_cv" else given["value"]
        for rows in (found[_KEYS], found[_KEYS].assign(age=ALL_AGES)):
            found["variance"] = found["variance"].fillna(rows.merge(given, "left", _KEYS)["value"])
    for name, rows in found.groupby("name"):
        if 0 < rows["variance"].count() < len(rows):
            unknown_years = spans(rows.loc[rows["variance"].isna(), "year"])
            sources.notes.append(message("index_variance_has_gaps", name=name, years=unknown_years))
    return found


class IndexData(NamedTuple):
    """The rows of all indices, and the [[index]] entries that their files imply."""

    rows: pd.DataFrame
    implied: list[IndexEntry]

    @classmethod
    def read(cls, sources: Sources) -> Self:
        rows, implied = index_rows(sources, "indices")
        return cls(_with_variances(sources, rows), implied)

    def within(self, years: np.ndarray, ages: np.ndarray, notes: list[str]) -> Self:
        """Return the observations from the first year of the catch to the year after its last.

        Every age is kept, since what a survey's ages measure depends on its settings.
        """
        outside = ~self.rows["year"].between(years[0], years[-1] + 1)
        for name, rows in self.rows[outside].groupby("name"):
            notes.append(message("index_years_outside_catch", name=name, years=spans(rows["year"])))
        found = self.rows[~outside].reset_index(drop=True)
        for name in found.loc[found["year"] > years[-1], "name"].unique():
            notes.append(message("index_runs_ahead", name=name, year=years[-1] + 1))
        n_years = found[found["value"] > 0].groupby("name")["year"].nunique()
        surveys = [entry["name"] for entry in self.implied if "tracks" in entry]
        short = [name for name in surveys if n_years.get(name, 0) < MIN_INDEX_YEARS]
        notes += [message("survey_is_too_short", name=name, least=MIN_INDEX_YEARS) for name in short]
        implied = [entry for entry in self.implied if entry["name"] not in short]
        return type(self)(found[~found["name"].isin(short)], implied)
