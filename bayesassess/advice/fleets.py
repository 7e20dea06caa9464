"""F and catch by fleet. The fit is of the total, and each fleet has its share of the catch at age."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import xarray as xr

from ..errors import InputError, at_key, choices, spans
from ..fit import Fit, thin
from ..inputs.model import Model
from ..inputs.stock.fleets import Fleets
from ..inputs.windows import biology_years, current_f_years
from ..messages import message
from .rules.rule import Scenario, constant

DRAWS_FOR_SHARES = 500


def _as_shares(parts: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    """Return each fleet's part over the sum of the fleets, or `otherwise` where that sum is zero."""
    whole = parts.sum(axis=0)
    return np.divide(parts, whole, out=np.array(otherwise, float), where=whole > 0)


class FleetShares(NamedTuple):
    """The future's shares, by fleet and age. At each age they add up to one."""

    names: tuple[str, ...]
    of_f: np.ndarray
    of_tonnes: np.ndarray

    @classmethod
    def of(cls, fit: Fit) -> Self | None:
        """Return the shares of current F, and those of the catch at each fleet's recent weights."""
        model = fit.model
        if (fleets := model.stock.fleets) is None:
            return None
        ages = slice(model.age_stock.oldest[-1] + 1)
        recent = current_f_years(model.settings, model.stock)
        share = fleets.share[..., ages]
        f = fit.draws["F"].values[..., ages].mean(axis=0)
        of_f = _as_shares(recent.mean(share * f), recent.mean(share))
        weight = biology_years(model.settings, model.stock).mean(fleets.weight[..., ages])
        return cls(fleets.names, of_f, _as_shares(of_f * weight, of_f))

    def scaled(self, multipliers: np.ndarray) -> "FleetShares":
        """Return the shares once each fleet's F is multiplied."""
        of_f, of_tonnes = (
            _as_shares(multipliers[:, None] * part, part) for part in (self.of_f, self.of_tonnes)
        )
        return FleetShares(self.names, of_f, of_tonnes)

    def under(self, scenario: Scenario) -> "FleetShares":
        """Return the shares that a scenario has from the ABC year on."""
        return scenario.shares if isinstance(scenario, ScaledFleets) else self


@dataclass(frozen=True, eq=False, kw_only=True)
class ScaledFleets(Scenario):
    """Current F, with some fleets' partial F multiplied. A new mix of fleets also changes the catch's mean weights."""

    shares: FleetShares
    catch_weight_ratio: np.ndarray  # by age


def fleet_scenarios(model: Model, shares: FleetShares | None, f_current: np.ndarray) -> list[Scenario]:
    """Return a scenario for each entry of `projection.fleet_scenario`."""
    scenarios: list[Scenario] = []
    for entry in model.settings.projection.fleet_scenario:
        place = at_key(f"projection.fleet_scenario ({entry.name})")
        if shares is None:
            raise InputError.at(model.origin, place, message("fleet_scenario_without_fleets"))
        for name in entry.f_multipliers.keys() - set(shares.names):
            fault = message(
                "fleet_scenario_unknown_fleet", name=name, remedy=choices(name, list(shares.names))
            )
            raise InputError.at(model.origin, place, fault)
        multipliers = np.array([entry.f_multipliers.get(name, 1.0) for name in shares.names])
        f_ratio = multipliers @ shares.of_f
        tonnes_ratio = multipliers @ shares.of_tonnes
        scenario = ScaledFleets(
            entry.name,
            f_current * f_ratio,
            constant(1.0, {}),
            managed=False,
            shares=shares.scaled(multipliers),
            catch_weight_ratio=np.divide(tonnes_ratio, f_ratio, out=np.ones_like(f_ratio), where=f_ratio > 0),
        )
        scenarios.append(scenario)
    return scenarios


def fleet_notes(model: Model) -> Iterator[str]:
    """Yield what the split by fleet assumes, and whether the ABC includes discards."""
    if (fleets := model.stock.fleets) is None:
        return
    years = model.stock.years[current_f_years(model.settings, model.stock).rows]
    yield message("fleets_keep_their_shares", years=spans(years))
    if discarding := [name for name, discards in zip(fleets.names, fleets.discards, strict=True) if discards]:
        yield message("abc_includes_discards", names=discarding)


def _rows(
    years: np.ndarray, names: tuple[str, ...], scenario: str, tonnes: np.ndarray, mean_f: np.ndarray
) -> pd.DataFrame:
    """Return rows of fleets.csv, from arrays by fleet and year."""
    labels = pd.MultiIndex.from_product([years, names], names=["year", "fleet"])
    columns = {"scenario": scenario, "catch_tonnes": tonnes.T.ravel(), "mean_F": mean_f.T.ravel()}
    return pd.DataFrame(columns, labels).reset_index()


def _past_rows(fit: Fit, fleets: Fleets, past: xr.Dataset) -> pd.DataFrame:
    """Return each fleet's catch as reported, or else as estimated, and its part of the median of mean F."""
    stock = fit.model.age_stock
    draws = thin(fit.draws, DRAWS_FOR_SHARES)
    no_catch = np.zeros((len(fleets.names), len(stock.years)))
    by_age = fit.model.life_cycle.by_group(fit.model, draws)["catch_tonnes"].values.mean(axis=0)
    of_tonnes = _as_shares((fleets.weight_share * by_age).sum(axis=-1), no_catch)
    estimated = of_tonnes * np.median(past["catch_tonnes"].values, axis=0)
    tonnes = np.where(np.isnan(stock.landings_by_fleet), estimated, stock.landings_by_fleet)
    f = draws["F"].values.mean(axis=0) * stock.exists
    of_f = _as_shares((fleets.share * f).sum(axis=-1), no_catch)
    return _rows(stock.years, fleets.names, "", tonnes, of_f * np.median(past["mean_F"].values, axis=0))


def fleet_table(
    fit: Fit, past: xr.Dataset, shares: FleetShares, scenarios: list[Scenario], paths: xr.Dataset
) -> pd.DataFrame:
    """Return fleets.csv: each fleet's catch and partial mean F, in the past and under every scenario."""
    fleets = fit.model.stock.fleets
    assert fleets is not None
    years = paths["year"].values
    is_interim = np.arange(len(years)) < fit.model.settings.projection.interim_years
    later_shares = {scenario.label: shares.under(scenario) for scenario in scenarios}
    parts = [_past_rows(fit, fleets, past)]
    for label in paths["scenario"].values.tolist():
        later = later_shares.get(label, shares)
        catch = paths["mean_catch_tonnes"].sel(scenario=label).values.T  # by age and year
        f = paths["mean_F"].sel(scenario=label).values.T
        tonnes = np.where(is_interim, shares.of_tonnes @ catch, later.of_tonnes @ catch)
        mean_f = np.where(is_interim, shares.of_f @ f, later.of_f @ f) / len(f)
        parts.append(_rows(years, shares.names, label, tonnes, mean_f))
    return pd.concat(parts, ignore_index=True)
