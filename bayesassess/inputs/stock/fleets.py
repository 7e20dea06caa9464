"""How a stock's catch is shared among fleets. Landings and discards count as fleets."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import xarray as xr

_BY_FLEET = ("fleet", "year", "age")


@dataclass(frozen=True, eq=False)
class Fleets:
    """Two or more fleets. The arrays are by fleet, year and age, and have no gaps.

    In every cell the shares add up to 1, and the weights, averaged by share, are the stock's catch weight.
    """

    names: tuple[str, ...]
    discards: tuple[bool, ...]  # whether each fleet's catch is dead discards
    share: np.ndarray  # of the catch in numbers, and so of F
    weight: np.ndarray  # kg

    @property
    def weight_share(self) -> np.ndarray:
        """Each fleet's share of the catch in weight, by fleet, year and age."""
        own = self.share * self.weight
        total = own.sum(axis=0)
        return np.divide(own, total, out=self.share.copy(), where=total > 0)

    def first_years(self, count: int) -> Self:
        """Return the fleets of the first `count` years."""
        return replace(self, share=self.share[:, :count], weight=self.weight[:, :count])

    def to_variables(self) -> dict[str, object]:
        """Return the variables that a stock's dataset holds."""
        return {
            "fleet": ("fleet", np.array(self.names)),
            "fleet_discards": ("fleet", np.array(self.discards, int)),
            "fleet_share": (_BY_FLEET, self.share),
            "fleet_weight": (_BY_FLEET, self.weight),
        }

    @classmethod
    def from_dataset(cls, saved: xr.Dataset) -> Self | None:
        """Return the fleets of a stock's dataset, or None if it has none."""
        if "fleet_share" not in saved:
            return None
        return cls(
            names=tuple(map(str, saved["fleet"].values)),
            discards=tuple(map(bool, saved["fleet_discards"].values)),
            share=saved["fleet_share"].values,
            weight=saved["fleet_weight"].values,
        )
