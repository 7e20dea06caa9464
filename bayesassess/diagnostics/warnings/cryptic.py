"""Spawners that nothing in the data can vouch for."""

import numpy as np

from ...advice.result import Advice
from ...draws import biology_of
from ...fit import thin
from ...inputs.index_design import oldest_seen_age
from ...messages import Message, message

LEAST_SHARE = 0.25  # of the last year's SSB
LIGHT_FISHING = 0.3  # of the F of the ages that make up the landings
RECENT_YEARS = 3
DRAWS = 500


def cryptic_biomass(advice: Advice) -> Message | None:
    """Warn where much of the last SSB is at old ages that no index sees and the fishery hardly takes."""
    model = advice.model
    draws = thin(advice.fit.draws, DRAWS)
    if draws.sizes.get("age", 1) == 1:
        return None
    stock = model.age_stock
    f = draws["F"].values
    recent_years = np.flatnonzero(stock.landings > 0)[-RECENT_YEARS:]
    recent_f = np.median(f[:, recent_years].mean(axis=1), axis=0)
    tonnes_by_age = np.nansum(stock.catch * stock.catch_weight, axis=0)
    main_f = np.average(recent_f, weights=tonnes_by_age)
    oldest_known_age = max(oldest_seen_age(model) or 0, stock.ages[tonnes_by_age.argmax()])
    hidden = (stock.ages > oldest_known_age) & (recent_f < LIGHT_FISHING * main_f)

    last_ssb_by_age = (draws["numbers"].values * biology_of(model, draws).spawning_weight(f))[:, -1]
    share = np.median(last_ssb_by_age[:, hidden].sum(axis=1) / last_ssb_by_age.sum(axis=1))
    if not share >= LEAST_SHARE:
        return None
    return message(
        "warning_cryptic_biomass",
        share=share,
        year=stock.years[-1],
        age=stock.ages[hidden][0],
        hidden_f=recent_f[hidden].mean(),
        main_f=main_f,
    )
