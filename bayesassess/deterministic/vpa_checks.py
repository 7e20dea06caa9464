"""Say when a VPA's solution cannot be trusted, and what it rests on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..errors import spans
from ..messages import message

if TYPE_CHECKING:
    from .vpa import Vpa

LOWEST_F = 1e-4
HIGHEST_F = 10.0
IMPLAUSIBLE_COHORT = 10  # times the largest of the earlier ones
IMPLAUSIBLE_F = 3  # times the highest of the earlier years
VANISHING_F = 0.02  # of the year's largest


def is_interior(terminal_f: np.ndarray) -> np.ndarray:
    """Return whether each trial's F has neither collapsed to its lower bound nor reached its upper one."""
    return (terminal_f[:, -1] > 2 * LOWEST_F) & (terminal_f.max(axis=1) < 0.99 * HIGHEST_F)


def problems(vpa: Vpa, terminal_f: np.ndarray, settled: bool) -> Iterator[str]:
    """Yield the reasons why a solution has not converged."""
    if terminal_f[0, -1] <= 2 * LOWEST_F:
        yield message("vpa_collapses")
    elif not settled or not is_interior(terminal_f)[0]:
        yield message("vpa_diverges", f=terminal_f.max())
    elif len(ages := _implausibly_abundant_ages(vpa, terminal_f)):
        yield message("vpa_cohort_is_implausible", ages=spans(ages), times=IMPLAUSIBLE_COHORT)
    if vpa.tuning and vpa.is_tuned:
        n_tuned = vpa.n_free if vpa.mode == "free" else 1
        for name in vpa.tuning.exactly_fitted(vpa.fit(terminal_f), n_tuned):
            yield message("index_is_fitted_exactly", name=name)


def _implausibly_abundant_ages(vpa: Vpa, terminal_f: np.ndarray) -> np.ndarray:
    """Return the ages whose free F has sunk towards zero, as one that the indices barely see can under a ridge."""
    numbers, _ = vpa.history(terminal_f)
    numbers = numbers[0, : vpa.last + 1, : vpa.n_free]
    earlier = numbers[: -vpa.n_free]
    if vpa.mode != "free" or len(earlier) < vpa.n_free:
        return np.array([])
    return vpa.model.age_stock.ages[: vpa.n_free][numbers[-1] > IMPLAUSIBLE_COHORT * earlier.max(axis=0)]


def search_notes(vpa: Vpa, found: np.ndarray, settled: np.ndarray) -> Iterator[str]:
    """Yield notes on the solutions from all starts, of which the first is reported."""
    best = found[0]
    # F = 0 always solves an untuned VPA, and a profile's ends are no optima, so neither is a rival.
    is_solution = settled & (is_interior(found) | (vpa.mode == "free"))
    differs = np.abs(np.log(found / best)).max(axis=1) > 0.05
    if len(rivals := found[is_solution & differs]):
        others = sorted({f"{f:.3g}" for f in rivals[:, -1]})
        yield message("vpa_has_several_optima", reported=best[-1], others=others)
    if vpa.mode == "free" and is_interior(found[:1])[0] and best.min() <= 2 * LOWEST_F:
        yield message("terminal_f_is_at_lower_bound")


def assumptions(vpa: Vpa) -> Iterator[str]:
    """Yield notes on what the solution rests on."""
    stock = vpa.model.age_stock
    if vpa.mode != "free":
        yield from vpa.window.notes
    if not stock.was_fished[-1]:
        yield message("vpa_ends_before_closure", year=stock.years[vpa.last])
    if len(uncaught := stock.ages[stock.catch[vpa.last] == 0]):
        yield message("last_catch_is_zero", ages=spans(uncaught))
    if not vpa.is_tuned:
        why = message("vpa_is_not_tuned") if vpa.tuning else message("vpa_has_no_index")
        yield message("recent_years_rest_on_mean_f", why=why, count=vpa.settings.reference_years)
    elif vpa.tuning and vpa.tuning.is_weighted:
        yield message("vpa_uses_stated_variances")
    shared_age = stock.ages[vpa.analysis.shared_from]
    if vpa.settings.share_f_from_age is None and shared_age < stock.ages[-2]:
        yield message("sparse_old_ages_share_f", age=shared_age, classic=stock.ages[-2])


def doubts(vpa: Vpa, terminal_f: np.ndarray) -> Iterator[str]:
    """Yield notes on a converged solution whose F is hard to believe."""
    stock = vpa.model.age_stock
    fished = vpa.analysis.fished
    _, f = vpa.history(terminal_f)
    f = f[0, fished]
    landed = np.nan_to_num(stock.catch * stock.catch_weight)[fished]
    main_f = (f * landed).sum(axis=1) / landed.sum(axis=1)
    if main_f[-1] > IMPLAUSIBLE_F * main_f[:-1].max():
        yield message("terminal_f_is_implausible", f=main_f[-1], highest=main_f[:-1].max())
    vanishes = f[:, -1] < VANISHING_F * f.max(axis=1)
    if vanishes.any():
        yield message("oldest_f_vanishes", share=VANISHING_F, years=spans(stock.years[fished][vanishes]))
