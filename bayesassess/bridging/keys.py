"""A model's settings as a flat list of keys, and the keys that differ between two runs."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress

import pandas as pd

from ..draws import has_curve
from ..errors import InputError
from ..inputs.model import Model
from ..inputs.processes import has_ar1, has_survival_effect
from ..inputs.settings.changes import entry_name
from ..inputs.variants import with_stock
from .defaults import with_defaults_of
from .run import Run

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


def _keys_of(model: Model, run: Run) -> dict[str, object]:
    """Return the model's keys and the run's own. A switch that is left open has the value that the run gave it."""
    keys = model.settings.model_dump(mode="json")
    keys["data"] = {key: keys["data"][key] for key in _LISTED_DATA_KEYS}
    is_posterior = run.fit.method == "bayesian"
    left_open = {
        "recruitment.ar1": is_posterior and has_curve(run.fit.draws) and has_ar1(run.model),
        "process.survival_effect": is_posterior and has_survival_effect(run.model),
    }
    return left_open | dict(_flat(keys)) | run.about


def _as_written(value: object) -> object:
    """Return a number or a text as it is, and a list or a truth value as a model file would give it."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, bool | list) else value


def setting_changes(old: Run, new: Run) -> pd.DataFrame:
    """Return the settings that differ, with those of the runs themselves, such as the method and the seed.

    A year that is counted from the last one, and has only moved with the data, is no change.
    """
    moved = old.model
    with suppress(InputError):
        moved = with_stock(old.model, new.model.stock)
    before = _keys_of(old.model, old)
    after_moving = _keys_of(moved, old)
    after = _keys_of(new.model, new)
    by_default = before
    if old.release != new.release:
        by_default = _keys_of(with_defaults_of(old.model, new.model), new) | old.about
    rows = []
    for key in before | after:
        if after.get(key) in (before.get(key), after_moving.get(key)):
            continue
        if after.get(key) == by_default.get(key):
            change = "default"
        elif key not in before:
            change = "new"
        elif key not in after:
            change = "removed"
        else:
            change = "revised"
        rows.append(("settings", key, _as_written(before.get(key)), _as_written(after.get(key)), change))
    return pd.DataFrame(rows, columns=["table", "name", "old", "new", "change"], dtype=object)
