"""Earlier years' ABC, worked out again on today's estimate of their stock."""

import numpy as np
import pandas as pd

from ..errors import InputError
from ..inputs.settings.series import EarlierAdvice
from ..inputs.variants import variant
from ..summaries import interval
from .projection.future import future_of
from .projector import Projector
from .reference.per_recruit import spr_name


def _earlier_f(entry: EarlierAdvice, projector: Projector) -> np.ndarray:
    model, reference = projector.model, projector.reference
    if entry.f_years:
        return (
            reference.draws["F"]
            .sel(year=slice(*entry.f_years))
            .mean("year")
            .values[:, : projector.future.f_current.shape[1]]
        )
    if (name := entry.f or spr_name(entry.spr_percent or 0)) not in reference.vectors:
        raise InputError.at(
            model.origin,
            f"key earlier_advice ({entry.year})",
            f"there is no {name}",
            "Add it to reference_points.spr_percents, or use f_years",
        )
    return reference.vectors[name]


def _taken(projector: Projector, year: int, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By draw: the catch of each group, and the biomass. The year after the data has the last year's biology."""
    model, draws = projector.model, projector.reference.draws
    if year in model.stock.years:
        return model.life_cycle.catch_in(model, draws, year, f)
    latest = {
        "biology_years": 1,
        "weight_at_age": None,
        "replicates": draws.sizes["draw"],
        "forecast_error": None,
    }
    stock = future_of(
        variant(model, projection=latest), projector.rule.recruitment(draws, projector.past), 0, noise=False
    )
    return stock.fishable(f), stock.biomass()


def reevaluation(projector: Projector) -> pd.DataFrame:
    model, future, rows = projector.model, projector.future, []
    landed = pd.Series(model.stock.landings, model.stock.years)
    levels = {"limit": 1.0, "target": rule.alpha} if (rule := model.settings.abc_rule) else {"abc": 1.0}
    for entry in model.settings.earlier_advice:
        for level, share in levels.items():
            f = share * entry.f_multiple * _earlier_f(entry, projector)
            catch, biomass = _taken(projector, entry.year, f)
            abc, by_sex = interval(catch.sum(axis=1)), np.median(future.by_sex(catch), axis=0)
            rows.append(
                {
                    "year": entry.year,
                    "level": level,
                    "first_abc_tonnes": entry.abc_tonnes if share == 1 else None,
                    "abc_tonnes": float(abc["estimate"]),
                    "catch_p05_tonnes": float(abc["p05"]),
                    "catch_p95_tonnes": float(abc["p95"]),
                    "biomass_tonnes": np.median(biomass),
                    "catch_tonnes": landed.get(entry.year, np.nan),
                    "mean_F": np.median(future.overall_f(f, catch.sum(axis=1), biomass)),
                }
                | {f"abc_{sex}_tonnes": tonnes for sex, tonnes in zip(future.sexes, by_sex, strict=True)}
            )
    return pd.DataFrame(rows)
