"""Where the stock stands in the last assessed year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from ...draws import history
from ...inputs.model import Model
from .points import Reference

TREND_YEARS = 5
FLAT_SLOPE = 0.05  # a yearly change in biomass within this is "flat"


def _trend(tonnes: np.ndarray) -> str:
    slope = np.polyfit(np.arange(TREND_YEARS), np.log(tonnes[-TREND_YEARS:]), 1)[0]
    return "flat" if abs(slope) <= FLAT_SLOPE else "increasing" if slope > 0 else "decreasing"


def status_of(
    model: Model, past: xr.Dataset, reference: Reference, more: Mapping[str, float | str]
) -> pd.Series:
    ssb, levels = past["ssb_tonnes"].values, reference.thresholds
    now = float(np.median(ssb[:, -1]))
    status: dict[str, float | str] = {"year": int(model.stock.years[-1]), "ssb_tonnes": now}
    for name, level in levels._asdict().items():
        if not np.isnan(level):
            status[f"ssb_over_{name}"] = now / level if level else np.inf
            status[f"prob_above_{name}_percent"] = 100 * (ssb[:, -1] > level).mean()
    if "f_over_fmsy" in reference.series:
        subset, f = (
            history(model, reference.draws)["ssb_tonnes"].values[:, -1],
            reference.series["f_over_fmsy"][:, -1],
        )
        ample, overfishing = subset > levels.target, f > 1
        events = {
            "overfishing": overfishing,
            "kobe_green": ample & ~overfishing,
            "kobe_orange": ample & overfishing,
            "kobe_yellow": ~ample & ~overfishing,
            "kobe_red": ~ample & overfishing,
            "above_own_sb_msy": subset > reference.by_draw["sb_msy_tonnes"].values,
            "above_own_f_msy": reference.by_draw["f_over_own_f_msy"].values > 1,
        }
        status["f_over_fmsy"] = float(np.median(f))
        status |= {f"prob_{name}_percent": 100 * event.mean() for name, event in events.items()}
    status |= more
    status["trend"] = _trend(np.median(past["biomass_tonnes"].values, axis=0))
    status["ssb_trend"] = _trend(np.median(ssb, axis=0))
    return pd.Series(status, dtype=object)
