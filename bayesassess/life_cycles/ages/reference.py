"""The reference points of a stock with ages."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from ...advice.reference.basis import basis_of
from ...advice.reference.equilibrium import equilibrium_table
from ...advice.reference.msy import F_RANGE, equilibrium_years
from ...advice.reference.per_recruit import reference_f_table, reference_multiples, yield_biology
from ...advice.reference.points import PerRecruit, Reference, Thresholds, points_table
from ...deterministic.vpa import terminal_mode
from ...draws import biology_of
from ...inputs.catch_design import share_f_from_age
from ...inputs.model import Model
from ...inputs.settings.section import Keys
from ...inputs.stock.ages import AgeStock
from ...life_cycle import LifeCycle
from ...population.cohorts import total


def _notes(points: xr.Dataset, thresholds: Thresholds) -> Iterator[str]:
    if "at_bound" in points and (share := float(points["at_bound"].mean())) > 0.1:
        yield (
            f"In {share:.0%} of the draws the long-run catch has not fallen to the ban level's share of MSY by "
            f"F = {F_RANGE[1]:g}. Reference points that were not reached are the SSB at that F."
        )
    if thresholds.ban >= thresholds.limit:
        yield "The ban level is not below the limit, so the rule switches from closed to open at the ban level."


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
    def reference(
        self, model: Model, draws: xr.Dataset, adopted: dict[str, float], points: xr.Dataset | None
    ) -> Reference:
        basis, past, f = basis_of(model, draws), biology_of(model, draws), draws["F"].values
        vectors = {
            name: multiple[:, None] * basis.on_selectivity
            for name, multiple in reference_multiples(model, draws, basis).items()
        }
        vectors["f_current"] = basis.f_current
        series = {"spr_percent": past.spr_percent(f), "ypr_kg": past.ypr(f)}
        if points is None:
            table, thresholds = points_table(adopted, {})
            return Reference(draws, thresholds, table, reference_f_table(basis, vectors), series, vectors)

        own_f_msy, stated = points["f_msy"].values, model.settings.reference_points.adopted.f_msy
        f_msy, own_percent = (
            np.array(stated) if stated else np.median(own_f_msy, axis=0),
            basis.biology.spr_percent(own_f_msy),
        )
        percent = adopted.get("spr_at_f_msy_percent") or basis.biology.spr_percent(f_msy)
        estimates = {
            str(name): values.values for name, values in points.items() if str(name).endswith("tonnes")
        }
        estimates |= {"f_msy": own_f_msy.max(axis=1), "spr_at_f_msy_percent": own_percent}
        if stated:
            adopted = {"f_msy": max(stated), "spr_at_f_msy_percent": float(np.median(percent))} | adopted
        table, thresholds = points_table(adopted, estimates)

        over_f_msy = np.where(f.any(axis=-1), 1 / past.multiple_for_spr(f, np.reshape(percent, (-1, 1))), 0)
        last = past.map(lambda values: values[..., -1, :])
        points = points.assign(f_over_own_f_msy=("draw", 1 / last.multiple_for_spr(f[:, -1], own_percent)))
        series = {"spr_percent": series["spr_percent"], "f_over_fmsy": over_f_msy} | series
        f_table = reference_f_table(basis, vectors | {"f_msy": own_f_msy})
        return Reference(
            draws,
            thresholds,
            table,
            f_table,
            series,
            vectors,
            points,
            f_msy,
            tuple(_notes(points, thresholds)),
        )

    def per_recruit(self, model: Model, draws: xr.Dataset) -> PerRecruit:
        basis, grid = basis_of(model, draws), np.linspace(0, 3, 60)
        f = grid[:, None, None] * basis.on_selectivity
        return PerRecruit(
            "multiple_of_current",
            grid,
            {"": yield_biology(model, basis).ypr(f).T},
            basis.biology.spr_percent(f).T,
        )

    def catch_in(
        self, model: Model, draws: xr.Dataset, year: int, f: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        row, ages = year - model.stock.years[0], slice(f.shape[-1])
        biology, numbers = (
            biology_of(model, draws).map(lambda table: table[..., row, ages]),
            draws["numbers"].values[:, row, ages],
        )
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
        basis = basis_of(model, reference.draws)
        biology = {
            "weight_kg": basis.biology.weight,
            "catch_weight_kg": basis.biology.catch_weight,
            "maturity": basis.biology.maturity,
        }
        by_draw = {"natural_mortality": basis.biology.m, "f_current": basis.f_current}
        future = pd.DataFrame(
            {"age": model.age_stock.ages[: basis.f_current.shape[1]]}
            | {k: np.median(np.atleast_2d(v), axis=0) for k, v in (biology | by_draw).items()}
        )
        tables = {"future_biology": future.assign(f_msy=reference.f_msy)}
        if model.age_stock.hatchery.any():
            tables["hatchery"] = _hatchery_table(model.age_stock, reference.draws)
        return (
            tables
            if reference.f_msy is None
            else tables | {"equilibrium": equilibrium_table(model, reference, seed)}
        )
