"""The reference points of a stock with ages."""

import numpy as np
import pandas as pd
import xarray as xr

from ...advice.reference.basis import Basis, basis_of
from ...advice.reference.equilibrium import equilibrium_table
from ...advice.reference.msy import F_RANGE, equilibrium_years
from ...advice.reference.per_recruit import reference_f_table, reference_multiples, yield_biology
from ...advice.reference.points import PerRecruit, Reference, points_table
from ...deterministic.vpa import terminal_mode
from ...draws import biology_of
from ...inputs.catch_design import share_f_from_age
from ...inputs.model import Model
from ...inputs.settings.section import Keys
from ...inputs.stock.ages import AgeStock
from ...life_cycle import LifeCycle
from ...messages import Message, message
from ...population.cohorts import total


def _notes(points: xr.Dataset) -> tuple[Message, ...]:
    share_at_bound = float(points["at_bound"].mean()) if "at_bound" in points else 0.0
    if share_at_bound > 0.1:
        return (message("msy_search_at_bound", share=share_at_bound, f=F_RANGE[1]),)
    return ()


def _future_biology(stock: AgeStock, basis: Basis, f_msy: np.ndarray | None) -> pd.DataFrame:
    by_age = {
        "weight_kg": basis.biology.weight,
        "catch_weight_kg": basis.biology.catch_weight,
        "maturity": basis.biology.maturity,
        "natural_mortality": basis.biology.m,
        "f_current": basis.f_current,
    }
    medians = {name: np.median(np.atleast_2d(values), axis=0) for name, values in by_age.items()}
    return pd.DataFrame({"age": stock.ages[: basis.f_current.shape[1]], **medians, "f_msy": f_msy})


def _hatchery_table(stock: AgeStock, draws: xr.Dataset) -> pd.DataFrame:
    recruits = np.median(draws["numbers"].values[..., 0], axis=0)
    table = pd.DataFrame(
        {
            "year": stock.years,
            "releases_thousands": stock.releases,
            "wild_recruits_thousands": recruits - stock.hatchery,
            "hatchery_recruits_thousands": stock.hatchery,
            "hatchery_share_percent": 100 * stock.hatchery / recruits,
            "stocking_efficiency": stock.hatchery / np.where(stock.releases > 0, stock.releases, np.nan),
        }
    )
    return table[(stock.hatchery > 0) | (stock.releases > 0)]


class AgeReference(LifeCycle):
    """Reference points from per-recruit sums over ages, and from the rule's long-run SSB and catch."""

    def reference(
        self, model: Model, draws: xr.Dataset, adopted: dict[str, float], points: xr.Dataset | None
    ) -> Reference:
        basis = basis_of(model, draws)
        multiples = reference_multiples(model, draws, basis)
        vectors = {name: multiple[:, None] * basis.on_selectivity for name, multiple in multiples.items()}
        vectors["f_current"] = basis.f_current
        past_biology = biology_of(model, draws)
        past_f = draws["F"].values
        past_spr_percent = past_biology.spr_percent(past_f)
        past_ypr = past_biology.ypr(past_f)
        if points is None:
            table, thresholds = points_table(adopted, {})
            series = {"spr_percent": past_spr_percent, "ypr_kg": past_ypr}
            return Reference(draws, thresholds, table, reference_f_table(basis, vectors), series, vectors)

        # Each draw has an Fmsy of its own, and the rule uses one for them all.
        own_f_msy = points["f_msy"].values
        own_spr_percent = basis.biology.spr_percent(own_f_msy)
        adopted_f_msy = model.settings.reference_points.adopted.f_msy
        f_msy = np.array(adopted_f_msy) if adopted_f_msy else np.median(own_f_msy, axis=0)
        spr_percent = adopted.get("spr_at_f_msy_percent") or basis.biology.spr_percent(f_msy)
        if adopted_f_msy:
            implied = {"f_msy": max(adopted_f_msy), "spr_at_f_msy_percent": float(np.median(spr_percent))}
            adopted = implied | adopted
        estimates = {
            str(name): values.values for name, values in points.items() if str(name).endswith("tonnes")
        }
        estimates["f_msy"] = own_f_msy.max(axis=1)
        estimates["spr_at_f_msy_percent"] = own_spr_percent
        table, thresholds = points_table(adopted, estimates)

        # A past year's Fmsy is the multiple of its own F that has the %SPR of Fmsy. An estimated Fmsy is each
        # draw's own, so that the ratio's interval carries the uncertainty of M and of the curve.
        if not adopted_f_msy and "spr_at_f_msy_percent" not in adopted:
            spr_percent = own_spr_percent
        f_msy_over_f = past_biology.multiple_for_spr(past_f, np.reshape(spr_percent, (-1, 1)))
        f_over_f_msy = np.where(past_f.any(axis=-1), 1 / f_msy_over_f, 0)
        last_biology = past_biology.map(lambda table: table[..., -1, :])
        f_over_own_f_msy = 1 / last_biology.multiple_for_spr(past_f[:, -1], own_spr_percent)
        return Reference(
            draws=draws,
            thresholds=thresholds,
            table=table,
            f_table=reference_f_table(basis, vectors | {"f_msy": own_f_msy}),
            series={"spr_percent": past_spr_percent, "f_over_fmsy": f_over_f_msy, "ypr_kg": past_ypr},
            vectors=vectors,
            by_draw=points.assign(f_over_own_f_msy=("draw", f_over_own_f_msy)),
            f_msy=f_msy,
            notes=_notes(points),
        )

    def per_recruit(self, model: Model, draws: xr.Dataset) -> PerRecruit:
        basis = basis_of(model, draws)
        multiples = np.linspace(0, 3, 60)
        f = multiples[:, None, None] * basis.on_selectivity
        ypr = yield_biology(model, basis).ypr(f).T
        return PerRecruit("multiple_of_current", multiples, {"": ypr}, basis.biology.spr_percent(f).T)

    def catch_in(
        self, model: Model, draws: xr.Dataset, year: int, f: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        cells = np.s_[..., year - model.stock.years[0], : f.shape[-1]]
        biology = biology_of(model, draws).map(lambda table: table[cells])
        numbers = draws["numbers"].values[cells]
        return numbers * biology.yield_weight(f), total(numbers, biology.weight)

    def defaults(self, model: Model, draws: xr.Dataset) -> Keys:
        years, generation = equilibrium_years(model, basis_of(model, draws).biology)
        return {
            "reference_points": {"equilibrium_years": years, "generation_time": generation},
            "vpa": {"terminal_f": terminal_mode(model.settings)},
            "recruitment": {"lag": model.recruit_lag},
            "process": {"share_f_from_age": share_f_from_age(model)},
            "data": {"last_year": int(model.stock.years[-1])},
        }

    def tables(self, model: Model, reference: Reference, seed: int) -> dict[str, pd.DataFrame]:
        stock = model.age_stock
        tables = {"future_biology": _future_biology(stock, basis_of(model, reference.draws), reference.f_msy)}
        if stock.hatchery.any():
            tables["hatchery"] = _hatchery_table(stock, reference.draws)
        if reference.f_msy is not None:
            tables["equilibrium"] = equilibrium_table(model, reference, seed)
        return tables
