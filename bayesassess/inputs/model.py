"""A model: settings and the validated data that they describe."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from ..errors import InputError
from ..life_cycle import LifeCycle
from ..messages import message
from ..population.per_recruit import Biology
from . import consistency
from .doubts import doubts
from .settings.changes import merge, with_changes, with_relative_years
from .settings.model_file import validate
from .settings.section import Keys
from .settings.whole import Settings
from .stock.ages import AgeStock
from .stock.base import Stock
from .stock.index_entries import with_default_exponents
from .windows import recruit_lag as recruit_lag

SMALL_TONNES = 1000  # smaller landings are described with their decimals


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A stock's validated data, with the settings of its assessment. `load_model` returns one.

    A model never changes: `update` gives a new one.

    Attributes
    ----------
    settings
        Every key of the model file, after defaults. Years are calendar years.
    stock
        The data, aligned by year and age, in thousands, kg and tonnes.
    stated
        The keys that the model file or `update` gave, as they were written. A fit saved before format 3 has none.
    input_hashes
        The SHA-256 digest of each file that was read.

    Examples
    --------
    >>> import bayesassess as ba
    >>> model = ba.load_model("pointhead_flounder")
    >>> model.settings.vpa.reference_years
    3
    """

    settings: Settings
    stock: Stock
    life_cycle: LifeCycle
    data_notes: tuple[str, ...] = ()
    input_hashes: Mapping[str, str] = field(default_factory=dict)
    origin: str = "model"
    _reread: Callable[[Keys], "Model"] | None = None  # None for a saved fit, whose files may be gone
    _frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    shown: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # by title: series down and years across
    places: Mapping[str, str] = field(default_factory=dict)  # by data key: where its table was found
    stated: Keys = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "stated", _plain(self.stated))

    def update(self, **changes: Any) -> "Model":
        """Return a copy with some keys of the model file changed.

        Parameters
        ----------
        **changes
            Keys as in the model file, with a dict for each table. Tables are merged key by key, and None restores a
            default. An index is reached by its name. A change under `data` reads the files again.

        Returns
        -------
        Model

        Examples
        --------
        >>> import bayesassess as ba
        >>> model = ba.load_model("pointhead_flounder")
        >>> changed = model.update(vpa={"recruits_per_spawner_years": ["last-11", "last-2"]})
        >>> first, last = changed.settings.vpa.recruits_per_spawner_years
        >>> last - first
        9
        >>> name = model.settings.index[0].name
        >>> model.update(index={name: {"timing": 0.5}}).settings.index[0].timing
        0.5
        """
        keys = self.settings.model_dump(exclude_none=True)
        stated = with_changes(self.stated, _plain(changes))
        if {"data", "life_cycle", "stages", "series"} & set(changes):
            as_given = merge(with_relative_years(keys, self.stated), {"data": self._frames})
            return replace(self._read_again(with_changes(as_given, changes)), stated=stated)
        keys = with_changes(keys, changes)
        entries = keys.get("index")
        if isinstance(entries, list | tuple) and all(isinstance(e, dict) and "name" in e for e in entries):
            keys["index"] = with_default_exponents(entries, self.stock)
        settings = validate(keys, self.origin, self.stock.years[-1])
        consistency.check(self.life_cycle, settings, self.stock, self.origin)
        return replace(self, settings=settings, stated=stated)

    def _read_again(self, keys: Keys) -> "Model":
        if self._reread is None:
            raise InputError.at(self.origin, "", message("saved_data_cannot_change"))
        model = self._reread(keys)
        model_file = {name: digest for name, digest in self.input_hashes.items() if name.endswith(".toml")}
        return replace(model, input_hashes=model_file | dict(model.input_hashes))

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes say what was done about gaps and oddities in the data, and question odd settings."""
        treatments = self.life_cycle.notes(self.settings, self.stock)
        questions = doubts(self.settings, self.stated, self.stock)
        return tuple(dict.fromkeys([*self.data_notes, *treatments, *questions]))

    @property
    def name(self) -> str:
        """The stock's name is marked if its data are simulated."""
        name = self.settings.name
        needs_mark = self.settings.simulated and "simulated" not in name.lower()
        return f"{name} (simulated data)" if needs_mark else name

    @property
    def age_stock(self) -> AgeStock:
        """This is `stock`, for code that serves only stocks with ages, annual ones among them."""
        assert isinstance(self.stock, AgeStock)
        return self.stock

    @property
    def biology(self) -> Biology:
        """These are the given weights (kg), maturity and M (per year) by year and age, with the catch equation."""
        return self.age_stock.biology(self.settings.process.catch_equation)

    @property
    def recruit_lag(self) -> int:
        """This many years pass from spawning to recruitment."""
        return recruit_lag(self.settings, self.age_stock)

    def describe(self) -> list[str]:
        """Return what was understood of the files, in the lines that `bayesassess check` prints.

        Returns
        -------
        list of str
            The name, the years, the landings in tonnes, what each table was read as, and the notes.

        Examples
        --------
        >>> import bayesassess as ba
        >>> print(ba.load_model("pointhead_flounder").describe()[0])
        Pointhead flounder, southwestern Sea of Japan
        """
        years = self.stock.years
        lines = [self.name, message("described_years", first=years[0], last=years[-1], count=len(years))]
        if not np.isnan(self.stock.landings).all():
            lines.append(self._described_landings())
        lines += self.life_cycle.describe(self.settings, self.stock)
        lines += [message("described_place", key=key, place=place) for key, place in self.places.items()]
        return lines + [message("described_note", note=note) for note in self.notes]

    def _described_landings(self) -> str:
        known = ~np.isnan(self.stock.landings)
        landings = self.stock.landings[known]
        figures = {
            "latest": landings[-1],
            "year": self.stock.years[known][-1],
            "least": landings.min(),
            "most": landings.max(),
            "total": landings.sum(),
        }
        is_small = landings.max() < SMALL_TONNES
        line = (
            message("described_small_landings", **figures)
            if is_small
            else message("described_landings", **figures)
        )
        fleets = self.stock.fleets if isinstance(self.stock, AgeStock) else None
        return message("described_with_discards", line=line) if fleets and any(fleets.discards) else line

    def __repr__(self) -> str:
        return "\n".join(self.describe())


def _plain(value: Any) -> Any:
    """Return keys as JSON can hold them. A table of data that was given in Python leaves only its type's name."""
    if isinstance(value, BaseModel):
        return _plain(value.model_dump(exclude_defaults=True))
    if isinstance(value, Mapping):
        return {str(key): _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(part) for part in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    return type(value).__name__
