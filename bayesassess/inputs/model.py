"""A model: settings and the validated data that they describe."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..population.per_recruit import Biology
from . import consistency
from .age_data import read_age_stock, read_annual_stock
from .cells import plain
from .files import read_bytes
from .model_file import find_model, merge, read_toml, validate
from .settings import Settings
from .sources import FRAME, Sources
from .stage_data import read_stage_stock
from .stock import AgeStock, StageStock, Stock


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What `load_model` returns. It never changes: `update` gives a new one.

    Attributes
    ----------
    settings
        Every key of the model file, after defaults.
    stock
        The data, aligned by year and age, in thousands, kg and tonnes.
    notes
        What was done about gaps, zeros and other oddities in the data.
    """

    settings: Settings
    stock: Stock
    notes: tuple[str, ...] = ()
    input_hashes: Mapping[str, str] = field(default_factory=dict)
    origin: str = "model"
    _folder: Path | None = None  # None for a saved fit, whose files may be gone
    _frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def update(self, **changes: Any) -> "Model":
        """A copy with some model-file keys changed, as in `update(recruitment={"curve": "ricker"})`.

        Tables are merged key by key, and None restores a default. A change under `data` reads the files again.
        """
        given = self.settings.model_dump(exclude_none=True)
        recruitment = changes.get("recruitment")
        if isinstance(recruitment, Mapping) and recruitment.get("curve") not in (
            None,
            given["recruitment"]["curve"],
        ):
            given["recruitment"].pop("adopted", None)  # a and b mean something else on another curve
        given = merge(given, changes)
        if {"data", "life_cycle", "stages"} & set(changes):
            if self._folder is None:
                raise InputError.at(
                    self.origin, "", "a saved fit's data cannot change", "Load the model file instead"
                )
            frames = {k: v for k, v in self._frames.items() if k not in changes.get("data", {})}
            reread = _read(merge(given, {"data": frames}), self.origin, self._folder)
            own = {name: digest for name, digest in self.input_hashes.items() if name.endswith(".toml")}
            return replace(reread, input_hashes=own | dict(reread.input_hashes))
        settings = validate(given, self.origin)
        consistency.check(settings, self.stock, self.origin)
        return replace(self, settings=settings)

    @property
    def name(self) -> str:
        """The stock's name, marked if its data are simulated."""
        name = self.settings.name
        return (
            f"{name} (simulated data)"
            if self.settings.simulated and "simulated" not in name.lower()
            else name
        )

    @property
    def age_stock(self) -> AgeStock:
        assert isinstance(self.stock, AgeStock)
        return self.stock

    @property
    def stage_stock(self) -> StageStock:
        assert isinstance(self.stock, StageStock)
        return self.stock

    @property
    def is_moulting(self) -> bool:
        return self.settings.life_cycle == "moulting"

    @property
    def biology(self) -> Biology:
        return self.age_stock.biology(self.settings.process.catch_equation)

    @property
    def recruit_lag(self) -> int:
        lag = self.settings.recruitment.lag
        return int(self.age_stock.ages[0]) if lag is None else lag

    def __repr__(self) -> str:
        from .describe import describe

        return describe(self)


def _index_entries(given: Any, implied: list[dict[str, Any]]) -> Any:
    """The survey file's entries, amended by the model file's. Names are compared as table labels are."""
    if not isinstance(given, list | tuple) or not all(isinstance(e, Mapping) and "name" in e for e in given):
        return given  # left for validation to word
    if not implied:
        return [{**entry, "name": plain(entry["name"])} for entry in given]
    own = {entry["name"]: entry for entry in given}
    return [entry | own.pop(entry["name"], {}) for entry in implied] + list(own.values())


def _read(given: dict[str, Any], origin: str, folder: Path) -> Model:
    data = given.get("data")
    frames = {}
    if isinstance(data, Mapping):
        frames = {k: v.copy() for k, v in data.items() if isinstance(v, pd.DataFrame | pd.Series)}
        paths = {k: str(v) for k, v in data.items() if isinstance(v, Path)}
        given = given | {"data": {**data, **paths, **dict.fromkeys(frames, FRAME)}}
    from_ices = isinstance(data, Mapping) and "ices" in data
    settings = validate(given | {"index": []} if from_ices else given, origin)
    sources = Sources(settings.data, origin, folder, frames)
    stock: Stock
    if settings.life_cycle == "moulting":
        if settings.stages is None:
            raise InputError.at(
                origin, "key stages", "missing", "Describe the stages, as docs/model-file.md shows"
            )
        stock = read_stage_stock(sources, [category.name for category in settings.stages.category])
    else:
        stock, implied = (read_annual_stock if settings.life_cycle == "annual" else read_age_stock)(sources)
        settings = validate(given | {"index": _index_entries(given.get("index", []), implied)}, origin)
    consistency.check(settings, stock, origin)
    return Model(settings, stock, tuple(sources.notes), sources.hashes, origin, folder, frames)


def load_model(source: str | Path | Mapping[str, Any]) -> Model:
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
