"""Notes on the keys that the user set and that a run has no use for."""

from collections.abc import Iterator
from dataclasses import replace

from ..inputs.stated import stated_keys
from ..messages import message
from .idle import IDLE, Idle, is_among
from .idle import Run as Run

MOST_SEPARATE_NOTES = 2  # for one reason; more keys share a note

# These act on the deterministic results that stand beside a posterior's, and so are not idle, but leave its own alone.
DETERMINISTIC_ONLY = "vpa recruitment.fit recruitment.ar1_fit recruitment.adopted"


def idle_keys(run: Run) -> dict[str, Idle]:
    """Return the row of `IDLE` that applies to each stated key that does nothing, by the key's label."""
    idle = {}
    for key in stated_keys(run.settings, run.model.stated):
        about_key = replace(run, table=key.table)
        if row := next((row for row in IDLE if row.covers(key.key) and row.when(about_key)), None):
            idle[key.label] = row
    return idle


def unused_key_notes(run: Run) -> Iterator[str]:
    """Yield notes that name each key that was set and does nothing in this run, and say why."""
    idle = idle_keys(run)
    by_reason: dict[str, list[str]] = {}
    for label, row in idle.items():
        by_reason.setdefault(row.why, []).append(label)
    for why, labels in by_reason.items():
        if len(labels) > MOST_SEPARATE_NOTES:
            yield message("keys_have_no_effect", keys=labels, why=message(why))
        else:
            yield from (message("key_has_no_effect", key=label, why=message(why)) for label in labels)

    acting = [key.key for key in stated_keys(run.settings, run.model.stated) if key.label not in idle]
    if "m_sensitivity" in acting:
        yield message("key_is_for_diagnose", key="m_sensitivity")
    if run.method == "bayesian" and "vpa" not in (run.managers or ()):
        names = [name for name in DETERMINISTIC_ONLY.split() if any(is_among(key, name) for key in acting)]
        if names:
            yield message("keys_are_for_deterministic_method", keys=names)
