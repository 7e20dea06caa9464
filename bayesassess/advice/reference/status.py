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
    if abs(slope) <= FLAT_SLOPE:
        return "flat"
    return "increasing" if slope > 0 else "decreasing"


def _kobe_status(model: Model, reference: Reference) -> dict[str, float]:
    """Return F over Fmsy, and the probability of each quarter of the Kobe plot, from the reference points' draws."""
    ssb = history(model, reference.draws)["ssb_tonnes"].values[:, -1]
    f_over_f_msy = reference.series["f_over_fmsy"][:, -1]
    above_target = ssb > reference.thresholds.target
    overfishing = f_over_f_msy > 1
    events = {
        "overfishing": overfishing,
        "kobe_green": above_target & ~overfishing,
        "kobe_orange": above_target & overfishing,
        "kobe_yellow": ~above_target & ~overfishing,
        "kobe_red": ~above_target & overfishing,
        "above_own_sb_msy": ssb > reference.by_draw["sb_msy_tonnes"].values,
        "above_own_f_msy": reference.by_draw["f_over_own_f_msy"].values > 1,
    }
    probabilities = {f"prob_{name}_percent": 100 * event.mean() for name, event in events.items()}
    return {"f_over_fmsy": float(np.median(f_over_f_msy))} | probabilities


def status_of(
    model: Model, past: xr.Dataset, reference: Reference, more: Mapping[str, float | str]
) -> pd.Series:
    """Return the last year's SSB and F against the reference points, with the rule's own entries and the trends."""
    ssb = past["ssb_tonnes"].values
    last_ssb = float(np.median(ssb[:, -1]))
    status: dict[str, float | str] = {"year": int(model.stock.years[-1]), "ssb_tonnes": last_ssb}
    for name, level in reference.thresholds._asdict().items():
        if not np.isnan(level):
            status[f"ssb_over_{name}"] = last_ssb / level if level else np.inf
            status[f"prob_above_{name}_percent"] = 100 * (ssb[:, -1] > level).mean()
    if "f_over_fmsy" in reference.series:
        status |= _kobe_status(model, reference)
    status |= more
    status["trend"] = _trend(np.median(past["biomass_tonnes"].values, axis=0))
    status["ssb_trend"] = _trend(np.median(ssb, axis=0))
    return pd.Series(status, dtype=object)
