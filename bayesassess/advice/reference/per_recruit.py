"""Per-recruit reference F, as multiples of current F."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from ...draws import spawners_and_recruits
from ...errors import InputError, at_key
from ...inputs.model import Model
from ...messages import message
from ...population.per_recruit import Biology, yield_multiples
from .basis import Basis, regime_years


def recruits_per_spawner(model: Model, draws: xr.Dataset, regime: str | None = None) -> np.ndarray:
    """Return the wild recruits per kg of spawners, by draw and year of a regime, by default the projected one.

    The earlier ABC rule takes only the regime's latest years, without the stock's uncertain last one.
    """
    ssb, recruited = spawners_and_recruits(model, draws)
    columns = np.flatnonzero(regime_years(model, regime)[model.recruit_lag :])
    if rule := model.settings.abc_rule:
        columns = columns[columns < ssb.shape[1] - 1][-rule.recruits_per_spawner_years :]
    if not columns.size:
        raise InputError.at(model.origin, at_key("recruitment.regimes"), message("regime_has_no_year_class"))
    return (recruited / ssb)[:, columns]


def yield_biology(model: Model, basis: Basis) -> Biology:
    """Return the future's biology, with the catch equation that yield per recruit is to use."""
    equation = model.settings.reference_points.yield_equation or basis.biology.equation
    return replace(basis.biology, equation=equation)


def yield_references(model: Model, basis: Basis) -> dict[str, np.ndarray]:
    """Return Fmax and F0.1 by draw, as multiples of current F. Fmax is NaN where the yield has no peak."""
    biology = yield_biology(model, basis)
    f = basis.on_selectivity
    f_max, f_01 = yield_multiples(lambda multiple: biology.ypr(multiple[:, None] * f), f.max(axis=1))
    return {"f_max": f_max, "f_0.1": f_01}


def reference_multiples(model: Model, draws: xr.Dataset, basis: Basis) -> dict[str, np.ndarray]:
    """Return each per-recruit reference F by draw, as a multiple of current F."""
    biology = basis.biology
    n_draws = draws.sizes["draw"]
    observed = recruits_per_spawner(model, draws)
    # At each of these F, the stock just replaces itself with that many recruits per spawner.
    replacing = {
        "f_med": np.median(observed, axis=1),
        "f_mean_rps": observed.mean(axis=1),
        "f_rps_p10": np.quantile(observed, 0.1, axis=1),
        "f_rps_p90": np.quantile(observed, 0.9, axis=1),
    }
    spr_goals = {name: 100 / (rate * biology.spr(0.0)) for name, rate in replacing.items()}

    percents = set(model.settings.reference_points.spr_percents)
    if rule := model.settings.abc_rule:
        percents |= {scenario.spr_percent for scenario in rule.scenario if scenario.spr_percent}
    spr_goals |= {spr_name(percent): np.full(n_draws, percent) for percent in sorted(percents)}

    multiples = biology.multiple_for_spr(basis.on_selectivity, np.array(list(spr_goals.values())))
    by_spr = dict(zip(spr_goals, multiples, strict=True))
    return {"f_current": np.ones(n_draws)} | yield_references(model, basis) | by_spr


def spr_name(percent: float) -> str:
    """Return the name of the F at this %SPR."""
    return f"f_{percent:g}spr"


def reference_f_table(basis: Basis, vectors: dict[str, np.ndarray]) -> pd.DataFrame:
    """Return reference_f.csv: medians over the draws. A reference that most draws lack, as Fmax may, is left empty."""
    current_mean_f = basis.on_selectivity.mean(axis=1)
    rows = []
    for name, f in vectors.items():
        mean_f = f.mean(axis=1)
        by_draw = pd.DataFrame(
            {
                "multiple_of_current": 1.0 if name == "f_current" else mean_f / current_mean_f,
                "mean_F": mean_f,
                "largest_F": f.max(axis=1),
                "spr_percent": basis.biology.spr_percent(f),
                "ypr_kg": basis.biology.ypr(f),
            }
        )
        if np.isnan(mean_f).mean() >= 0.5:
            by_draw *= np.nan
        low, high = by_draw["mean_F"].quantile([0.05, 0.95]) if len(f) > 1 else (np.nan, np.nan)
        rows.append({"reference": name, **by_draw.median(), "mean_F_p05": low, "mean_F_p95": high})
    return pd.DataFrame(rows)
