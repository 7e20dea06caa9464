"""Open a model or a saved fit. This is the one place that picks the life cycle."""

import copy
import hashlib
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from .errors import InputError, require
from .fit import Fit
from .inputs import consistency
from .inputs.files.text import read_bytes
from .inputs.files.workbooks import WORKBOOKS
from .inputs.model import Model
from .inputs.settings.changes import with_changes
from .inputs.settings.index import Index
from .inputs.settings.model_file import find_model, read_toml, validate
from .inputs.settings.section import Keys
from .inputs.stock.index_entries import assumed_ssb_notes, index_entries
from .inputs.stock.sources import FRAME, Sources
from .life_cycles import LIFE_CYCLES
from .messages import message
from .report import display
from .storage import read_fit

display.register()

_DATA_SUFFIXES = (*WORKBOOKS, ".csv", ".dat", ".rdata", ".rda", ".rds")


def _stated_indices(given: Keys, origin: str) -> list[Keys]:
    """Return the model file's own [[index]] entries, which may lack what the data files imply."""
    entries = given.get("index", [])
    if not isinstance(entries, list | tuple):
        entries = [None]
    entries = [
        entry.model_dump(exclude_none=True) if isinstance(entry, Index) else entry for entry in entries
    ]
    if not all(isinstance(entry, Mapping) and "name" in entry for entry in entries):
        validate(given, origin)  # words the fault
    return [{**entry, "name": str(entry["name"]).strip()} for entry in entries]


def _as_in_a_file(value: object, label: str, frames: dict[str, pd.DataFrame]) -> object:
    """Return a value of [data] with text for its paths and DataFrames. The latter go into `frames`, by label."""
    if isinstance(value, pd.DataFrame | pd.Series):
        frames[label] = value.copy()
        return FRAME
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, list | tuple):
        return [_as_in_a_file(part, f"{label} ({number})", frames) for number, part in enumerate(value, 1)]
    if isinstance(value, Mapping) and label.startswith("fleet"):
        return {key: _as_in_a_file(part, f"{label}.{key}", frames) for key, part in value.items()}
    if isinstance(value, Mapping):
        return {name: _as_in_a_file(part, f"{label} ({name})", frames) for name, part in value.items()}
    return value


def _separate_frames(given: Keys) -> tuple[Keys, dict[str, pd.DataFrame], Keys]:
    """Return the keys as a file would have them, the DataFrames by label, and a copy of each key that held any."""
    data = given.get("data")
    if not isinstance(data, Mapping):
        return given, {}, {}
    frames: dict[str, pd.DataFrame] = {}
    plain = {}
    holders = {}
    for key, value in data.items():
        count = len(frames)
        plain[key] = _as_in_a_file(value, key, frames)
        if len(frames) > count:
            holders[key] = copy.deepcopy(value)
    return given | {"data": plain}, frames, holders


def _read(given: Keys, origin: str, folder: Path) -> Model:
    given, frames, keys_with_frames = _separate_frames(given)
    stated = _stated_indices(given, origin)
    settings = validate(given | {"index": []}, origin)
    sources = Sources(settings.data, origin, folder, frames, [entry["name"] for entry in stated])
    keys = given | {"data": sources.implied_keys() | settings.data.model_dump(exclude_unset=True)}
    settings = validate(keys | {"index": []}, origin)
    sources.data = settings.data
    life_cycle = LIFE_CYCLES[settings.life_cycle]
    stock, implied = life_cycle.read(sources, settings)
    settings = validate(keys | {"index": index_entries(stated, implied, stock)}, origin, stock.years[-1])
    sources.notes += assumed_ssb_notes(stated, implied)
    consistency.check(life_cycle, settings, stock, origin)
    shown = {series.title: sources.shown(series) for series in settings.series}
    return Model(
        settings=settings,
        stock=stock,
        life_cycle=life_cycle,
        data_notes=tuple(dict.fromkeys(sources.notes)),
        input_hashes=sources.hashes,
        origin=origin,
        _reread=partial(_read, origin=origin, folder=folder),
        _frames=keys_with_frames,
        shown=shown,
        places=sources.places,
        stated=given,
    )


def load_model(source: str | Path | Mapping[str, object], **changes: object) -> Model:
    """Read a model file and its data, and check them.

    Parameters
    ----------
    source : str, Path or dict
        A TOML file, a folder that holds `model.toml`, a bundled stock's name, or a dict with the model file's keys.
        In a dict, a DataFrame can stand wherever a file can.
    **changes
        Model-file keys to change, as for `Model.update`. They are made before validation, so they can mend the file.

    Returns
    -------
    Model
        The settings, and the data in thousands of fish, kg and tonnes.

    Raises
    ------
    InputError
        If a file or a key is at fault. The message names the place and the remedy.

    Examples
    --------
    >>> import bayesassess as ba
    >>> model = ba.load_model("pointhead_flounder", data={"natural_mortality": 0.25})
    >>> float(model.stock.m.max())
    0.25
    """
    if isinstance(source, Mapping):
        return _read(with_changes(source, changes), "model", Path.cwd())
    require("load_model", source, str, os.PathLike, dict)
    path = find_model(source)
    if path.suffix.lower() in _DATA_SUFFIXES:
        raise InputError.at(path, "", message("data_given_as_model", folder=path.parent))
    origin = str(source) if path.stem == str(source) else str(path)
    model = _read(with_changes(read_toml(path), changes), origin, path.parent.resolve())
    own = {path.name: hashlib.sha256(read_bytes(path)).hexdigest()}
    return replace(model, input_hashes=own | dict(model.input_hashes))


def load_fit(path: str | Path) -> Fit:
    """Read a saved fit. It holds its own data and settings, so it needs no other file.

    Parameters
    ----------
    path : str or Path
        The file that `save_fit` wrote, or a results folder that holds `fit.nc`.

    Returns
    -------
    Fit
        The fit, with its model and its draws.

    Raises
    ------
    InputError
        If the file is absent, is damaged, or comes from a later release.

    Examples
    --------
    >>> import tempfile
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("pointhead_flounder"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ba.save_fit(fit, f"{folder}/fit.nc")
    ...     ba.load_fit(folder).method == fit.method
    True
    """
    require("load_fit", path, str, os.PathLike)
    return read_fit(path, LIFE_CYCLES)
