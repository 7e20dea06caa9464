"""The keys that a user set, each with its value."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from .settings.changes import entries_by_name, entry_name
from .settings.section import Keys
from .settings.whole import Settings


class StatedKey(NamedTuple):
    """One key that was set to something other than its default."""

    key: str  # as the manual lists it, such as "index.timing"
    label: str  # as `--set` reaches it, such as "index.trawl.timing"
    value: Any  # after validation, so years are calendar years
    written: Any
    table: Any  # the table or entry that holds it


def stated_keys(settings: Settings, stated: Keys) -> list[StatedKey]:
    """Return each key that the model file or `Model.update` gave, unless it has its default value."""
    return list(_walk(settings, stated, "", ""))


def _walk(table: BaseModel, stated: Mapping[str, Any], path: str, label: str) -> Iterator[StatedKey]:
    for name, field in type(table).model_fields.items():
        value = getattr(table, name)
        written = stated.get(name)
        if written is None or value == field.default:
            continue
        if isinstance(value, BaseModel) and isinstance(written, Mapping):
            yield from _walk(value, written, f"{path}{name}.", f"{label}{name}.")
        elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
            for entry, own in _paired(value, written):
                own_name = entry_name(entry.model_dump())
                yield from _walk(entry, own, f"{path}{name}.", f"{label}{name}.{own_name}.")
        else:
            yield StatedKey(path + name, label + name, value, written, table)


def _paired(entries: tuple[BaseModel, ...], written: list[Keys] | Keys) -> Iterator[tuple[BaseModel, Keys]]:
    """Yield each entry with what was written for it. A data file may imply entries that nobody wrote."""
    by_name = entries_by_name(written)
    for position, entry in enumerate(entries):
        name = entry_name(entry.model_dump())
        if name in by_name:
            yield entry, by_name[name]
        elif isinstance(written, list) and len(written) == len(entries):  # it goes by a relative year
            yield entry, written[position]
