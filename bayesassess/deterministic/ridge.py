"""Choose a ridge VPA's weight by its retrospective bias."""

import functools

import numpy as np
import pandas as pd

from ..draws import make_draws
from ..errors import MethodError
from ..inputs.model import Model
from ..inputs.variants import peeled, variant, with_exponents
from ..summaries import revision
from .vpa import STARTS, Solution, Vpa

PEELS = 5


def _series(vpa: Vpa, solution: Solution) -> np.ndarray:
    numbers, f = vpa.history(solution.terminal_f)
    past = vpa.model.life_cycle.totals(vpa.model, make_draws(vpa.model, {}, numbers=numbers, F=f))
    return {
        "ssb": past.ssb_tonnes,
        "biomass": past.biomass_tonnes,
        "numbers": numbers.sum(axis=-1),
        "recruits": past.recruits_thousands,
        "F": past.mean_F,
    }[vpa.settings.ridge_quantity][0]


def mohns_rho(model: Model) -> float:
    """NaN unless the fit and all its peels converge."""
    vpa = Vpa(model)
    assert vpa.tuning
    solution = vpa.solve(STARTS[:2])
    exponents = dict(
        zip(vpa.tuning.design.series.index, vpa.fit(solution.terminal_f).exponent[0], strict=True)
    )
    if solution.problems:
        return np.nan
    held, whole, errors = with_exponents(model, exponents), _series(vpa, solution), []
    for count in range(1, PEELS + 1):
        earlier = Vpa(peeled(held, count))
        if (own := earlier.solve((solution.terminal_f.mean(),))).problems:
            return np.nan
        errors.append(revision(_series(earlier, own)[-1], whole[-1 - count]))
    return float(np.nanmean(errors))


def ridge_curve(model: Model) -> pd.DataFrame:
    """Mohn's rho at weights in tenths, then in hundredths about the best. A weight of 1 would ignore the data."""
    rho = functools.cache(lambda hundredths: mohns_rho(variant(model, vpa={"ridge": hundredths / 100})))
    tenths = pd.Series({n: rho(n) for n in range(0, 100, 10)})
    if tenths.isna().all():
        raise MethodError.at(
            model.origin, "key vpa.ridge", "no weight lets the VPA and its peels converge", "Give a number"
        )
    best = tenths.abs().idxmin()
    tried = sorted({*tenths.index, *range(max(best - 9, 0), best + 10)})
    curve = pd.DataFrame({"ridge": np.array(tried) / 100, "mohns_rho": [rho(n) for n in tried]})
    return curve.assign(chosen=curve.index == curve["mohns_rho"].abs().idxmin())
