"""A stock's reference points: those estimated from the draws, and the fixed ones that the rule uses."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from ..deterministic.moulting import current_f
from ..draws import cycle_of, history, with_m_of
from ..fit import thin
from ..inputs.model import Model
from ..population.catch import pulse_f
from ..summaries import interval
from .basis import basis_of
from .msy import F_RANGE, msy_points
from .reference_f import reference_f_table, reference_multiples
from .rules import Thresholds
from .stage_per_recruit import StagePerRecruit

REFERENCE_DRAWS = 500
QUANTITIES = ("sb_msy_tonnes", "sb_limit_tonnes", "sb_ban_tonnes", "sb0_tonnes", "msy_tonnes")


@dataclass(frozen=True, eq=False)
class Reference:
    """Whatever is by draw is for `draws`, an even subset of the fit's."""

    draws: xr.Dataset
    thresholds: Thresholds
    table: pd.DataFrame
    f_table: pd.DataFrame
    series: dict[str, np.ndarray]  # by draw and year
    multiples: dict[str, np.ndarray]
    by_draw: xr.Dataset = field(default_factory=xr.Dataset)
    f_msy: np.ndarray | None = None
    notes: tuple[str, ...] = ()


def _adopted(model: Model, draws: xr.Dataset) -> dict[str, float]:
    adopted = model.settings.reference_points.adopted.model_dump(exclude_none=True, exclude={"f_msy"})
    rule = model.settings.abc_rule
    if rule and rule.b_limit_year:
        adopted["sb_limit_tonnes"] = float(
            history(model, draws)["ssb_tonnes"].sel(year=rule.b_limit_year).median()
        )
    elif rule and rule.b_limit_tonnes:
        adopted["sb_limit_tonnes"] = rule.b_limit_tonnes
    return adopted


def _table(adopted: dict[str, float], estimates: dict[str, np.ndarray]) -> tuple[pd.DataFrame, Thresholds]:
    table = pd.DataFrame(
        {
            "quantity": name,
            "adopted": adopted.get(name, np.nan),
            **interval(estimates.get(name, np.array([np.nan]))),
        }
        for name in dict.fromkeys([*QUANTITIES, *estimates])
    )
    return table, Thresholds(*table["adopted"].fillna(table["estimate"])[:3])


def _age_reference(model: Model, draws: xr.Dataset, adopted: dict[str, float], seed: int) -> Reference:
    basis, points = basis_of(model, draws), msy_points(model, draws, seed)
    own_f_msy, stated = points["f_msy"].values, model.settings.reference_points.adopted.f_msy
    f_msy = np.array(stated) if stated else np.median(own_f_msy, axis=0)
    own_percent = basis.biology.spr_percent(own_f_msy)
    percent = adopted.get("spr_at_f_msy_percent") or basis.biology.spr_percent(f_msy)
    estimates = {str(name): values.values for name, values in points.items() if str(name).endswith("tonnes")}
    estimates |= {"f_msy": own_f_msy.max(axis=1), "spr_at_f_msy_percent": own_percent}
    if stated:
        adopted = {"f_msy": max(stated), "spr_at_f_msy_percent": float(np.median(percent))} | adopted
    table, thresholds = _table(adopted, estimates)

    past, f = with_m_of(model.biology, draws), draws["F"].values
    series = {
        "spr_percent": past.spr_percent(f),
        "f_over_fmsy": f.any(axis=-1) / past.multiple_for_spr(f, np.reshape(percent, (-1, 1))),
        "ypr_kg": past.ypr(f),
    }
    last = past.map(lambda values: values[..., -1, :])
    points["f_over_own_f_msy"] = ("draw", 1 / last.multiple_for_spr(f[:, -1], own_percent))
    multiples = reference_multiples(model, draws, basis)
    vectors = {name: multiple[:, None] * basis.f_current for name, multiple in multiples.items()}
    notes = []
    if (share := float(points["at_bound"].mean())) > 0.1:
        notes.append(
            f"In {share:.0%} of the draws the long-run catch has not fallen to the ban level's share of MSY by "
            f"F = {F_RANGE[1]:g}. Reference points that were not reached are the SSB at that F."
        )
    if thresholds.ban >= thresholds.limit:
        notes.append(
            "The ban level is not below the limit, so the rule switches from closed to open at the ban level."
        )
    f_table = reference_f_table(basis, vectors | {"f_msy": own_f_msy})
    return Reference(draws, thresholds, table, f_table, series, multiples, points, f_msy, tuple(notes))


def _stage_reference(model: Model, draws: xr.Dataset, adopted: dict[str, float]) -> Reference:
    per_recruit, f = StagePerRecruit(model), draws["F"].values
    biomass = cycle_of(model, draws).biomass(draws["numbers"].values[:, -1])
    caught = biomass * -np.expm1(-current_f(model, f))
    own = {sex: per_recruit.sexes == sex for sex in per_recruit.sexes}
    current = {
        sex: float(np.median(pulse_f(caught @ of_sex, biomass @ of_sex))) for sex, of_sex in own.items()
    }
    table, thresholds = _table(adopted, {})
    series, multiples = {"spr_percent": per_recruit.spr_percent(f)}, {"f_current": np.ones(1)}
    return Reference(
        draws,
        thresholds,
        table,
        per_recruit.table(current),
        series,
        multiples,
        notes=(per_recruit.assumption,),
    )


def reference_of(model: Model, draws: xr.Dataset, seed: int) -> Reference:
    adopted, subset = _adopted(model, draws), thin(draws, REFERENCE_DRAWS)
    return (
        _stage_reference(model, subset, adopted)
        if model.is_moulting
        else _age_reference(model, subset, adopted, seed)
    )
