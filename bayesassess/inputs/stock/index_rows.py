"""The indices of a model, from files of any format, as one row an observation."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from ...life_cycle import IndexEntry
from ...messages import message
from ..files.labels import parse_age
from ..files.tables import Table
from ..formats.contents import ALL_AGES, Surveys, observations
from .ranges import refuse_cells
from .sources import Sources


class _File(NamedTuple):
    label: str  # the key, for messages
    reference: str
    name: str | None  # the one that the model file gives to its series


def _files(sources: Sources, key: str) -> list[_File]:
    given = getattr(sources.data, key)
    if given is None:
        return []
    if isinstance(given, str):
        return [_File(key, given, None)]
    if isinstance(given, Mapping):
        return [_File(f"{key} ({name})", reference, name) for name, reference in given.items()]
    return [_File(f"{key} ({number})", reference, None) for number, reference in enumerate(given, 1)]


def _from_table(table: Table) -> Surveys:
    refuse_cells(
        table.values < 0,
        table,
        lambda value: message("index_cell_negative", value=value),
        "place_index_and_year",
    )
    records = []
    for (label, year), value in table.values.stack().items():
        name, age = table.by_age.get(label, (label, ALL_AGES))[:2]
        records.append((name, age, year, value))
    pooled = dict.fromkeys(name for name, _, plus in table.by_age.values() if plus)
    spare: list[IndexEntry] = [{"name": name, "plus_group": True} for name in pooled]
    # A series with a name such as age1 measures that age, unless its entry says otherwise.
    for label in table.values.index:
        if label not in table.by_age and (own := parse_age(label)) and own.worded:
            spare.append({"name": label, "min_age": own.age} | ({} if own.plus else {"max_age": own.age}))
    return Surveys(observations(records), spare=tuple(spare))


def _names(sources: Sources, file: _File, surveys: Surveys) -> dict[str, str]:
    """Return the name in the model of each series of a file."""
    own = list(surveys.rows["name"].unique())
    if file.name and len(own) > 1:
        raise sources.fault(file.label, message("named_file_has_several_series", names=own))
    if file.name:
        return dict.fromkeys(own, file.name)
    return {name: sources.index_name(name) for name in own}


def _read(sources: Sources, key: str) -> list[tuple[Surveys, dict[str, str]]]:
    """Return each file's surveys, and their names in the model."""
    found = []
    for file in _files(sources, key):
        surveys = sources.surveys(file.label, file.reference)
        if surveys and key in surveys.errors:
            surveys = Surveys(surveys.errors[key])
        elif surveys and key != "indices" and sources.names_assessment(file.label, file.reference):
            raise sources.fault(file.label, message("file_lacks_table", path=file.reference))
        surveys = surveys or _from_table(
            sources.referenced(key, file.reference, "name", file.label, file.name)
        )
        found.append((surveys, _names(sources, file, surveys)))
    if key == "indices" and sources.data.indices is None and (surveys := sources.surveys(key, None)):
        names = {name: sources.index_name(name) for name in surveys.rows["name"].unique()}
        if surveys.entries or sources.index_names:
            found.append((surveys, names))
        elif names:
            sources.notes.append(message("file_uses_no_index", names=list(names)))
    return found


def _joined(sources: Sources, key: str, parts: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(parts, ignore_index=True) if parts else observations()
    repeated = rows[rows.duplicated(["name", "age", "year"])]
    if len(repeated):
        name, year = repeated.iloc[0][["name", "year"]]
        raise sources.fault(key, message("index_given_twice", name=name, year=year))
    return rows


def _renamed(rows: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    return rows.assign(name=rows["name"].replace(names))


def _errors_in_index_files(sources: Sources, key: str) -> pd.DataFrame:
    """Return the known errors that come with the indices, unless the model file gives its own."""
    if sources.data.index_cv is not None or sources.data.index_variance is not None:
        return observations()
    found = _read(sources, "indices")
    parts = [_renamed(surveys.errors[key], names) for surveys, names in found if key in surveys.errors]
    return _joined(sources, key, parts)


def index_rows(sources: Sources, key: str) -> tuple[pd.DataFrame, list[IndexEntry]]:
    """Return the name, age, year and value of each observation, and the [[index]] entries that the files imply.

    `key` is `indices`, `index_cv` or `index_variance`.
    """
    if key != "indices" and getattr(sources.data, key) is None:
        return _errors_in_index_files(sources, key), []
    parts = []
    entries = []
    for surveys, names in _read(sources, key):
        sources.notes += surveys.notes
        parts.append(_renamed(surveys.rows, names))
        for entry in (*surveys.entries, *surveys.spare):
            own = str(entry["name"])
            name = names.get(own) or sources.index_name(own)
            if entry in surveys.entries or name in sources.index_names:
                entries.append(entry | {"name": name})
    return _joined(sources, key, parts), entries
