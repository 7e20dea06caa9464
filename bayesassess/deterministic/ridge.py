"""Choose a ridge VPA's weight by its retrospective bias."""

import functools

import numpy as np
import pandas as pd

from ..draws import make_draws
from ..errors import MethodError, at_key
from ..inputs.model import Model
from ..inputs.variants import peeled, variant, with_exponents
from ..messages import message
from ..summaries import revision
from .vpa import STARTS, Solution, Vpa

PEELS = 5


def _ridge_quantity(vpa: Vpa, solution: Solution) -> np.ndarray:
    """Return the quantity whose bias chooses the weight, by year."""
    numbers, f = vpa.history(solution.terminal_f)
    totals = vpa.model.life_cycle.totals(vpa.model, make_draws(vpa.model, {}, numbers=numbers, F=f))
    quantities = {
        "ssb": totals.ssb_tonnes,
        "biomass": totals.biomass_tonnes,
        "numbers": numbers.sum(axis=-1),
        "recruits": totals.recruits_thousands,
        "F": totals.mean_F,
    }
    return quantities[vpa.settings.ridge_quantity][0]


def mohns_rho(model: Model) -> float:
    """Return Mohn's rho over five peels, or NaN unless the fit and all its peels converge."""
    vpa = Vpa(model)
    assert vpa.tuning
    solution = vpa.solve(STARTS[:2])
    if solution.problems:
        return np.nan
    exponents = vpa.fit(solution.terminal_f).exponent[0]
    fixed = with_exponents(model, dict(zip(vpa.tuning.design.series.index, exponents, strict=True)))
    full = _ridge_quantity(vpa, solution)
    revisions = []
    for count in range(1, PEELS + 1):
        peel = Vpa(peeled(fixed, count))
        peel_solution = peel.solve((solution.terminal_f.mean(),))
        if peel_solution.problems:
            return np.nan
        revisions.append(revision(_ridge_quantity(peel, peel_solution)[-1], full[-1 - count]))
    return float(np.nanmean(revisions))


def ridge_curve(model: Model) -> pd.DataFrame:
    """Return Mohn's rho at weights in tenths, then in hundredths about the best. One would ignore the data."""

    @functools.cache
    def rho(hundredths: int) -> float:
        return mohns_rho(variant(model, vpa={"ridge": hundredths / 100}))

    tenths = pd.Series({hundredths: rho(hundredths) for hundredths in range(0, 100, 10)})
    if tenths.isna().all():
        raise MethodError.at(model.origin, at_key("vpa.ridge"), message("no_ridge_converges"))
    best = tenths.abs().idxmin()
    tried = sorted({*tenths.index, *range(max(best - 9, 0), best + 10)})
    curve = pd.DataFrame(
        {"ridge": np.array(tried) / 100, "mohns_rho": [rho(hundredths) for hundredths in tried]}
    )
    return curve.assign(chosen=curve.index == curve["mohns_rho"].abs().idxmin())
