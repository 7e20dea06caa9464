"""The catches as a VPA takes them."""

import numpy as np

from ..errors import MethodError, spans
from ..inputs.model import Model
from ..messages import message

SPARSE_YEARS = 3  # an old age with no catch in this many years cannot carry its cohorts alone


def first_shared_age(model: Model) -> int:
    """Return the position of the first age whose F all older ages share.

    Each year's oldest F follows from the ratio of two catches of one cohort, and from the next year's oldest F. Zeros
    among them can drive it to nothing, and fill the cohort with fish that never were. So by default this is the oldest
    age at which neither its own catch, nor the total of the older ages, is sparse.
    """
    stock = model.age_stock
    if model.settings.vpa.share_f_from_age is not None:
        return model.settings.vpa.share_f_from_age - int(stock.ages[0])
    catch = stock.catch[stock.was_fished]
    rows = np.arange(len(catch))
    usual = len(stock.ages) - 2
    for position in range(usual, 0, -1):
        own = np.minimum(position, stock.oldest[stock.was_fished] - 1)
        older = np.where(np.arange(len(stock.ages)) > own[:, None], catch, 0)
        is_zero = (catch[rows, own] == 0) | (np.nansum(older, axis=1) == 0)
        if is_zero.sum() < SPARSE_YEARS:
            return position
    return usual


def catch_without_zeros(model: Model, shared_from: int) -> np.ndarray:
    """Return the catch at age with a small number for each zero of a fished year, or refuse catches with gaps."""
    stock = model.age_stock
    has_gaps = (np.isnan(stock.catch) & stock.exists).any(axis=1)
    if has_gaps.any():
        place = message("place_in_years", years=spans(stock.years[has_gaps]))
        raise MethodError.at(model.origin, place, message("vpa_needs_every_catch"))
    fished = np.flatnonzero(stock.was_fished)
    steps = np.diff(fished)
    if steps.max() > stock.oldest.min():
        closed = stock.years[fished[steps.argmax()] + 1 : fished[steps.argmax() + 1]]
        raise MethodError.at(
            model.origin, message("place_in_years", years=spans(closed)), message("closure_is_too_long")
        )
    smallest = np.where(stock.catch > 0, stock.catch, np.inf).min(axis=0)
    smallest[np.isinf(smallest)] = smallest.min()
    # Cohorts are raised from the catches of the last year and the oldest ages, so those cannot be nil.
    first_raised = np.minimum(shared_from, stock.oldest - 1)
    raised = (np.arange(len(stock.ages)) >= first_raised[:, None]) & (stock.landings > 0)[:, None]
    # An age that has lately had no catch has no F either. Left near zero, the two give a recent mean of numbers.
    recent = fished[-model.settings.vpa.reference_years - 1 :]
    raised[recent[-1]] = (stock.catch[recent] > 0).any(axis=0)
    is_zero = (stock.catch == 0) & stock.was_fished[:, None]
    return np.where(is_zero, smallest * np.where(raised, 0.5, 1e-6), stock.catch)
