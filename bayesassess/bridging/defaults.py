"""The settings that differ between two runs only because a release has changed their default."""

from ..inputs.model import Model
from ..inputs.settings.changes import entry_name
from ..inputs.variants import variant

# The keys whose default has ever changed. A stored fit opens with the values that it was fitted with.
_KEYS = {
    "process": (
        "survival_effect",
        "catchability_drift",
        "heavy_tailed_f",
        "year_effects",
        "share_f_from_age",
    ),
    "recruitment": ("ar1",),
    "projection": ("release_efficiency",),
}


def _is_stated(model: Model, table: str, key: str) -> bool:
    return key in model.stated.get(table, {})


def _states_correlation(model: Model, index_name: str) -> bool:
    entries = model.stated.get("index", [])
    return any(entry_name(entry) == index_name and "correlated" in entry for entry in entries)


def with_defaults_of(model: Model, new: Model) -> Model:
    """Return the model with the new one's value of each such key that neither model file states."""
    tables = {}
    for table, keys in _KEYS.items():
        new_values = getattr(new.settings, table).model_dump()
        unstated = [
            key for key in keys if not _is_stated(model, table, key) and not _is_stated(new, table, key)
        ]
        tables[table] = {key: new_values[key] for key in unstated if key in new_values}

    correlated = {
        index.name: index.correlated
        for index in new.settings.index
        if not _states_correlation(model, index.name) and not _states_correlation(new, index.name)
    }
    indices = tuple(
        index.model_copy(update={"correlated": correlated.get(index.name, index.correlated)})
        for index in model.settings.index
    )
    return variant(model, None, index=indices, **tables)
