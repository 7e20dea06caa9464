"""A stock's reference points: those estimated from the draws, and the fixed ones that the rule uses."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ...summaries import interval

REFERENCE_DRAWS = 500
THRESHOLD_QUANTITIES = ("sb_msy_tonnes", "sb_limit_tonnes", "sb_ban_tonnes")
QUANTITIES = (*THRESHOLD_QUANTITIES, "sb0_tonnes", "msy_tonnes")


class Thresholds(NamedTuple):
    """The manager's fixed SSB levels, in tonnes. A level that a stock lacks is NaN."""

    target: float
    limit: float
    ban: float


class PerRecruit(NamedTuple):
    """Curves by draw over a grid of F. `axis` is the phrase for that grid."""

    axis: str
    grid: np.ndarray
    ypr: dict[str, np.ndarray]  # by sex, or "" for the whole stock
    spr_percent: np.ndarray


def median_se(values: np.ndarray) -> float:
    """Return the standard error of the median of independent draws. It is zero for a single draw.

    The share of n draws that fall below the true median has a standard error of 0.5 / sqrt(n).
    """
    share_se = 0.5 / np.sqrt(len(values))
    low, high = np.quantile(values, [0.5 - share_se, 0.5 + share_se])
    return float(high - low) / 2


@dataclass(frozen=True, eq=False)
class Reference:
    """A fit's reference points. Whatever is by draw is for `draws`, an even subset of the fit's."""

    draws: xr.Dataset
    thresholds: Thresholds
    table: pd.DataFrame
    f_table: pd.DataFrame
    series: dict[str, np.ndarray]  # by draw and year
    vectors: dict[str, np.ndarray]  # each per-recruit reference F, by draw and age
    by_draw: xr.Dataset = field(default_factory=xr.Dataset)
    f_msy: np.ndarray | None = None
    notes: tuple[str, ...] = ()

    def _is_estimated(self, quantity: str) -> bool:
        adopted = self.table.set_index("quantity")["adopted"]
        return quantity in self.by_draw and np.isnan(adopted[quantity])

    @property
    def monte_carlo_se(self) -> Thresholds:
        """The standard error of each threshold, in tonnes, that comes of using only some draws. Zero if it is fixed."""
        errors = [
            median_se(self.by_draw[name].values) if self._is_estimated(name) else 0.0
            for name in THRESHOLD_QUANTITIES
        ]
        return Thresholds(*errors)

    @property
    def f_msy_relative_se(self) -> float:
        """The same standard error of Fmsy, as a share of it."""
        if not self._is_estimated("f_msy"):
            return 0.0
        largest_f = self.by_draw["f_msy"].values.max(axis=1)
        return median_se(largest_f) / float(np.median(largest_f))


def points_table(
    adopted: dict[str, float], estimates: dict[str, np.ndarray]
) -> tuple[pd.DataFrame, Thresholds]:
    """Return reference_points.csv, and the thresholds: each is the adopted value, or else the median estimate."""
    rows = []
    for name in dict.fromkeys([*QUANTITIES, *estimates]):
        by_draw = estimates.get(name, np.array([np.nan]))
        rows.append({"quantity": name, "adopted": adopted.get(name, np.nan), **interval(by_draw)})
    table = pd.DataFrame(rows)
    in_force = table["adopted"].fillna(table["estimate"])
    return table, Thresholds(*in_force[: len(THRESHOLD_QUANTITIES)])
