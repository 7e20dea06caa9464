"""A model: settings and the validated data that they describe."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..life_cycle import LifeCycle
from ..population.per_recruit import Biology
from . import consistency
from .settings.model_file import merge, validate, with_changes
from .settings.section import Keys
from .settings.whole import Settings
from .stock.ages import AgeStock
from .stock.base import Stock


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What `load_model` returns. It never changes: `update` gives a new one.

    Attributes
    ----------
    settings
        Every key of the model file, after defaults.
    stock
        The data, aligned by year and age, in thousands, kg and tonnes.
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

    def update(self, **changes: Any) -> "Model":
        """A copy with some model-file keys changed, as in `update(recruitment={"curve": "ricker"})`.

        Tables are merged key by key, and None restores a default. A change under `data` reads the files again.
        """
        given = with_changes(self.settings.model_dump(exclude_none=True), changes)
        if {"data", "life_cycle", "stages", "series"} & set(changes):
            if self._reread is None:
                raise InputError.at(
                    self.origin, "", "a saved fit's data cannot change", "Load the model file instead"
                )
            frames = {k: v for k, v in self._frames.items() if k not in changes.get("data", {})}
            reread = self._reread(merge(given, {"data": frames}))
            own = {name: digest for name, digest in self.input_hashes.items() if name.endswith(".toml")}
            return replace(reread, input_hashes=own | dict(reread.input_hashes))
        settings = validate(given, self.origin)
        consistency.check(self.life_cycle, settings, self.stock, self.origin)
        return replace(self, settings=settings)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done about gaps and oddities in the data, and what was read or set but is not used."""
        return tuple(dict.fromkeys([*self.data_notes, *self.life_cycle.notes(self.settings, self.stock)]))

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
    def biology(self) -> Biology:
        return self.age_stock.biology(self.settings.process.catch_equation)

    @property
    def recruit_lag(self) -> int:
        return recruit_lag(self.settings, self.age_stock)

    def __repr__(self) -> str:
        years, known = self.stock.years, ~np.isnan(self.stock.landings)
        lines = [self.name, f"Years: {years[0]}-{years[-1]} ({len(years)})"]
        if (landings := self.stock.landings[known]).size:
            lines.append(
                f"Landings: {landings[-1]:,.0f} t in {years[known][-1]}; {landings.min():,.0f} to "
                f"{landings.max():,.0f} t a year; {landings.sum():,.0f} t in total"
            )
        lines += self.life_cycle.describe(self.settings, self.stock)
        lines += [f"{key} is from {place}" for key, place in self.places.items()]
        return "\n".join(lines + [f"Note: {note}" for note in self.notes])


def recruit_lag(settings: Settings, stock: AgeStock) -> int:
    lag = settings.recruitment.lag
    return int(stock.ages[0]) if lag is None else lag
