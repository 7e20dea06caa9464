"""A stock's reference points: those estimated from the draws, and the fixed ones that the rule uses."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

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

    def with_level(self, quantity: str, by_draw: np.ndarray) -> Self:
        """Return the reference points with this estimate of one threshold, in place of any other value for it."""
        table = self.table.copy()
        columns = {"adopted": np.nan, **interval(by_draw)}
        table.loc[table["quantity"] == quantity, list(columns)] = list(columns.values())
        found = self.by_draw.drop_vars(quantity, errors="ignore")
        return replace(self, table=table, thresholds=_in_force(table), by_draw=found)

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


def _in_force(table: pd.DataFrame) -> Thresholds:
    """Return the thresholds of a table of reference points: each is the adopted value, or else the estimate."""
    values = table["adopted"].fillna(table["estimate"])
    return Thresholds(*values[: len(THRESHOLD_QUANTITIES)])


def points_table(
    adopted: dict[str, float], estimates: dict[str, np.ndarray]
) -> tuple[pd.DataFrame, Thresholds]:
    """Return reference_points.csv, and the thresholds that are in force."""
    rows = []
    for name in dict.fromkeys([*QUANTITIES, *estimates]):
        by_draw = estimates.get(name, np.array([np.nan]))
        rows.append({"quantity": name, "adopted": adopted.get(name, np.nan), **interval(by_draw)})
    table = pd.DataFrame(rows)
    return table, _in_force(table)
