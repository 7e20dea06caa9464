"""FRA's check on the limit and ban levels of a short-lived stock: how soon it comes back from each."""

import numpy as np
import pandas as pd
import xarray as xr

from ...advice.reference.basis import Curves, basis_of
from ...advice.reference.cohorts import Cohorts, Pressure
from ...advice.reference.msy import msy_points
from ...advice.reference.points import Reference
from ...fit import thin
from ...inputs.model import Model
from ...inputs.variants import variant
from ...population.cohorts import total
from ...population.curves import lognormal_noise
from ..ages.reference import AgeReference

ENOUGH = 0.95
LIMIT_YEARS, BAN_YEARS, PATH_YEARS = 5, 3, 10
MSY_SHARES = tuple(percent / 100 for percent in range(95, 0, -5))


class Recovery:
    """Mean SSB from a given start at a constant F. Every start meets the same recruitment noise."""

    def __init__(self, model: Model, draws: xr.Dataset, seed: int) -> None:
        self.biology, self.curves, self.lag = basis_of(model, draws).biology, Curves(draws), model.recruit_lag
        n_draws = draws.sizes["draw"]
        replicates = max(model.settings.reference_points.replicates // n_draws, 1)
        shocks = np.random.default_rng([seed, 4]).standard_normal((PATH_YEARS, replicates, n_draws))
        self.noise = lognormal_noise(
            np.zeros(n_draws), draws["recruit_sd"].values, draws["recruit_rho"].values, shocks
        )

    def path(self, start: float, f: np.ndarray, years: int) -> np.ndarray:
        """From year 0, which is the start."""
        pressure = Pressure.of(self.biology, f)
        shape = np.broadcast_to(self.biology.survivorship(f), (*self.noise.shape[1:], len(f)))
        numbers = shape * (start / total(shape, pressure.spawning_weight))[..., None]
        past = [total(numbers, pressure.spawning_weight)] * (self.lag + 1)
        stock, means = Cohorts(numbers, past, self.curves, self.lag, self.biology.plus_group), [start]
        for multiplier in self.noise[:years]:
            stock.advance(pressure, multiplier)
            means.append(stock.spawn(pressure).mean())
        return np.array(means)

    def start_for(self, goal: float, f: np.ndarray, years: int) -> float:
        from scipy.optimize import brentq

        def shortfall(ssb: float) -> float:
            return self.path(ssb, f, years)[-1] - ENOUGH * goal

        return brentq(shortfall, 0, 3 * goal, rtol=1e-4) if shortfall(3 * goal) > 0 else np.nan


def recovery_table(model: Model, reference: Reference, f_msy: np.ndarray, seed: int) -> pd.DataFrame:
    """Mean SSB after five years at Fmsy from the limit, and after three years' closure from the ban level."""
    recovery, levels = Recovery(model, reference.draws, seed), reference.thresholds
    return pd.DataFrame(
        {
            "level": name,
            "start_tonnes": start,
            "years": years,
            "goal_tonnes": goal,
            "reached_percent": 100 * recovery.path(start, f, years)[-1] / goal,
            "start_for_95_percent_tonnes": recovery.start_for(goal, f, years),
        }
        for name, start, f, years, goal in (
            ("limit", levels.limit, f_msy, LIMIT_YEARS, levels.target),
            ("ban", levels.ban, 0 * f_msy, BAN_YEARS, levels.limit),
        )
    )


def recovery_paths(model: Model, reference: Reference, f_msy: np.ndarray, seed: int) -> pd.DataFrame:
    """From the long-run SSB at each 5% step down from MSY: at Fmsy to the target, and unfished to the limit."""
    starts = msy_points(
        variant(model, reference_points={"other_msy_shares": MSY_SHARES}), thin(reference.draws, 100), seed
    )
    recovery, levels, parts = Recovery(model, reference.draws, seed), reference.thresholds, []
    for fishing, f, goal in (("f_msy", f_msy, levels.target), ("no_fishing", 0 * f_msy, levels.limit)):
        for share in MSY_SHARES:
            ssb = recovery.path(float(starts[f"sb_{share:g}msy_tonnes"].median()), f, PATH_YEARS)
            columns = {"years": range(len(ssb)), "mean_ssb_tonnes": ssb, "reached_percent": 100 * ssb / goal}
            parts.append(pd.DataFrame({"fishing": fishing, "start_msy_share": share} | columns))
    return pd.concat(parts, ignore_index=True)


class AnnualReference(AgeReference):
    def recovery(self, model: Model, reference: Reference, seed: int) -> pd.DataFrame | None:
        return None if reference.f_msy is None else recovery_table(model, reference, reference.f_msy, seed)

    def tables(self, model: Model, reference: Reference, seed: int) -> dict[str, pd.DataFrame]:
        tables = super().tables(model, reference, seed)
        if reference.f_msy is not None:
            tables["recovery_paths"] = recovery_paths(model, reference, reference.f_msy, seed)
        return tables
