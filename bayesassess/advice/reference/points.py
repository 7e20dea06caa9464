"""A stock's reference points: those estimated from the draws, and the fixed ones that the rule uses."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ...summaries import interval

REFERENCE_DRAWS = 500
QUANTITIES = ("sb_msy_tonnes", "sb_limit_tonnes", "sb_ban_tonnes", "sb0_tonnes", "msy_tonnes")


class Thresholds(NamedTuple):
    """The manager's fixed SSB levels, in tonnes. NaN where a stock has none."""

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
    """Whatever is by draw is for `draws`, an even subset of the fit's."""

    draws: xr.Dataset
    thresholds: Thresholds
    table: pd.DataFrame
    f_table: pd.DataFrame
    series: dict[str, np.ndarray]  # by draw and year
    vectors: dict[str, np.ndarray]  # each per-recruit reference F, by draw and age
    by_draw: xr.Dataset = field(default_factory=xr.Dataset)
    f_msy: np.ndarray | None = None
    notes: tuple[str, ...] = ()


def points_table(
    adopted: dict[str, float], estimates: dict[str, np.ndarray]
) -> tuple[pd.DataFrame, Thresholds]:
    table = pd.DataFrame(
        {
            "quantity": name,
            "adopted": adopted.get(name, np.nan),
            **interval(estimates.get(name, np.array([np.nan]))),
        }
        for name in dict.fromkeys([*QUANTITIES, *estimates])
    )
    return table, Thresholds(*table["adopted"].fillna(table["estimate"])[:3])
