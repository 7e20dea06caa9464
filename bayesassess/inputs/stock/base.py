"""What the data of every stock offer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np
import xarray as xr

from .fleets import Fleets


@dataclass(frozen=True, eq=False)
class Stock(ABC):
    """Validated data in thousands, kg and tonnes. `catch` is by year, then by age or category."""

    years: np.ndarray
    catch: np.ndarray
    fleets: Fleets | None = field(default=None, kw_only=True)  # only a stock with ages can have them

    def __post_init__(self) -> None:
        for own in fields(self):
            if isinstance(value := getattr(self, own.name), np.ndarray):
                locked = value.copy()
                locked.flags.writeable = False
                object.__setattr__(self, own.name, locked)

    def _first_years(self, count: int, *names: str) -> Self:
        return replace(self, **{name: getattr(self, name)[:count] for name in ("years", *names)})

    @property
    @abstractmethod
    def landings(self) -> np.ndarray:
        """The tonnes of each year, and NaN where they are not reported."""

    @property
    def was_fished(self) -> np.ndarray:
        """Whether each year was fished: neither closed, nor still to be reported."""
        return self.landings > 0

    @property
    def comparable(self) -> np.ndarray:
        """Whether each cell of `catch` holds the same ages or stages as it does in the last year."""
        return np.ones(self.catch.shape, bool)

    @property
    @abstractmethod
    def first_projected_year(self) -> int:
        """The first year whose fishery is still to come."""

    @abstractmethod
    def peel(self, count: int) -> Self:
        """Return the data as they stood `count` years earlier."""

    @abstractmethod
    def to_dataset(self) -> xr.Dataset:
        """Return the data as `fit.nc` stores them."""

    @classmethod
    @abstractmethod
    def from_dataset(cls, saved: xr.Dataset) -> Self:
        """Restore what `to_dataset` gave."""
