"""Which ages share an F or an error, and which catches count as observed."""

import numpy as np
import pandas as pd

from .index_design import group_of, oldest_seen_age
from .model import Model
from .stock.ages import AgeStock

# The ages that make up this share of the landings keep their own F.
MAIN_SHARE = 0.75
MAIN_SHARE_WITHOUT_INDEX = 0.9


def share_f_from_age(model: Model) -> int:
    """Return the first age whose F all older ages share, in the Bayesian model.

    By default it is the oldest age that an index sees, since nothing holds F in place beyond it.
    """
    stock = model.age_stock
    process = model.settings.process
    if process.share_f_from_age is not None:
        return process.share_f_from_age
    if not process.oldest_share_f:
        return int(stock.ages[-1])
    seen = oldest_seen_age(model)
    # A recruit index alone must not make the whole fishery unselective.
    landed = np.nansum(stock.catch * stock.catch_weight, axis=0)
    main_share = MAIN_SHARE_WITHOUT_INDEX if seen is None else MAIN_SHARE
    oldest_main = np.searchsorted(landed.cumsum(), main_share * landed.sum())
    position = min(max(oldest_main, 1), len(stock.ages) - 1)
    return int(max(seen or 0, stock.ages[position]))


def composition_groups(model: Model) -> tuple[list[str], np.ndarray]:
    """Return the groups that share an error of the catch at age, and the group of each year and age."""
    stock = model.age_stock
    first_ages = model.settings.process.composition_sd_groups
    if not first_ages:
        return ["youngest", "middle", "oldest"], stock.age_group
    group, firsts = pd.factorize(np.array([group_of(age, first_ages) for age in stock.ages]))
    return [f"from age {first}" for first in firsts], np.broadcast_to(group, stock.catch.shape)


def observed_catch(model: Model) -> np.ndarray:
    """Return the catch at age, with NaN where it is no observation of the composition."""
    stock = model.age_stock
    unseen = (stock.catch == 0) & (model.settings.process.catch_zeros == "missing")
    return np.where(unseen | ~(stock.landings > 0)[:, None], np.nan, stock.catch)


def landed_weight(stock: AgeStock) -> np.ndarray:
    """Return the catch weight of the ages that each year's landings count, and zero for the rest."""
    group = np.minimum(np.arange(len(stock.ages)), stock.oldest[:, None])
    reported = np.take_along_axis(~np.isnan(stock.catch), group, axis=1)
    return np.where(reported | ~reported.any(axis=1, keepdims=True), stock.catch_weight, 0)
