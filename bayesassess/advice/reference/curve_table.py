"""FRA's table of candidate recruitment curves."""

import numpy as np
import pandas as pd

from ...deterministic.curve_draws import fitted_years
from ...deterministic.stock_recruit import CurveFit, fit_curve, fit_regimes
from ...draws import has_curve, spawners_and_recruits
from ...errors import MethodError, require
from ...fit import Fit
from ...inputs.settings.recruitment import Recruitment
from ...messages import message
from ...population.curves import CURVES, Curve, equilibrium_ssb, recruits, steepness
from .basis import basis_of, regime_years

# Each way of fitting a curve: the error that is minimised, and when an AR(1) is fitted.
METHODS = (
    ("least_squares", "none"),
    ("least_squares", "after"),
    ("least_squares", "inside"),
    ("least_absolute", "none"),
    ("least_absolute", "after"),
)
ALL_REGIMES = "all"


def _row(curve: Curve, found: CurveFit, unfished_spr: float, adopted_sb0: float | None) -> dict[str, float]:
    sb0 = adopted_sb0 or equilibrium_ssb(curve, found.a, found.b, unfished_spr)
    return found._asdict() | {
        "r0_thousands": float(recruits(curve, np.array(sb0), found.a, found.b)),
        "steepness": steepness(curve, found.a, found.b, sb0) if sb0 else np.nan,
    }


def curve_table(fit: Fit) -> pd.DataFrame:
    """Fit every recruitment curve by every method to a fit's median spawners and recruits, and rank them by AICc.

    Parameters
    ----------
    fit : Fit
        A fit of a stock with ages, by any method.

    Returns
    -------
    pandas.DataFrame
        The table of stock_recruit.csv, with a row for each `curve`, `fit` and `ar1`. With SSB in tonnes, `a` and `b`
        give recruits in thousands. `r0_thousands` and `steepness` are at the adopted SB0 or, where there is none, at
        each curve's own. Where the model has regimes, each has its own rows, which carry the likelihood and AICc of
        all the regimes together. The rows whose `regime` is "all" are then of one curve through every year.

    Examples
    --------
    >>> import bayesassess as ba
    >>> table = ba.curve_table(ba.fit_deterministic(ba.load_model("pointhead_flounder")))
    >>> list(table["curve"].unique())
    ['hockey_stick', 'beverton_holt', 'ricker']
    """
    require("curve_table", fit, Fit)
    model = fit.model
    if not has_curve(fit.draws):
        raise MethodError.at(model.origin, "", message("no_curve_to_tabulate"))
    settings = model.settings.recruitment
    used = fitted_years(model)
    ssb, recruited = (np.median(values, axis=0)[used] for values in spawners_and_recruits(model, fit.draws))
    unfished_spr = float(np.median(basis_of(model, fit.draws).biology.spr(0.0)))
    adopted_sb0 = model.settings.reference_points.adopted.sb0_tonnes
    regime_by_year, regimes = settings.regime_of(model.stock.years)
    regime_by_pair = regime_by_year[model.recruit_lag :][used]
    adopted_regime = regimes[regime_by_year[regime_years(model)][0]]

    rows_by_regime = []
    rows_of_all_years = []
    for curve in CURVES:
        for norm, ar1 in METHODS:
            labels = {"curve": curve, "fit": norm, "ar1": ar1}
            candidate = Recruitment.model_validate(
                labels | {"ar1": ar1 != "none", "ar1_fit": ar1.replace("none", "after")}
            )
            row = _row(curve, fit_curve(ssb, recruited, candidate), unfished_spr, adopted_sb0)
            rows_of_all_years.append(labels | {"regime": ALL_REGIMES} | row)
            if len(regimes) == 1 or ar1 != "none":
                continue
            shifts = {"regimes": settings.regimes, "regime_parameters": settings.regime_parameters}
            fits = fit_regimes(ssb, recruited, regime_by_pair, candidate.model_copy(update=shifts))
            for regime, found in zip(regimes, fits, strict=True):
                row = _row(curve, found, unfished_spr, adopted_sb0 if regime == adopted_regime else None)
                rows_by_regime.append(labels | {"regime": regime} | row)

    table = pd.DataFrame(rows_by_regime + rows_of_all_years)
    table["delta_aicc"] = table["aicc"] - table["aicc"].min()
    return table if rows_by_regime else table.drop(columns="regime")
