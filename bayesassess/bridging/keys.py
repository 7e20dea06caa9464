"""A model's settings as a flat list of keys, and the keys that differ between two runs."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress

import pandas as pd

from ..errors import InputError
from ..inputs.model import Model
from ..inputs.settings.changes import entry_name
from ..inputs.variants import with_stock

# These are only shown, or act through the data, which are compared cell by cell.
_WITHOUT_EFFECT = {
    "format_version",
    "name",
    "name_ja",
    "source",
    "simulated",
    "labels_ja",
    "series",
    "earlier_advice",
    "m_sensitivity",
    "data",
}
# The other keys of [data] say where a table is, or give one that is listed by its cells.
_LISTED_DATA_KEYS = ("last_year", "catch_unit", "weight_unit", "landings_unit", "plus_group")


def _flat(keys: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Yield each key that has a value, spelt as for `--set`."""
    for key, value in keys.items():
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            value = {entry_name(entry): entry for entry in value}
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif value is not None and value != []:
            yield f"{prefix}{key}", value


def same_settings(one: Model, other: Model) -> bool:
    """Return whether two models agree in every setting that can move the advice."""
    first, second = (model.settings.model_dump(exclude=_WITHOUT_EFFECT) for model in (one, other))
    return first == second


def _keys_of(model: Model) -> dict[str, object]:
    keys = model.settings.model_dump(mode="json")
    keys["data"] = {key: keys["data"][key] for key in _LISTED_DATA_KEYS}
    return dict(_flat(keys))


def _as_written(value: object) -> object:
    """Return a number or a text as it is, and a list or a truth value as a model file would give it."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, bool | list) else value


def setting_changes(
    old: Model, new: Model, old_run: Mapping[str, object], new_run: Mapping[str, object]
) -> pd.DataFrame:
    """Return the settings that differ, with those of the runs themselves, such as the method and the seed.

    A year that is counted from the last one, and has only moved with the data, is no change.
    """
    moved = old
    with suppress(InputError):
        moved = with_stock(old, new.stock)
    before = _keys_of(old) | dict(old_run)
    after_moving = _keys_of(moved) | dict(old_run)
    after = _keys_of(new) | dict(new_run)
    rows = []
    for key in before | after:
        if after.get(key) in (before.get(key), after_moving.get(key)):
            continue
        change = "new" if key not in before else "removed" if key not in after else "revised"
        rows.append(("settings", key, _as_written(before.get(key)), _as_written(after.get(key)), change))
    return pd.DataFrame(rows, columns=["table", "name", "old", "new", "change"], dtype=object)
