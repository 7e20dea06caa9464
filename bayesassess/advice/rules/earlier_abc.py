"""FRA's earlier rule: a limit and a target F for each named scenario."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from ...draws import has_curve, history, spawners_and_recruits
from ...errors import InputError, choices
from ...fit import Fit
from ...inputs.model import Model
from ...inputs.settings.rules import AbcRule, AbcScenario
from ...population.curves import CURVES, stationary_variance
from ...summaries import interval
from ..reference.per_recruit import recruits_per_spawner, spr_name
from ..reference.points import Thresholds
from .rule import Outlook, Plan, Rule, Scenario, constant


def _multiple_reaching(goal: float, outlook: Outlook) -> float | None:
    """The multiple of current F whose mean SSB in the last year is `goal`; None if closure falls short."""
    from scipy.optimize import brentq

    def excess(multiple: float) -> float:
        return float(outlook.calm_ssb(multiple).mean() - goal)

    if excess(0) < 0:
        return None
    return 20.0 if excess(20) > 0 else brentq(excess, 0, 20, xtol=1e-4)


class EarlierAbc(Rule):
    name, goal = "earlier_abc", "limit"

    def __init__(self, model: Model, settings: AbcRule) -> None:
        super().__init__(model)
        self.settings = settings

    @property
    def headline(self) -> str:
        return f"{self.settings.scenario[0].name} limit"

    def adopted(self, draws: xr.Dataset) -> dict[str, float]:
        limit = self.settings.b_limit_tonnes
        if year := self.settings.b_limit_year:
            limit = float(history(self.model, draws)["ssb_tonnes"].sel(year=year).median())
        return super().adopted(draws) | ({"sb_limit_tonnes": limit} if limit else {})

    def _high_ssb(self, past: xr.Dataset) -> float:
        return self.settings.high_ssb_tonnes or float(
            np.quantile(np.median(past["ssb_tonnes"].values, axis=0), 0.9)
        )

    def recruitment(self, draws: xr.Dataset, past: xr.Dataset) -> xr.Dataset:
        """Recent recruits per spawner up to a high SSB, which is a hockey stick."""
        if not has_curve(draws):
            return draws
        zero = 0 * draws["curve_a"]
        return draws.assign(
            curve=zero + CURVES.index("hockey_stick"),
            curve_a=zero + np.median(recruits_per_spawner(self.model, draws), axis=1),
            curve_b=zero + self._high_ssb(past),
            curve_corner=zero,
            recruit_sd=np.sqrt(stationary_variance(draws["recruit_sd"], draws["recruit_rho"])),
            recruit_rho=zero,
        )

    def projects_noise(self, fit: Fit) -> bool:
        """FRA projected a point estimate's recruits per spawner without noise."""
        return fit.method != "deterministic" or not has_curve(fit.draws)

    def status(
        self, draws: xr.Dataset, past: xr.Dataset, thresholds: Thresholds
    ) -> Mapping[str, float | str]:
        """The level: of the SSB against Blimit and a high SSB, or of a long series in thirds of its highest value."""
        now, low, high = np.median(past["ssb_tonnes"].values[:, -1]), thresholds.limit, self._high_ssb(past)
        if title := self.settings.level_series:
            if title not in self.model.shown:
                raise InputError.at(
                    self.model.origin,
                    "key abc_rule.level_series",
                    "is no [[series]] title",
                    choices(title, list(self.model.shown)),
                )
            series = self.model.shown[title].iloc[0].dropna()
            now, low, high = series.iloc[-1], series.max() / 3, 2 * series.max() / 3
        level = "low" if now < low else "high" if now >= high else "medium"
        return {"level": level, "level_value": float(now), "level_low": float(low), "level_high": float(high)}

    def _rebuilding_f(self, entry: AbcScenario, outlook: Outlook, notes: list[str]) -> np.ndarray:
        goal = entry.ssb_tonnes or float(outlook.past["ssb_tonnes"].sel(year=entry.ssb_of_year).median())
        if (multiple := _multiple_reaching(goal, outlook)) is None:
            notes.append(
                f"Scenario {entry.name} cannot reach {goal:,.0f} t even with no fishing, so its F is 0."
            )
        elif goal < np.median(outlook.present_ssb):
            notes.append(
                f"Scenario {entry.name} aims at {goal:,.0f} t, which is below the "
                "present SSB, so it fishes the stock down."
            )
        return (multiple or 0.0) * outlook.f_current

    def _reference_f(self, entry: AbcScenario, outlook: Outlook) -> np.ndarray:
        """Current F is each draw's own. Any other reference is one F for them all, as Fmsy is."""
        if entry.f == "f_current":
            return outlook.f_current
        found = outlook.reference.vectors[entry.f or spr_name(entry.spr_percent or 0)]
        if np.isnan(found).mean() >= 0.5:
            place, problem = f"key abc_rule.scenario ({entry.name})", "yield per recruit has no maximum"
            raise InputError.at(self.model.origin, place, problem, "Choose another reference F")
        return np.nanmedian(found, axis=0)

    def _recruit_levels(self, outlook: Outlook) -> pd.DataFrame:
        """The top tenths of recruits and of recruits per spawner, whose lines cross near FRA's Blimit."""
        draws = outlook.reference.draws
        ssb, recruited = spawners_and_recruits(self.model, draws)
        many, thriving = (np.quantile(values, 0.9, axis=1) for values in (recruited, recruited / ssb))
        assumed = self.recruitment(draws, outlook.past)
        levels = {
            "high_recruits_thousands": many,
            "high_recruits_per_kg": thriving,
            "crossing_ssb_tonnes": many / thriving,
            "high_ssb_tonnes": np.quantile(ssb, 0.9, axis=1),
            "future_recruits_per_kg": assumed["curve_a"].values,
            "most_future_recruits_thousands": (assumed["curve_a"] * assumed["curve_b"]).values,
        }
        return pd.DataFrame(
            {"quantity": name, **{k: float(v) for k, v in interval(values).items()}}
            for name, values in levels.items()
        )

    def plan(self, outlook: Outlook) -> Plan:
        # Below Blimit, a reference F is cut in proportion to the SSB.
        recovery = np.fmin(outlook.present_ssb / outlook.reference.thresholds.limit, 1)[:, None]
        notes, scenarios = [], []
        if (recovery < 1).mean() >= 0.5:
            notes.append("The SSB is below Blimit, so each reference F is cut by SSB / Blimit.")
        for entry in self.settings.scenario:
            rebuilds = entry.ssb_of_year or entry.ssb_tonnes
            f = (
                self._rebuilding_f(entry, outlook, notes)
                if rebuilds
                else recovery * self._reference_f(entry, outlook)
            )
            for level, share in (("target", self.settings.alpha), ("limit", 1.0)):
                scenarios.append(
                    Scenario(entry.name, f, constant(share, self.limits.beta_by_year), level=level)
                )
        tables = {"recruit_levels": self._recruit_levels(outlook)} if has_curve(outlook.draws) else {}
        return Plan(scenarios, scenarios, outlook.f_current, scenarios[0].f, notes=notes, tables=tables)
