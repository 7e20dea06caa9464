"""FRA's check on the limit and ban levels of a short-lived stock: how soon it comes back from each."""

import numpy as np
import pandas as pd
import xarray as xr

from ...advice.reference.basis import Curves, basis_of
from ...advice.reference.cohorts import Cohorts, Pressure
from ...advice.reference.msy import msy_points, share_name
from ...advice.reference.points import Reference
from ...fit import thin
from ...inputs.model import Model
from ...inputs.variants import variant
from ...population.cohorts import total
from ...population.curves import lognormal_noise
from ..ages.reference import AgeReference

RECOVERED_SHARE = 0.95  # of the goal
YEARS_FROM_LIMIT = 5
YEARS_FROM_BAN = 3
PATH_YEARS = 10
PATH_DRAWS = 100
MSY_SHARES = tuple(percent / 100 for percent in range(95, 0, -5))


class Recovery:
    """The mean SSB from a given start at a constant F. Every start meets the same recruitment noise."""

    def __init__(self, model: Model, draws: xr.Dataset, seed: int) -> None:
        self.biology = basis_of(model, draws).biology
        self.curves = Curves(draws)
        self.lag = model.recruit_lag
        n_draws = draws.sizes["draw"]
        replicates = max(model.settings.reference_points.replicates // n_draws, 1)
        shocks = np.random.default_rng([seed, 4]).standard_normal((PATH_YEARS, replicates, n_draws))
        sd = draws["recruit_sd"].values
        self.noise = lognormal_noise(np.zeros(n_draws), sd, draws["recruit_rho"].values, shocks)

    def path(self, start_tonnes: float, f: np.ndarray, years: int) -> np.ndarray:
        """Return the mean SSB by year, from year 0, which is the start."""
        pressure = Pressure.of(self.biology, f)
        per_recruit = np.broadcast_to(self.biology.survivorship(f), (*self.noise.shape[1:], len(f)))
        numbers = per_recruit * (start_tonnes / total(per_recruit, pressure.spawning_weight))[..., None]
        past_ssb = [total(numbers, pressure.spawning_weight)] * (self.lag + 1)
        stock = Cohorts(numbers, past_ssb, self.curves, self.lag, self.biology.plus_group)
        mean_ssb = [start_tonnes]
        for noise in self.noise[:years]:
            stock.advance(pressure, noise)
            mean_ssb.append(stock.spawn(pressure).mean())
        return np.array(mean_ssb)

    def start_for(self, goal_tonnes: float, f: np.ndarray, years: int) -> float:
        """Return the SSB from which the stock reaches 95% of the goal in time; NaN if there is none."""
        from scipy.optimize import brentq

        def excess(start_tonnes: float) -> float:
            return self.path(start_tonnes, f, years)[-1] - RECOVERED_SHARE * goal_tonnes

        highest = 3 * goal_tonnes
        return brentq(excess, 0, highest, rtol=1e-4) if excess(highest) > 0 else np.nan


def recovery_table(model: Model, reference: Reference, f_msy: np.ndarray, seed: int) -> pd.DataFrame:
    """Return the mean SSB after five years at Fmsy from the limit, and after three closed years from the ban level."""
    recovery = Recovery(model, reference.draws, seed)
    thresholds = reference.thresholds

    def row(level: str, start: float, f: np.ndarray, years: int, goal: float) -> dict[str, object]:
        return {
            "level": level,
            "start_tonnes": start,
            "years": years,
            "goal_tonnes": goal,
            "reached_percent": 100 * recovery.path(start, f, years)[-1] / goal,
            "start_for_95_percent_tonnes": recovery.start_for(goal, f, years),
        }

    from_limit = row("limit", thresholds.limit, f_msy, YEARS_FROM_LIMIT, thresholds.target)
    from_ban = row("ban", thresholds.ban, 0 * f_msy, YEARS_FROM_BAN, thresholds.limit)
    return pd.DataFrame([from_limit, from_ban])


def recovery_paths(model: Model, reference: Reference, f_msy: np.ndarray, seed: int) -> pd.DataFrame:
    """Return the paths from the SSB at each 5% step down from MSY: at Fmsy to the target, and unfished to the limit."""
    with_every_share = variant(model, reference_points={"other_msy_shares": MSY_SHARES})
    starts = msy_points(with_every_share, thin(reference.draws, PATH_DRAWS), seed)
    recovery = Recovery(model, reference.draws, seed)
    thresholds = reference.thresholds
    paths = []
    for fishing, f, goal in (
        ("f_msy", f_msy, thresholds.target),
        ("no_fishing", 0 * f_msy, thresholds.limit),
    ):
        for share in MSY_SHARES:
            ssb = recovery.path(float(starts[share_name(share)].median()), f, PATH_YEARS)
            columns = {"years": range(len(ssb)), "mean_ssb_tonnes": ssb, "reached_percent": 100 * ssb / goal}
            paths.append(pd.DataFrame({"fishing": fishing, "start_msy_share": share} | columns))
    return pd.concat(paths, ignore_index=True)


class AnnualReference(AgeReference):
    """The reference points of a stock with ages, and the check on its recovery."""

    def recovery(self, model: Model, reference: Reference, seed: int) -> pd.DataFrame | None:
        return None if reference.f_msy is None else recovery_table(model, reference, reference.f_msy, seed)

    def tables(self, model: Model, reference: Reference, seed: int) -> dict[str, pd.DataFrame]:
        tables = super().tables(model, reference, seed)
        if reference.f_msy is not None:
            tables["recovery_paths"] = recovery_paths(model, reference, reference.f_msy, seed)
        return tables
