"""The draft of a model file for another program's files: Lowestoft, ASAP3, FLR or frasyr."""

from collections.abc import Mapping, Sequence

from ...messages import message
from ..draft import Draft, Section
from ..formats.recognition import Recognised
from .candidates import Candidate
from .indices import add_indices
from .matching import best_match


def _are_entries(value: object) -> bool:
    return (
        isinstance(value, list | tuple) and bool(value) and all(isinstance(part, Mapping) for part in value)
    )


def _add_keys(draft: Draft, section: Section, keys: Mapping, found: Recognised) -> None:
    for key, value in keys.items():
        path = section.path(key)
        if _are_entries(value):
            for entry in value:
                _add_keys(draft, draft.entry(path, str(entry.get("name", ""))), entry, found)
        elif isinstance(value, Mapping) and not section.name:
            _add_keys(draft, draft.table(key), value, found)
        else:
            section.add(key, value, found.comments.get(path, ""), "check" if path in found.doubtful else "")


def draft_of(found: Recognised, beside: Sequence[Candidate]) -> Draft:
    """Return the draft for these files. What they lack is taken from the plain tables `beside` them, or else marked."""
    draft = Draft(notes=list(found.notes))
    _add_keys(draft, draft.table(""), {"name": found.name, "data": {}} | found.keys, found)
    for path, example in found.missing.items():
        table, _, key = path.rpartition(".")
        if match := best_match(beside, key, None):
            draft.table(table).add(key, match.candidate.reference, message("init_doubtful"), "check")
        else:
            draft.table(table).add(
                key, example, found.comments.get(path) or message("init_fill_in_absent"), "fill in"
            )
    if not found.has_indices:
        add_indices(draft, beside, None)
    return draft
