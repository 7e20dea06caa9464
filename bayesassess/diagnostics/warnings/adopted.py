"""Adopted reference points that are out of scale with the stock."""

import numpy as np

from ...advice.result import Advice
from ...messages import Message, message

# Assessments revise a target by a few times; a slip of units, by a thousand.
FACTOR = 10


def adopted_far_from_estimate(advice: Advice) -> Message | None:
    """Warn of each adopted reference point that is ten times from anything that the fit would lead one to expect."""
    points = advice.reference_points.dropna(subset="adopted")
    ssb = advice.summary.loc[advice.summary["quantity"] == "ssb_tonnes", "estimate"]
    far = []
    for point in points.itertuples():
        plausible = [point.estimate]
        # An estimate can be poorly founded, so a level that the stock has been near is never out of scale.
        if point.quantity.startswith("sb"):
            plausible += [ssb.min(), ssb.max()]
        if not point.adopted or not np.isfinite(plausible).any():
            continue
        nearest = np.clip(point.adopted, np.nanmin(plausible), np.nanmax(plausible))
        if not nearest / FACTOR <= point.adopted <= nearest * FACTOR:
            rounded = float(f"{nearest:.2g}")
            far.append(f"{point.quantity} {point.adopted:,.6g} / {rounded:,.10g}")
    return message("warning_adopted_out_of_scale", points=far) if far else None
