"""ICES's MSY advice rule, its catch scenarios and its summary table. Every F is an Fbar."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from ...draws import history
from ...inputs.model import Model
from ...inputs.settings.rules import IcesRule
from ...messages import Message, message
from ..reference.basis import basis_of
from ..reference.points import Reference, Thresholds
from .ices_points import IcesPoints, brake, brake_in_year
from .ices_scenarios import AdviceYear
from .rule import LongRun, Plan, Rule, Scenario, State, constant, current_f_scenario

if TYPE_CHECKING:
    from ..projector import Projector

LEAST_SSB_SD = 0.2
NORMAL_95 = 1.645  # the standard normal's 95th percentile


def fbar(model: Model, f: np.ndarray, ages: tuple[int, int]) -> np.ndarray:
    """Return the unweighted mean F over those ages, both ends included."""
    first, last = np.array(ages) - model.age_stock.ages[0]
    return f[..., first : last + 1].mean(axis=-1)


def b_pa(b_lim: float, ssb_sd: float) -> float:
    """Return the estimate of SSB at which the true one has a 5% chance of being below Blim."""
    return b_lim * float(np.exp(NORMAL_95 * ssb_sd))


def f_pa(f_lim: float, f_sd: float) -> float:
    """Return Fpa by ICES's former definition. Today's is the F that keeps the long-run risk to Blim at 5%."""
    return f_lim / float(np.exp(NORMAL_95 * f_sd))


def rounded(value: float) -> str:
    """Return an F or a percentage as ICES prints it: with two figures, or three from a leading 1."""
    if not np.isfinite(value):
        return ""
    if value == 0:
        return "0"
    figures = 3 if f"{abs(value):e}"[0] == "1" else 2
    places = figures - 1 - int(np.floor(np.log10(abs(value))))
    return f"{round(value, places):.{max(places, 0)}f}"


class Ices(Rule):
    """F = Fmsy × min(1, SSB / MSY Btrigger), where the SSB is the year's own if it is fished at Fmsy."""

    name = "ices"
    goal = "limit"

    def __init__(self, model: Model, settings: IcesRule) -> None:
        super().__init__(model)
        self.settings = settings

    @property
    def headline(self) -> str:
        return "msy_rule"

    def _fbar(self, f: np.ndarray) -> np.ndarray:
        return fbar(self.model, f, self.settings.fbar_ages)

    def _selectivity(self, reference: Reference) -> np.ndarray:
        """Return the F at age whose Fbar is one."""
        shape = np.median(basis_of(self.model, reference.draws).selectivity, axis=0)
        return shape / self._fbar(shape)

    # Reference points

    def _b_pa(self, past: xr.Dataset) -> float:
        ssb_sd = float(np.log(past["ssb_tonnes"].values[:, -1]).std())
        return self.settings.b_pa_tonnes or b_pa(self.settings.b_lim_tonnes, max(ssb_sd, LEAST_SSB_SD))

    def _former_f_pa(self, draws: xr.Dataset) -> float | None:
        last_fbar = self._fbar(draws["F"].values[:, self.model.stock.was_fished][:, -1])
        if self.settings.f_pa or not self.settings.f_lim or not np.ptp(last_fbar):
            return None
        return f_pa(self.settings.f_lim, float(np.log(last_fbar).std()))

    def adopted(self) -> dict[str, float]:
        """Return Blim and MSY Btrigger. The latter stands where FRA's target does, though it is a lower bound."""
        trigger = self.settings.b_trigger_tonnes or self.settings.b_pa_tonnes or np.nan
        return {"sb_msy_tonnes": trigger, "sb_limit_tonnes": self.settings.b_lim_tonnes}

    def own_levels(self, draws: xr.Dataset) -> dict[str, np.ndarray]:
        if self.settings.b_trigger_tonnes or self.settings.b_pa_tonnes:
            return {}
        return {"sb_msy_tonnes": np.array([self._b_pa(history(self.model, draws))])}

    def long_run(self, draws: xr.Dataset, seed: int) -> None:
        return None

    def long_run_tables(self, reference: Reference, run: Callable[[], LongRun]) -> dict[str, pd.DataFrame]:
        settings = self.settings
        thresholds = reference.thresholds
        points = IcesPoints(run(), self._selectivity(reference), thresholds.limit, thresholds.target)
        estimates = points.estimates()
        stated = {"f_msy": settings.f_msy, "f_pa": settings.f_pa, "f_lim": settings.f_lim}
        if settings.f_msy_range:
            stated["f_msy_lower"], stated["f_msy_upper"] = settings.f_msy_range
        table = pd.DataFrame(
            {"adopted": pd.Series(stated, dtype=float), "estimate": estimates}, estimates.index
        )
        return {"ices_reference_points": table.rename_axis("quantity").reset_index()}

    # The stock's history

    def status(
        self, draws: xr.Dataset, past: xr.Dataset, thresholds: Thresholds
    ) -> Mapping[str, float | str]:
        ratio = self._fbar(draws["F"].values[:, -1]) / self.settings.f_msy
        return {"f_over_fmsy": float(np.median(ratio)), "prob_overfishing_percent": 100 * (ratio > 1).mean()}

    def _summary(self, projector: "Projector") -> pd.DataFrame:
        """Return the history, with the column names and 95% limits of ICES's Stock Assessment Graphs."""

        def with_limits(name: str, by_draw: np.ndarray) -> dict[str, np.ndarray]:
            low, median, high = np.quantile(by_draw, [0.025, 0.5, 0.975], axis=0)
            if len(by_draw) == 1:
                low = high = np.full(len(median), np.nan)
            return {f"Low_{name}": low, name: median, f"High_{name}": high}

        past = projector.past
        return pd.DataFrame(
            {"Year": self.model.stock.years}
            | with_limits("Recruitment", past["recruits_thousands"].values)
            | with_limits("TBiomass", past["biomass_tonnes"].values)
            | with_limits("StockSize", past["ssb_tonnes"].values)
            | {"Catches": self.model.stock.landings}
            | with_limits("FishingPressure", self._fbar(projector.fit.draws["F"].values))
        )

    # The advice

    def _sparing_b_lim(self, year: AdviceYear, f: float) -> float:
        """Return this Fbar or, if it leaves the next SSB below Blim, the Fbar that reaches Blim, or else zero."""
        if year.at(f).next_ssb >= self.settings.b_lim_tonnes:
            return f
        return float(np.nan_to_num(year.fbar_for_next_ssb(self.settings.b_lim_tonnes)))

    def _other_options(self, projector: "Projector", year: AdviceYear, braked: float) -> dict[str, float]:
        """Return the Fbar of each of ICES's usual catch scenarios. `braked` is min(1, SSB / MSY Btrigger)."""
        settings = self.settings
        options: dict[str, float | None] = {"Fmsy": settings.f_msy}
        for end, f in zip(("lower", "upper"), settings.f_msy_range or (), strict=False):
            options[f"Fmsy {end}"] = f
            options[f"Fmsy {end} x SSB / MSY Btrigger"] = f * braked if braked < 1 else None
        options |= {
            "F = 0": 0.0,
            "Fpa": settings.f_pa,
            "Fpa from Flim": self._former_f_pa(projector.fit.draws),
            "Flim": settings.f_lim,
            "Status quo F": float(np.median(self._fbar(projector.f_current))),
            "SSB = Blim": year.fbar_for_next_ssb(settings.b_lim_tonnes),
            "SSB = Bpa": year.fbar_for_next_ssb(self._b_pa(projector.past)),
            "SSB = MSY Btrigger": year.fbar_for_next_ssb(projector.reference.thresholds.target),
            "Unchanged SSB": year.fbar_for_unchanged_ssb(),
        }
        if settings.tac_tonnes:
            for change in (0, *settings.tac_change_percents):
                basis = f"TAC {change:+g}%" if change else "Unchanged TAC"
                options[basis] = year.fbar_for_catch(settings.tac_tonnes * (1 + change / 100))
        return {basis: f for basis, f in options.items() if f is not None}

    def _notes(self, projector: "Projector", options: Mapping[str, float]) -> Iterator[Message]:
        settings = self.settings
        for basis, f in options.items():
            if np.isnan(f):
                yield message("catch_scenario_out_of_reach", basis=basis)
        if settings.f_pa and max(settings.f_msy, *settings.f_msy_range or (0,)) > settings.f_pa:
            yield message("f_msy_above_f_pa")
        if projector.future.spawns_after_fishing:
            yield message(
                "ices_spawning_after_fishing", year=projector.abc_year, next_year=projector.abc_year + 1
            )

    def plan(self, projector: "Projector") -> Plan:
        settings = self.settings
        beta_by_year = self.harvest_rule.beta_by_year
        selectivity = self._selectivity(projector.reference)
        f_msy = settings.f_msy * selectivity
        year = AdviceYear(projector, selectivity, settings)

        # The advice is one tonnage, from the median stock. Every replicate yields it in the first year of the rule.
        braked = float(brake(year.at(settings.f_msy).ssb, projector.reference.thresholds.target))
        formula_fbar = settings.f_msy * braked
        rule_fbar = self._sparing_b_lim(year, formula_fbar)
        rule_tonnes = float(year.at(rule_fbar).catch)
        chosen_fbar = self._sparing_b_lim(year, formula_fbar * beta_by_year.get(projector.abc_year, 1))
        advice_tonnes = projector.announced(float(year.at(chosen_fbar).catch))

        options = {"MSY rule": rule_fbar} | self._other_options(projector, year, braked)
        notes = []
        if not np.isclose(advice_tonnes, rule_tonnes, rtol=1e-9, atol=0):
            options = {"Advice": year.fbar_for_catch(advice_tonnes)} | options
            notes.append(message("ices_advice_is_not_the_rule", advice=advice_tonnes, rule=rule_tonnes))
        if rule_fbar < formula_fbar:
            notes.append(
                message("ices_advice_spares_blim", year=projector.abc_year, next_year=projector.abc_year + 1)
            )
        catch_scenarios = pd.DataFrame(year.row(basis, f) for basis, f in options.items())
        catch_scenarios["year"] = projector.abc_year
        catch_scenarios["next_ssb_year"] = projector.abc_year + 1

        def multiple_of_f_msy(state: State) -> np.ndarray:
            return beta_by_year.get(state.year, 1) * brake_in_year(state, f_msy, state.thresholds.target)

        msy_rule = Scenario("msy_rule", f_msy, multiple_of_f_msy, announced_tonnes=advice_tonnes)
        scenarios = [
            msy_rule,
            Scenario("f_msy", f_msy, constant(1.0, beta_by_year)),
            Scenario("no_fishing", f_msy, constant(0.0, {})),
            current_f_scenario(projector.f_current),
        ]
        return Plan(
            scenarios,
            advised=[msy_rule],
            f=f_msy,
            limit_f=f_msy,
            notes=[*notes, *self._notes(projector, options)],
            tables={"catch_scenarios": catch_scenarios, "ices_summary": self._summary(projector)},
        )
