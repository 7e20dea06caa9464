"""FRA's earlier rule: a limit and a target F for each named scenario."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ...draws import has_curve, history, spawners_and_recruits
from ...errors import InputError, at_key, choices
from ...fit import Fit
from ...inputs.model import Model
from ...inputs.settings.rules import AbcRule, AbcScenario
from ...messages import Message, message
from ...population.curves import CURVES, stationary_variance
from ...summaries import interval
from ..reference.per_recruit import recruits_per_spawner, spr_name
from ..reference.points import Thresholds
from .rule import Plan, Rule, Scenario, constant, with_recruitment

if TYPE_CHECKING:
    from ..projector import Projector

LARGEST_MULTIPLE = 20.0  # of current F
HIGH_QUANTILE = 0.9
CLEARLY_BELOW = 0.98  # a goal above this share of the present SSB is that SSB, within Monte Carlo error


def _multiple_reaching(goal_tonnes: float, projector: "Projector") -> float | None:
    """Return the multiple of current F whose mean SSB in the last year is the goal; None if closure falls short."""
    from scipy.optimize import brentq

    def excess(multiple: float) -> float:
        return float(projector.final_ssb_without_noise(multiple).mean() - goal_tonnes)

    if excess(0) < 0:
        return None
    if excess(LARGEST_MULTIPLE) > 0:
        return LARGEST_MULTIPLE
    return brentq(excess, 0, LARGEST_MULTIPLE, xtol=1e-4)


class EarlierAbc(Rule):
    """Each scenario has a limit F, which is cut below Blimit, and a target F of alpha times that."""

    name = "earlier_abc"
    goal = "limit"

    def __init__(self, model: Model, settings: AbcRule) -> None:
        super().__init__(model)
        self.settings = settings

    @property
    def headline(self) -> str:
        return f"{self.settings.scenario[0].name} limit"

    def adopted(self) -> dict[str, float]:
        limit = self.settings.b_limit_tonnes
        return super().adopted() | ({"sb_limit_tonnes": limit} if limit else {})

    def own_levels(self, draws: xr.Dataset) -> dict[str, np.ndarray]:
        if year := self.settings.b_limit_year:
            return {"sb_limit_tonnes": history(self.model, draws)["ssb_tonnes"].sel(year=year).values}
        return {}

    def threshold_remedy(self) -> Message:
        return message("check_earlier_rule_thresholds")

    def _high_ssb(self, past: xr.Dataset) -> float:
        median_ssb = np.median(past["ssb_tonnes"].values, axis=0)
        return self.settings.high_ssb_tonnes or float(np.quantile(median_ssb, HIGH_QUANTILE))

    def recruitment(self, draws: xr.Dataset, past: xr.Dataset) -> xr.Dataset:
        """Return the draws with recent recruits per spawner up to a high SSB, which is a hockey stick."""
        if not has_curve(draws):
            return draws

        def hockey_stick(regime: str | None) -> dict[str, ArrayLike]:
            sd = draws["regime_recruit_sd"].sel(regime=regime) if regime else draws["recruit_sd"]
            return {
                "curve": CURVES.index("hockey_stick"),
                "curve_a": np.median(recruits_per_spawner(self.model, draws, regime), axis=1),
                "curve_b": self._high_ssb(past),
                "curve_corner": 0.0,
                "recruit_sd": np.sqrt(stationary_variance(sd.values, draws["recruit_rho"].values)),
                "recruit_rho": 0.0,
            }

        return with_recruitment(draws, hockey_stick)

    def projects_noise(self, fit: Fit) -> bool:
        """Return False for a point estimate with a curve, whose recruits per spawner FRA projected without noise."""
        return fit.method != "deterministic" or not has_curve(fit.draws)

    def _level_series(self, title: str) -> pd.Series:
        if title not in self.model.shown:
            remedy = choices(title, list(self.model.shown))
            place = at_key("abc_rule.level_series")
            raise InputError.at(self.model.origin, place, message("level_series_unknown"), remedy)
        return self.model.shown[title].iloc[0].dropna()

    def status(
        self, draws: xr.Dataset, past: xr.Dataset, thresholds: Thresholds
    ) -> Mapping[str, float | str]:
        """Return the stock level: of the SSB against Blimit and a high SSB, or of a series in thirds of its peak."""
        if self.settings.level_series:
            series = self._level_series(self.settings.level_series)
            now = series.iloc[-1]
            low = series.max() / 3
            high = 2 * series.max() / 3
        else:
            now = np.median(past["ssb_tonnes"].values[:, -1])
            low = thresholds.limit
            high = self._high_ssb(past)
        level = "low" if now < low else "high" if now >= high else "medium"
        return {"level": level, "level_value": float(now), "level_low": float(low), "level_high": float(high)}

    def _rebuilding_f(self, name: str, goal: float, projector: "Projector", notes: list[str]) -> np.ndarray:
        multiple = _multiple_reaching(goal, projector)
        if multiple is None:
            notes.append(message("scenario_goal_out_of_reach", name=name, tonnes=goal))
        elif goal < CLEARLY_BELOW * np.median(projector.present_ssb):
            notes.append(message("scenario_goal_below_present", name=name, tonnes=goal))
        return (multiple or 0.0) * projector.f_current

    def _reference_f(self, entry: AbcScenario, projector: "Projector") -> np.ndarray:
        """Return a scenario's reference F. Current F is each draw's own; any other is one F for all, as Fmsy is."""
        if entry.f == "f_current":
            return projector.f_current
        by_draw = projector.reference.vectors[entry.f or spr_name(entry.spr_percent or 0)]
        if np.isnan(by_draw).mean() >= 0.5:
            place = at_key(f"abc_rule.scenario ({entry.name})")
            raise InputError.at(self.model.origin, place, message("scenario_has_no_f_max"))
        return np.nanmedian(by_draw, axis=0)

    def _recruit_levels(self, projector: "Projector") -> pd.DataFrame:
        """Return the top tenths of recruits and of recruits per spawner, whose lines cross near FRA's Blimit."""
        draws = projector.reference.draws
        ssb, recruited = spawners_and_recruits(self.model, draws)
        high_recruits = np.quantile(recruited, HIGH_QUANTILE, axis=1)
        high_recruits_per_kg = np.quantile(recruited / ssb, HIGH_QUANTILE, axis=1)
        assumed = self.recruitment(draws, projector.past)
        levels = {
            "high_recruits_thousands": high_recruits,
            "high_recruits_per_kg": high_recruits_per_kg,
            "crossing_ssb_tonnes": high_recruits / high_recruits_per_kg,
            "high_ssb_tonnes": np.quantile(ssb, HIGH_QUANTILE, axis=1),
            "future_recruits_per_kg": assumed["curve_a"].values,
            "most_future_recruits_thousands": (assumed["curve_a"] * assumed["curve_b"]).values,
        }
        rows = [{"quantity": name, **interval(values)} for name, values in levels.items()]
        return pd.DataFrame(rows).astype({"estimate": float, "p05": float, "p95": float})

    def plan(self, projector: "Projector") -> Plan:
        # Below Blimit, a reference F is cut in proportion to the SSB.
        recovery_cut = np.fmin(projector.present_ssb / projector.reference.thresholds.limit, 1)[:, None]
        notes: list[str] = []
        if year := self.settings.b_limit_year:
            notes.append(
                message("b_limit_is_a_years_ssb", year=year, tonnes=projector.reference.thresholds.limit)
            )
        if (recovery_cut < 1).mean() >= 0.5:
            notes.append(message("ssb_below_b_limit"))

        scenarios = []
        for entry in self.settings.scenario:
            goal = entry.ssb_tonnes
            if entry.ssb_of_year:
                goal = float(projector.past["ssb_tonnes"].sel(year=entry.ssb_of_year).median())
            if goal:
                limit_f = self._rebuilding_f(entry.name, goal, projector, notes)
            else:
                limit_f = recovery_cut * self._reference_f(entry, projector)
            for level, share in (("target", self.settings.alpha), ("limit", 1.0)):
                control = constant(share, self.harvest_rule.beta_by_year)
                scenarios.append(Scenario(entry.name, limit_f, control, level=level, goal_tonnes=goal))

        tables = {"recruit_levels": self._recruit_levels(projector)} if has_curve(projector.draws) else {}
        return Plan(
            scenarios,
            advised=scenarios,
            f=projector.f_current,
            limit_f=scenarios[0].f,
            notes=notes,
            tables=tables,
        )
