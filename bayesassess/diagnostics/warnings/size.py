"""A stock so large that its catches say nothing of its size."""

import numpy as np

from ...draws import biology_of, history
from ...fit import Fit, thin
from ...messages import Message, message

# Catches tell of a stock's size through the deaths that they cause. Below this share of M, an error of a tenth in M
# would hide them all.
LEAST_F_OVER_M = 0.1
DRAWS = 500


def size_not_identified(fit: Fit) -> Message | None:
    """Warn where F is tiny against M in every year, at the age that gives the most catch.

    A stated catchability, or a moulting stock's survey, gives the size without the catches.
    """
    model = fit.model
    if "age" not in fit.draws.sizes or any(index.catchability for index in model.settings.index):
        return None
    draws = thin(fit.draws, DRAWS)
    stock = model.age_stock
    main_age = np.nansum(stock.catch * stock.catch_weight, axis=0).argmax()
    f = draws["F"].values
    m = np.broadcast_to(biology_of(model, draws).m, f.shape)
    yearly_f = np.median(f[..., main_age], axis=0)
    yearly_m = np.median(m[..., main_age], axis=0)
    if (yearly_f >= LEAST_F_OVER_M * yearly_m).any():
        return None
    return message(
        "warning_size_not_identified",
        age=stock.ages[main_age],
        f=yearly_f.max(),
        m=yearly_m[yearly_f.argmax()],
        year=stock.years[-1],
        ssb=np.median(history(model, draws)["ssb_tonnes"].values[:, -1]),
    )
