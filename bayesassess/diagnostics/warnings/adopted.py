"""Adopted reference points that are out of scale with the stock."""

import numpy as np

from ...advice.result import Advice

# Assessments revise a target by a few times; a slip of units, by a thousand.
FACTOR = 10


def adopted_far_from_estimate(advice: Advice) -> str | None:
    points = advice.reference_points.set_index("quantity").dropna(subset="adopted")
    ssb = advice.summary.loc[advice.summary["quantity"] == "ssb_tonnes", "estimate"]
    far = []
    for name, adopted, estimate in zip(points.index, points["adopted"], points["estimate"], strict=True):
        # An estimate can be poorly founded, so a level that the stock has been near is never out of scale.
        scale = [estimate, ssb.min(), ssb.max()] if name.startswith("sb") else [estimate]
        if adopted and np.isfinite(scale).any():
            nearest = np.clip(adopted, np.nanmin(scale), np.nanmax(scale))
            if not nearest / FACTOR <= adopted <= nearest * FACTOR:
                far.append(f"{name} {adopted:,.6g} / {float(f'{nearest:.2g}'):,.10g}")
    if not far:
        return None
    return (
        f"An adopted reference point is out of scale with the stock (adopted / expected): {', '.join(far)}. "
        "Check its units, and those of the catch and the weights."
    )
