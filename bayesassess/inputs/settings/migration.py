"""The settings of a fit.nc of format 1 or 2, as the keys that give the same model today."""

import xarray as xr

from .changes import merge
from .section import Keys

# Those formats stored every key that they knew, so only what has been added since needs stating.
_NOTHING_MOVES = {"survival_effect": False, "catchability_drift": False, "heavy_tailed_f": False}
_M_PRIOR = {"distribution": "lognormal", "median": 1.0, "sd": 0.25}


def _index_entry(entry: Keys, stock: xr.Dataset) -> Keys:
    """A survey's ages outside those of the catch were not used, and `plus_group = false` was the default."""
    entry = {key: value for key, value in entry.items() if (key, value) != ("plus_group", False)}
    ages = stock["index_age"].values[stock["index_name"].values == entry["name"]]
    youngest, oldest = stock["age"].values[[0, -1]].tolist()
    if ((ages >= 0) & (ages < youngest)).any():
        entry["min_age"] = max(entry.get("min_age", 0), youngest)
    if (ages > oldest).any():
        entry.setdefault("max_age", oldest)
    return entry


def migrated_keys(keys: Keys, stock: xr.Dataset) -> Keys:
    """Return the stored keys, with the earlier default stated wherever today's differs."""
    keys = merge(keys, {"process": _NOTHING_MOVES})
    if "index_age" not in stock:
        return keys
    keys["index"] = [_index_entry(entry, stock) for entry in keys.get("index", [])]
    if keys["process"].get("estimate_m"):
        keys["priors"] = {"m_multiplier": _M_PRIOR} | keys.get("priors", {})
    return keys
