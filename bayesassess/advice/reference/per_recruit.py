"""Per-recruit reference F, as multiples of current F."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from ...draws import spawners_and_recruits
from ...inputs.model import Model
from ...inputs.windows import spawning_years
from ...population.per_recruit import Biology, yield_multiples
from .basis import Basis


def recruits_per_spawner(model: Model, draws: xr.Dataset) -> np.ndarray:
    """By draw and year. The earlier ABC rule takes recent years only, without the uncertain last."""
    ssb, recruited = spawners_and_recruits(model, draws)
    rule, ratio = model.settings.abc_rule, recruited / ssb
    if not rule:
        return ratio
    rows = spawning_years(model.settings, model.stock).rows - model.recruit_lag
    return ratio[:, rows[rows >= 0]]


def yield_biology(model: Model, basis: Basis) -> Biology:
    return replace(
        basis.biology, equation=model.settings.reference_points.yield_equation or basis.biology.equation
    )


def reference_multiples(model: Model, draws: xr.Dataset, basis: Basis) -> dict[str, np.ndarray]:
    biology, f, ratio = basis.biology, basis.on_selectivity, recruits_per_spawner(model, draws)
    replacing = {
        "f_med": np.median(ratio, axis=1),
        "f_mean_rps": ratio.mean(axis=1),
        "f_rps_p10": np.quantile(ratio, 0.1, axis=1),
        "f_rps_p90": np.quantile(ratio, 0.9, axis=1),
    }
    scenarios = model.settings.abc_rule.scenario if model.settings.abc_rule else ()
    percents = {
        *model.settings.reference_points.spr_percents,
        *(s.spr_percent for s in scenarios if s.spr_percent),
    }
    goals = {name: 100 / (rate * biology.spr(0.0)) for name, rate in replacing.items()}
    goals |= {spr_name(percent): np.full(len(f), percent) for percent in sorted(percents)}
    yielding = yield_biology(model, basis)
    f_max, f_01 = yield_multiples(lambda x: yielding.ypr(x[:, None] * f), f.max(axis=1))
    by_spr = dict(zip(goals, biology.multiple_for_spr(f, np.array(list(goals.values()))), strict=True))
    return {"f_current": np.ones(len(f)), "f_max": f_max, "f_0.1": f_01} | by_spr


def spr_name(percent: float) -> str:
    return f"f_{percent:g}spr"


def reference_f_table(basis: Basis, vectors: dict[str, np.ndarray]) -> pd.DataFrame:
    """Medians over the draws. A reference that most draws lack, as Fmax may, is left empty."""
    rows = []
    for name, f in vectors.items():
        mean_f = f.mean(axis=1)
        values = pd.DataFrame(
            {
                "multiple_of_current": 1.0
                if name == "f_current"
                else mean_f / basis.on_selectivity.mean(axis=1),
                "mean_F": mean_f,
                "largest_F": f.max(axis=1),
                "spr_percent": basis.biology.spr_percent(f),
                "ypr_kg": basis.biology.ypr(f),
            }
        )
        values = values if np.isnan(mean_f).mean() < 0.5 else values * np.nan
        low, high = values["mean_F"].quantile([0.05, 0.95]) if len(f) > 1 else (np.nan, np.nan)
        rows.append({"reference": name, **values.median(), "mean_F_p05": low, "mean_F_p95": high})
    return pd.DataFrame(rows)
