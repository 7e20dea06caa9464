"""Earlier years' ABC, worked out again on today's estimate of their stock."""

import numpy as np
import pandas as pd

from ..draws import in_regime
from ..errors import InputError, at_key
from ..inputs.settings.series import EarlierAdvice
from ..inputs.variants import variant
from ..messages import message
from ..summaries import interval
from .projection.future import future_of
from .projector import Projector
from .reference.per_recruit import spr_name


def _earlier_f(entry: EarlierAdvice, projector: Projector) -> np.ndarray:
    """Return today's estimate of the F that the earlier advice named, by draw and group."""
    reference = projector.reference
    if entry.f_years:
        mean_f = reference.draws["F"].sel(year=slice(*entry.f_years)).mean("year")
        return mean_f.values[:, : projector.f_current.shape[1]]
    name = entry.f or spr_name(entry.spr_percent or 0)
    if name not in reference.vectors:
        place = at_key(f"earlier_advice ({entry.year})")
        raise InputError.at(projector.model.origin, place, message("earlier_advice_f_unknown", name=name))
    return reference.vectors[name]


def _catch_and_biomass(projector: Projector, year: int, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, by draw, each group's catch and the biomass. The year after the data has the last year's biology."""
    model = projector.model
    draws = projector.reference.draws
    if year in model.stock.years:
        return model.life_cycle.catch_in(model, draws, year, f)
    latest = {
        "biology_years": 1,
        "weight_at_age": None,
        "replicates": draws.sizes["draw"],
        "forecast_error": None,
    }
    projected = projector.rule.recruitment(in_regime(model, draws), projector.past)
    stock = future_of(variant(model, projection=latest), projected, seed=0, noise=False)
    return stock.fishable(f), stock.biomass()


def reevaluation(projector: Projector) -> pd.DataFrame:
    """Return abc_reevaluation.csv."""
    model = projector.model
    future = projector.future
    landings = pd.Series(model.stock.landings, model.stock.years)
    rule = model.settings.abc_rule
    shares = {"limit": 1.0, "target": rule.alpha} if rule else {"abc": 1.0}
    rows = []
    for entry in model.settings.earlier_advice:
        for level, share in shares.items():
            f = share * entry.f_multiple * _earlier_f(entry, projector)
            by_group, biomass = _catch_and_biomass(projector, entry.year, f)
            catch = by_group.sum(axis=1)
            abc = interval(catch)
            row = {
                "year": entry.year,
                "level": level,
                "first_abc_tonnes": entry.abc_tonnes if share == 1 else None,
                "abc_tonnes": float(abc["estimate"]),
                "catch_p05_tonnes": float(abc["p05"]),
                "catch_p95_tonnes": float(abc["p95"]),
                "biomass_tonnes": np.median(biomass),
                "catch_tonnes": landings.get(entry.year, np.nan),
                "mean_F": np.median(future.overall_f(f, catch, biomass)),
            }
            for sex, tonnes in zip(future.sexes, np.median(future.by_sex(by_group), axis=0), strict=True):
                row[f"abc_{sex}_tonnes"] = tonnes
            rows.append(row)
    return pd.DataFrame(rows)
