"""FRA's table of candidate recruitment curves."""

import numpy as np
import pandas as pd

from ...deterministic.curve_draws import fitted_years
from ...deterministic.stock_recruit import fit_curve
from ...draws import has_curve, spawners_and_recruits
from ...errors import MethodError
from ...fit import Fit
from ...inputs.settings.recruitment import Recruitment
from ...population.curves import CURVES, equilibrium_ssb, recruits, steepness
from .basis import basis_of

_CANDIDATES = (
    ("least_squares", "none"),
    ("least_squares", "after"),
    ("least_squares", "inside"),
    ("least_absolute", "none"),
    ("least_absolute", "after"),
)


def curve_table(fit: Fit) -> pd.DataFrame:
    """Every curve and fitting method, on the fit's (median) spawners and recruits, with AICc.

    R0 and steepness are at the adopted SB0 or, where there is none, at each curve's own.
    """
    model, draws = fit.model, fit.draws
    if not has_curve(draws):
        raise MethodError.at(
            model.origin, "", "this stock has no stock-recruit curve", "Leave this table out"
        )
    pairs = spawners_and_recruits(model, draws)
    ssb, recruited = (np.median(values, axis=0)[fitted_years(model)] for values in pairs)
    unfished = float(np.median(basis_of(model, draws).biology.spr(0.0)))
    rows = []
    for curve in CURVES:
        for norm, ar1 in _CANDIDATES:
            keys = {
                "curve": curve,
                "fit": norm,
                "ar1": ar1 != "none",
                "ar1_fit": ar1.replace("none", "after"),
            }
            found = fit_curve(ssb, recruited, Recruitment.model_validate(keys))
            sb0 = model.settings.reference_points.adopted.sb0_tonnes or equilibrium_ssb(
                curve, found.a, found.b, unfished
            )
            shape = {
                "r0_thousands": float(recruits(curve, np.array(sb0), found.a, found.b)),
                "steepness": steepness(curve, found.a, found.b, sb0) if sb0 else np.nan,
            }
            rows.append({"curve": curve, "fit": norm, "ar1": ar1, **found._asdict(), **shape})
    table = pd.DataFrame(rows)
    return table.assign(delta_aicc=table["aicc"] - table["aicc"].min())
