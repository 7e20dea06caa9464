"""Apply changes, from `--set` or from Python, to the keys of a model file."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel

from ...errors import InputError
from ...messages import message
from .section import Keys
from .years import has_relative_year

_DEFAULT = (
    object()
)  # stands for None while the arguments of `--set` are merged, since `merge` would drop that


def merge(base: Mapping[str, object], changes: Mapping[str, object]) -> Keys:
    """Return the keys with the changes made.

    Tables are merged key by key, but a prior is replaced whole. None restores a default. A list of tables, such as
    [[index]], is replaced by a list, and is merged entry by entry with a table of the entries' names.
    """
    merged: Keys = dict(base)
    for key, value in changes.items():
        known = merged.get(key)
        if value is None:
            merged.pop(key, None)
        elif not isinstance(value, Mapping) or "distribution" in value:
            merged[key] = value
        elif isinstance(known, list | tuple) and _is_by_name(value) and _are_entries(known):
            merged[key] = _merge_entries(known, value)
        else:
            merged[key] = merge(known if isinstance(known, Mapping) else {}, value)
    return merged


def _is_by_name(changes: Mapping[str, object]) -> bool:
    return all(change is None or isinstance(change, Mapping) for change in changes.values())


def _are_entries(values: Iterable[object]) -> bool:
    return all(isinstance(value, Mapping | BaseModel) for value in values)


def entry_name(entry: Mapping[str, object]) -> str:
    """Return what an entry in a list of tables goes by: its name, title or year, or a moult's stage."""
    if "instar" in entry:
        return f"{entry.get('sex')}_{entry['instar']}"
    return str(entry.get("name", entry.get("title", entry.get("year")))).strip()


def entries_by_name(written: list[Keys] | Keys) -> Keys:
    """Return entries by name, whether they were written as a list or reached by their names."""
    return written if isinstance(written, dict) else {entry_name(entry): entry for entry in written}


def _merge_entries(entries: Iterable[Keys | BaseModel], changes: Mapping[str, Any]) -> list[Keys]:
    """Return the entries with each change made to the one of its name. A new name adds an entry, and None drops one."""
    waiting = {str(name): change for name, change in changes.items()}
    merged = []
    for entry in entries:
        keys = entry.model_dump(exclude_none=True) if isinstance(entry, BaseModel) else entry
        change = waiting.pop(entry_name(keys), {})
        if change is not None:
            merged.append(merge(keys, change))
    return merged + [merge({"name": name}, change) for name, change in waiting.items() if change is not None]


def with_changes(given: Mapping[str, object], changes: Mapping[str, object]) -> Keys:
    """Return a whole model file with the changes made.

    Another curve drops the adopted a and b, which would mean something else on it.
    """
    old = given.get("recruitment")
    new = changes.get("recruitment")
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        same_curve = new.get("curve") in (None, old.get("curve", "hockey_stick"))
        given = given if same_curve else merge(given, {"recruitment": {"adopted": None}})
    if isinstance(changes.get("index"), Mapping):  # a survey file may imply entries that the model file lacks
        given = {"index": [], **given}
    return merge(given, changes)


def with_relative_years(keys: Keys, stated: Keys) -> Keys:
    """Return `keys` with each year that was stated relative to the last one written so again."""
    restored = dict(keys)
    for key, value in stated.items():
        if key not in keys or not has_relative_year(value):
            continue
        if isinstance(keys[key], list | tuple) and (key == "index" or isinstance(value, dict)):
            by_name = entries_by_name(value)  # these entries may be partial
            restored[key] = [with_relative_years(e, by_name.get(entry_name(e), {})) for e in keys[key]]
        elif isinstance(value, dict) and not has_relative_year(list(value)):
            restored[key] = with_relative_years(keys[key], value)
        else:
            restored[key] = value
    return restored


def parse_changes(texts: Iterable[str]) -> Keys:
    """Return the changes that these `KEY=VALUE` arguments of `--set` ask for.

    The bare word `default` stands for None, which TOML lacks, and so restores a default or drops an entry.
    """
    changes: Keys = {}
    for text in texts:
        key, equals, written = text.partition("=")
        path = _key_path(key)
        if not equals or not all(path):
            raise InputError.at("--set", text, message("change_is_not_key_and_value"))
        change = _DEFAULT if written.strip() == "default" else _value(written.strip())
        for part in reversed(path):
            change = {part: change}
        assert isinstance(change, dict)
        changes = merge(changes, change)
    return _with_none(changes)


def _with_none(changes: Keys) -> Keys:
    """Return the changes with None for each `_DEFAULT`."""
    restored = {key: None if value is _DEFAULT else value for key, value in changes.items()}
    return {key: _with_none(value) if isinstance(value, dict) else value for key, value in restored.items()}


def _key_path(key: str) -> list[str]:
    """Return the parts of a dotted key. An index's name needs no quotes, even if it has spaces or dots."""
    parts = [part.strip().strip("\"'") for part in re.split(r"""\.(?=(?:[^"]*"[^"]*")*[^"]*$)""", key)]
    if parts[0] == "index" and len(parts) > 3:
        return ["index", ".".join(parts[1:-1]), parts[-1]]
    return parts


def _value(written: str) -> object:
    """Return a value in TOML's syntax. A shell strips quotes, so a bare word is taken as text."""
    with_quoted_years = re.sub(r"""(?<![\w"'])last(?:[+-]\d+)?(?![\w"'+-])""", r'"\g<0>"', written)
    for text in (written, with_quoted_years):
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            continue
    return written
