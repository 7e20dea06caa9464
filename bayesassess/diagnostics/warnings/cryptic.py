"""Spawners that nothing in the data can vouch for."""

import numpy as np

from ...advice.result import Advice
from ...draws import biology_of
from ...fit import thin
from ...inputs.index_design import oldest_seen_age

LEAST_SHARE = 0.25  # of the last year's SSB
LIGHT_FISHING = 0.3  # of the F of the ages that make up the landings


def cryptic_biomass(advice: Advice) -> str | None:
    model, draws = advice.model, thin(advice.fit.draws, 500)
    if draws.sizes.get("age", 1) == 1:
        return None
    stock, numbers, f = model.age_stock, draws["numbers"].values, draws["F"].values
    recent = stock.landings > 0
    recent[np.flatnonzero(recent)[:-3]] = False
    recent_f = np.median(f[:, recent].mean(axis=1), axis=0)
    landed = np.nansum(stock.catch * stock.catch_weight, axis=0)
    main_f, most_landed = np.average(recent_f, weights=landed), stock.ages[landed.argmax()]
    hidden = (stock.ages > max(oldest_seen_age(model) or 0, most_landed)) & (
        recent_f < LIGHT_FISHING * main_f
    )
    spawners = (numbers * biology_of(model, draws).spawning_weight(f))[:, -1]
    if (share := np.median(spawners[:, hidden].sum(axis=1) / spawners.sum(axis=1))) < LEAST_SHARE:
        return None
    return (
        f"{share:.0%} of the {stock.years[-1]} SSB is at ages {stock.ages[hidden][0]} and over, which no index sees "
        f"and the fishery hardly takes: F there is {recent_f[hidden].mean():.2f}, against {main_f:.2f} "
        "at the main ages. These fish may not exist. Lower process.share_f_from_age, and check the exponents."
    )
