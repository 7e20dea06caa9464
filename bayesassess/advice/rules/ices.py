"""ICES's MSY advice rule, its catch scenarios and its summary table. Every F is an Fbar."""

import functools
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from ...draws import history
from ...inputs.model import Model
from ...inputs.settings.rules import IcesRule
from ..reference.basis import basis_of
from ..reference.points import Reference, Thresholds
from .ices_points import IcesPoints, brake
from .rule import LongRun, Outlook, Plan, Rule, Scenario, Taken, constant, current_f_scenario

LEAST_SSB_SD, LARGEST_FBAR = 0.2, 5.0


def fbar(model: Model, f: np.ndarray, ages: tuple[int, int]) -> np.ndarray:
    """The unweighted mean over those ages, both ends included."""
    first, last = np.array(ages) - model.age_stock.ages[0]
    return f[..., first : last + 1].mean(axis=-1)


def b_pa(b_lim: float, ssb_sd: float) -> float:
    return b_lim * float(np.exp(1.645 * ssb_sd))


def f_pa(f_lim: float, f_sd: float) -> float:
    """ICES's former definition. Today's is the F that keeps the long-run risk to Blim at 5%."""
    return f_lim / b_pa(1, f_sd)


def rounded(value: float) -> str:
    """As ICES prints an F or a percentage: two figures, or three from a leading 1."""
    if not np.isfinite(value) or value == 0:
        return "" if value else "0"
    figures = 3 if f"{abs(value):e}"[0] == "1" else 2
    places = figures - 1 - int(np.floor(np.log10(abs(value))))
    return f"{round(value, places):.{max(places, 0)}f}"


class _Options:
    """The advice year at one Fbar in every replicate. As in ICES's forecasts, the median meets a target."""

    def __init__(self, outlook: Outlook, selectivity: np.ndarray) -> None:
        self.selectivity, self.outlook = selectivity, outlook
        self.at = functools.cache(lambda f: Taken(*map(np.median, outlook.fished_at(f * selectivity))))

    def reaching(self, quantity: str, tonnes: float) -> float:
        """The Fbar at which the median `catch` or `next_ssb` is `tonnes`; NaN if there is none."""
        from scipy.optimize import brentq

        def excess(f: float) -> float:
            return getattr(self.at(f), quantity) - tonnes

        return brentq(excess, 0, LARGEST_FBAR, xtol=1e-7) if excess(0) * excess(LARGEST_FBAR) <= 0 else np.nan

    def row(self, basis: str, f: float, settings: IcesRule) -> dict[str, object]:
        if np.isnan(f):
            return {"basis": basis}
        catch, ssb, after = self.at(f)
        below = self.outlook.taking(float(catch), self.selectivity).next_ssb < settings.b_lim_tonnes * (
            1 - 1e-6
        )
        return {
            "basis": basis,
            "catch_tonnes": catch,
            "fbar": f,
            "ssb_tonnes": ssb,
            "next_ssb_tonnes": after,
            "ssb_change_percent": 100 * (after / ssb - 1),
            "tac_change_percent": 100 * (catch / (settings.tac_tonnes or np.nan) - 1),
            "advice_change_percent": 100 * (catch / (settings.previous_advice_tonnes or np.nan) - 1),
            "prob_below_blim_percent": 100 * below.mean(),
        }


class Ices(Rule):
    name, goal = "ices", "limit"

    def __init__(self, model: Model, settings: IcesRule) -> None:
        super().__init__(model)
        self.settings = settings

    @property
    def headline(self) -> str:
        return "msy_rule"

    def _b_pa(self, past: xr.Dataset) -> float:
        sd = float(np.log(past["ssb_tonnes"].values[:, -1]).std())
        return self.settings.b_pa_tonnes or b_pa(self.settings.b_lim_tonnes, max(sd, LEAST_SSB_SD))

    def _former_f_pa(self, outlook: Outlook) -> float | None:
        last = fbar(
            self.model,
            outlook.draws["F"].values[:, self.model.stock.was_fished][:, -1],
            self.settings.fbar_ages,
        )
        return (
            f_pa(self.settings.f_lim, float(np.log(last).std()))
            if self.settings.f_lim and np.ptp(last)
            else None
        )

    def adopted(self, draws: xr.Dataset) -> dict[str, float]:
        """MSY Btrigger stands where FRA's target does, though it is a lower bound and no target."""
        trigger = self.settings.b_trigger_tonnes or self._b_pa(history(self.model, draws))
        return {"sb_msy_tonnes": trigger, "sb_limit_tonnes": self.settings.b_lim_tonnes}

    def long_run(self, draws: xr.Dataset, seed: int) -> None:
        return None

    def status(
        self, draws: xr.Dataset, past: xr.Dataset, thresholds: Thresholds
    ) -> Mapping[str, float | str]:
        ratio = fbar(self.model, draws["F"].values[:, -1], self.settings.fbar_ages) / self.settings.f_msy
        return {"f_over_fmsy": float(np.median(ratio)), "prob_overfishing_percent": 100 * (ratio > 1).mean()}

    def _catch_scenarios(self, outlook: Outlook, selectivity: np.ndarray) -> pd.DataFrame:
        settings, options, trigger = (
            self.settings,
            _Options(outlook, selectivity),
            outlook.reference.thresholds.target,
        )
        ssb = float(options.at(settings.f_msy).ssb)
        share = float(brake(ssb, trigger))
        advised, at_b_lim = settings.f_msy * share, options.reaching("next_ssb", settings.b_lim_tonnes)
        if options.at(advised).next_ssb < settings.b_lim_tonnes:
            advised = float(np.nan_to_num(at_b_lim))
        fs: dict[str, float | None] = {"MSY rule": advised, "Fmsy": settings.f_msy}
        for end, f in zip(("lower", "upper"), settings.f_msy_range or (), strict=False):
            fs |= {f"Fmsy {end}": f, f"Fmsy {end} x SSB / MSY Btrigger": f * share if share < 1 else None}
        current = float(np.median(fbar(self.model, outlook.f_current, settings.fbar_ages)))
        fs |= {
            "F = 0": 0.0,
            "Fpa": settings.f_pa,
            "Fpa from Flim": None if settings.f_pa else self._former_f_pa(outlook),
            "Flim": settings.f_lim,
            "Status quo F": current,
            "SSB = Blim": at_b_lim,
        }
        for name, goal in (
            ("SSB = Bpa", self._b_pa(outlook.past)),
            ("SSB = MSY Btrigger", trigger),
            ("Unchanged SSB", ssb),
        ):
            fs[name] = options.reaching("next_ssb", goal)
        if tac := settings.tac_tonnes:
            for change in (0, *settings.tac_change_percents):
                fs[f"TAC {change:+g}%" if change else "Unchanged TAC"] = options.reaching(
                    "catch", tac * (1 + change / 100)
                )
        table = pd.DataFrame(options.row(basis, f, settings) for basis, f in fs.items() if f is not None)
        return table.assign(
            year=self.model.stock.first_projected_year + self.model.settings.projection.interim_years
        )

    def _summary(self, outlook: Outlook) -> pd.DataFrame:
        """With the column names and 95% limits of ICES's Stock Assessment Graphs."""
        past, columns = outlook.past, {"Year": self.model.stock.years}
        series = {
            "Recruitment": past["recruits_thousands"].values,
            "TBiomass": past["biomass_tonnes"].values,
            "StockSize": past["ssb_tonnes"].values,
            "FishingPressure": fbar(self.model, outlook.draws["F"].values, self.settings.fbar_ages),
        }
        for name, values in series.items():
            low, median, high = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
            if len(values) == 1:
                low = high = np.full(len(median), np.nan)
            columns |= {"Catches": self.model.stock.landings} if name == "FishingPressure" else {}
            columns |= {f"Low_{name}": low, name: median, f"High_{name}": high}
        return pd.DataFrame(columns)

    def _selectivity(self, reference: Reference) -> np.ndarray:
        shape = np.median(basis_of(self.model, reference.draws).selectivity, axis=0)
        return shape / fbar(self.model, shape, self.settings.fbar_ages)

    def long_run_tables(self, reference: Reference, run: Callable[[], LongRun]) -> dict[str, pd.DataFrame]:
        settings, levels = self.settings, reference.thresholds
        found = IcesPoints(run(), self._selectivity(reference), levels.limit, levels.target).estimates()
        stated = {name: getattr(settings, name) for name in ("f_msy", "f_pa", "f_lim")}
        stated |= dict(zip(("f_msy_lower", "f_msy_upper"), settings.f_msy_range or (), strict=False))
        table = pd.DataFrame({"adopted": pd.Series(stated, dtype=float), "estimate": found}, found.index)
        return {"ices_reference_points": table.rename_axis("quantity").reset_index()}

    def plan(self, outlook: Outlook) -> Plan:
        selectivity = self._selectivity(outlook.reference)
        f_msy, table, by_year = (
            self.settings.f_msy * selectivity,
            self._catch_scenarios(outlook, selectivity),
            self.limits.beta_by_year,
        )
        rule = Scenario(
            "msy_rule", f_msy, lambda s: by_year.get(s.year, 1) * brake(s.ssb, s.thresholds.target)
        )
        others = [
            Scenario("f_msy", f_msy, constant(1.0, by_year)),
            Scenario("no_fishing", f_msy, constant(0.0, {})),
        ]
        notes = [
            f"No F gives {basis}, so that catch scenario is empty."
            for basis in table.loc[table["fbar"].isna(), "basis"]
        ]
        if (cap := self.settings.f_pa) and max(self.settings.f_msy, *self.settings.f_msy_range or (0,)) > cap:
            notes.append(
                "Fmsy or the top of its range is above Fpa. ICES lowers both to Fpa; here they are used as stated."
            )
        tables = {"catch_scenarios": table, "ices_summary": self._summary(outlook)}
        scenarios = [rule, *others, current_f_scenario(outlook.f_current)]
        return Plan(
            scenarios, [rule], f_msy, f_msy, abc=table["catch_tonnes"].iloc[0], notes=notes, tables=tables
        )
