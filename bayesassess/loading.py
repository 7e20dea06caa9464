"""Open a model or a saved fit. This is the one place that picks the life cycle."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from .errors import InputError
from .fit import Fit
from .inputs import consistency
from .inputs.files.text import read_bytes
from .inputs.files.workbooks import WORKBOOKS
from .inputs.model import Model
from .inputs.settings.estimation import Index
from .inputs.settings.model_file import find_model, read_toml, validate, with_changes
from .inputs.settings.section import Keys
from .inputs.stock.sources import FRAME, Sources
from .life_cycle import IndexEntry
from .life_cycles import LIFE_CYCLES
from .report import display
from .storage import read_fit

display.register()


def _amended(implied: IndexEntry, stated: Mapping[str, object]) -> IndexEntry:
    """A survey file's timing holds unless its series is SSB, which is measured at spawning."""
    entry = implied | dict(stated)
    if "catchability" in stated and "exponent" not in stated:
        entry.pop("exponent", None)
    if implied.get("tracks") == entry.get("tracks") == "ssb" and "timing" not in stated:
        del entry["timing"]
    return entry


def _index_entries(stated: list[Keys], implied: list[IndexEntry]) -> list[IndexEntry]:
    """The entries that the data files imply, amended by the model file's."""
    own, known = {entry["name"]: entry for entry in stated}, [entry["name"] for entry in implied]
    return [_amended(entry, own.get(entry["name"], {})) for entry in implied] + [
        e for e in stated if e["name"] not in known
    ]


def _stated_indices(given: Keys, origin: str) -> list[Keys]:
    entries = given.get("index", [])
    entries = (
        [e.model_dump(exclude_none=True) if isinstance(e, Index) else e for e in entries]
        if isinstance(entries, list | tuple)
        else [None]
    )
    if not all(isinstance(entry, Mapping) and "name" in entry for entry in entries):
        validate(given, origin)  # words the fault
    return [{**entry, "name": str(entry["name"]).strip()} for entry in entries]


def _read(given: Keys, origin: str, folder: Path) -> Model:
    data = given.get("data")
    frames = {}
    if isinstance(data, Mapping):
        frames = {k: v.copy() for k, v in data.items() if isinstance(v, pd.DataFrame | pd.Series)}
        paths = {k: str(v) for k, v in data.items() if isinstance(v, Path)}
        given = given | {"data": {**data, **paths, **dict.fromkeys(frames, FRAME)}}
    stated, settings = _stated_indices(given, origin), validate(given | {"index": []}, origin)
    sources = Sources(settings.data, origin, folder, frames, [entry["name"] for entry in stated])
    life_cycle = LIFE_CYCLES[settings.life_cycle]
    stock, implied = life_cycle.read(sources, settings)
    settings = validate(given | {"index": _index_entries(stated, implied)}, origin)
    for entry in implied:
        if entry.get("tracks") == "ssb" and not any(
            e["name"] == entry["name"] and "tracks" in e for e in stated
        ):
            sources.notes.append(
                f"Survey {entry['name']} has no ages, and is taken as SSB. Its [[index]] entry can say otherwise."
            )
    consistency.check(life_cycle, settings, stock, origin)
    shown = {series.title: sources.shown(series) for series in settings.series}
    reread = partial(_read, origin=origin, folder=folder)
    return Model(
        settings,
        stock,
        life_cycle,
        tuple(sources.notes),
        sources.hashes,
        origin,
        reread,
        frames,
        shown,
        sources.places,
    )


def load_model(source: str | Path | Mapping[str, object], **changes: object) -> Model:
    """Read and validate a model.

    Parameters
    ----------
    source
        A TOML file, a bundled stock's name, or a dict with the model file's keys.
        In a dict, a DataFrame can stand wherever a file can.
    **changes
        As for `Model.update`, but made before validation, so they can mend the file.
    """
    if isinstance(source, Mapping):
        return _read(with_changes(source, changes), "model", Path.cwd())
    path = find_model(source)
    if path.suffix.lower() in (*WORKBOOKS, ".csv"):
        raise InputError.at(
            path,
            "",
            "is data, and not a model file",
            f'Write one with: bayesassess init "{path.parent}" (init FOLDER)',
        )
    origin = str(source) if path.stem == str(source) else str(path)
    model = _read(with_changes(read_toml(path), changes), origin, path.parent.resolve())
    own = {path.name: hashlib.sha256(read_bytes(path)).hexdigest()}
    return replace(model, input_hashes=own | dict(model.input_hashes))


def load_fit(path: str | Path) -> Fit:
    """Read a saved fit, from its file or from the results folder that holds `fit.nc`."""
    return read_fit(path, LIFE_CYCLES)
