"""Which ages share an F or an error, and which catches count as observed."""

import numpy as np
import pandas as pd

from .index_design import group_of, oldest_seen_age
from .model import Model
from .stock.ages import AgeStock

# The ages that make up this much of the landings keep their own F: with an index, and with none.
MAIN_SHARE, MAIN_SHARE_UNSEEN = 0.75, 0.9


def share_f_from_age(model: Model) -> int:
    """As stated; else the oldest age that an index sees, since nothing holds F in place beyond it."""
    stock, process = model.age_stock, model.settings.process
    if process.share_f_from_age is not None:
        return process.share_f_from_age
    if not process.oldest_share_f:
        return int(stock.ages[-1])
    landed = np.nansum(stock.catch * stock.catch_weight, axis=0)
    seen = oldest_seen_age(model)
    # A recruit index alone must not make the whole fishery unselective.
    least = np.searchsorted(
        landed.cumsum(), (MAIN_SHARE_UNSEEN if seen is None else MAIN_SHARE) * landed.sum()
    )
    return int(max(seen or 0, stock.ages[min(max(least, 1), len(stock.ages) - 1)]))


def composition_groups(model: Model) -> tuple[list[str], np.ndarray]:
    """The groups that share an error of the catch at age, and the group of each year and age."""
    stock, first_ages = model.age_stock, model.settings.process.composition_sd_groups
    if not first_ages:
        return ["youngest", "middle", "oldest"], stock.age_group
    group, firsts = pd.factorize(np.array([group_of(age, first_ages) for age in stock.ages]))
    return [f"from age {first}" for first in firsts], np.broadcast_to(group, stock.catch.shape)


def observed_catch(model: Model) -> np.ndarray:
    """The catch at age, NaN where it is no observation of the composition."""
    stock = model.age_stock
    unseen = (stock.catch == 0) & (model.settings.process.catch_zeros == "missing")
    return np.where(unseen | ~(stock.landings > 0)[:, None], np.nan, stock.catch)


def landed_weight(stock: AgeStock) -> np.ndarray:
    """The catch weight of the ages that each year's landings count, and zero for the rest."""
    group = np.minimum(np.arange(len(stock.ages)), stock.oldest[:, None])
    reported = np.take_along_axis(~np.isnan(stock.catch), group, axis=1)
    return np.where(reported | ~reported.any(axis=1, keepdims=True), stock.catch_weight, 0)
