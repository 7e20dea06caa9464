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

    def estimates(self) -> dict[str, np.ndarray]:
        """Return, by draw, the thresholds and the largest Fmsy at age, where they are estimated and not adopted."""
        adopted = self.table.set_index("quantity")["adopted"]
        return {
            name: self.by_draw[name].values.reshape(self.by_draw.sizes["draw"], -1).max(axis=1)
            for name in (*THRESHOLD_QUANTITIES, "f_msy")
            if name in self.by_draw and np.isnan(adopted[name])
        }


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
