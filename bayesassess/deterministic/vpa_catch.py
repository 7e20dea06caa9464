"""The catches as a VPA takes them."""

import numpy as np

from ..errors import MethodError, spans
from ..inputs.model import Model


def catch_without_zeros(model: Model) -> np.ndarray:
    stock = model.age_stock
    if (missing := (np.isnan(stock.catch) & stock.exists).any(axis=1)).any():
        problem = "a VPA needs every catch, and some are missing"
        raise MethodError.at(
            model.origin, f"year {spans(stock.years[missing])}", problem, "Use the Bayesian model"
        )
    fished = np.flatnonzero(stock.was_fished)
    if (gaps := np.diff(fished)).max() > stock.oldest.min():
        place = f"year {spans(stock.years[fished[gaps.argmax()] + 1 : fished[gaps.argmax() + 1]])}"
        raise MethodError.at(
            model.origin,
            place,
            "no cohort outlasts this closure to be traced by a VPA",
            "Use the Bayesian model",
        )
    least = np.where(stock.catch > 0, stock.catch, np.inf).min(axis=0)
    least[np.isinf(least)] = least.min()
    # Cohorts are raised from the catches of the last year and the two oldest ages, so those cannot be nil.
    raised = (np.arange(len(stock.ages)) >= stock.oldest[:, None] - 1) & (stock.landings > 0)[:, None]
    # An age that has lately had no catch has no F either. Left near zero, the two give a recent mean of numbers.
    recent = np.flatnonzero(stock.was_fished)[-model.settings.vpa.reference_years - 1 :]
    raised[recent[-1]] = (stock.catch[recent] > 0).any(axis=0)
    return np.where(
        (stock.catch == 0) & stock.was_fished[:, None], least * np.where(raised, 0.5, 1e-6), stock.catch
    )
