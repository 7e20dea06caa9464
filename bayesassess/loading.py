"""Open a model or a saved fit. This is the one place that picks the life cycle."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from .fit import Fit
from .inputs import consistency
from .inputs.files.cells import plain
from .inputs.files.grid import read_bytes
from .inputs.life_cycle import IndexEntry
from .inputs.model import Model
from .inputs.settings.model_file import find_model, read_toml, validate
from .inputs.settings.section import Keys
from .inputs.stock.sources import FRAME, Sources
from .life_cycles import LIFE_CYCLES
from .report import display
from .storage import read_fit

display.register()


def _index_entries(given: object, implied: list[IndexEntry]) -> object:
    """The survey file's entries, amended by the model file's. Names are compared as table labels are."""
    if not isinstance(given, list | tuple) or not all(isinstance(e, Mapping) and "name" in e for e in given):
        return given  # left for validation to word
    if not implied:
        return [{**entry, "name": plain(entry["name"])} for entry in given]
    own = {entry["name"]: entry for entry in given}
    return [entry | own.pop(entry["name"], {}) for entry in implied] + list(own.values())


def _read(given: Keys, origin: str, folder: Path) -> Model:
    data = given.get("data")
    frames = {}
    if isinstance(data, Mapping):
        frames = {k: v.copy() for k, v in data.items() if isinstance(v, pd.DataFrame | pd.Series)}
        paths = {k: str(v) for k, v in data.items() if isinstance(v, Path)}
        given = given | {"data": {**data, **paths, **dict.fromkeys(frames, FRAME)}}
    from_ices = isinstance(data, Mapping) and "ices" in data
    settings = validate(given | {"index": []} if from_ices else given, origin)
    sources = Sources(settings.data, origin, folder, frames)
    life_cycle = LIFE_CYCLES[settings.life_cycle]
    stock, implied = life_cycle.read(sources, settings)
    settings = validate(given | {"index": _index_entries(given.get("index", []), implied)}, origin)
    consistency.check(life_cycle, settings, stock, origin)
    reread = partial(_read, origin=origin, folder=folder)
    return Model(settings, stock, life_cycle, tuple(sources.notes), sources.hashes, origin, reread, frames)


def load_model(source: str | Path | Mapping[str, object]) -> Model:
    """Read and validate a model.

    Parameters
    ----------
    source
        A TOML file, a bundled stock's name, or a dict with the model file's keys.
        In a dict, a DataFrame can stand wherever a file can.
    """
    if isinstance(source, Mapping):
        return _read(dict(source), "model", Path.cwd())
    path = find_model(source)
    model = _read(
        read_toml(path), str(source) if path.stem == str(source) else str(path), path.parent.resolve()
    )
    own = {path.name: hashlib.sha256(read_bytes(path)).hexdigest()}
    return replace(model, input_hashes=own | dict(model.input_hashes))


def load_fit(path: str | Path) -> Fit:
    """Read a saved fit, from its file or from the results folder that holds `fit.nc`."""
    return read_fit(path, LIFE_CYCLES)
