"""FRA's check on the limit and ban levels of a short-lived stock: how soon it comes back from each."""

import numpy as np
import pandas as pd

from ...advice.reference.basis import Curves, basis_of
from ...advice.reference.cohorts import Cohorts, Pressure
from ...advice.reference.points import Reference
from ...inputs.model import Model
from ...population.cohorts import total
from ...population.curves import lognormal_noise
from ..ages.reference import AgeReference

ENOUGH = 0.95
LIMIT_YEARS, BAN_YEARS = 5, 3


def recovery_table(model: Model, reference: Reference, seed: int) -> pd.DataFrame:
    """Mean SSB after five years at Fmsy from the limit, and after three years' closure from the ban level."""
    from scipy.optimize import brentq

    draws, levels = reference.draws, reference.thresholds
    assert reference.f_msy is not None
    biology, curves, n_draws = basis_of(model, draws).biology, Curves(draws), draws.sizes["draw"]
    replicates = max(model.settings.reference_points.replicates // n_draws, 1)
    shocks = np.random.default_rng([seed, 4]).standard_normal((LIMIT_YEARS, replicates, n_draws))
    noise = lognormal_noise(
        np.zeros(n_draws), draws["recruit_sd"].values, draws["recruit_rho"].values, shocks
    )

    def reached(start: float, f: np.ndarray, years: int) -> float:
        pressure = Pressure.of(biology, f)
        shape = np.broadcast_to(biology.survivorship(f), (replicates, n_draws, len(f)))
        numbers = shape * (start / total(shape, pressure.spawning_weight))[..., None]
        past = [total(numbers, pressure.spawning_weight)] * (model.recruit_lag + 1)
        stock = Cohorts(numbers, past, curves, model.recruit_lag, biology.plus_group)
        for multiplier in noise[:years]:
            stock.advance(pressure, multiplier)
            ssb = stock.spawn(pressure)
        return float(ssb.mean())

    rows = []
    for name, start, f, years, goal in (
        ("limit", levels.limit, reference.f_msy, LIMIT_YEARS, levels.target),
        ("ban", levels.ban, 0 * reference.f_msy, BAN_YEARS, levels.limit),
    ):

        def shortfall(ssb: float, f: np.ndarray = f, years: int = years, goal: float = goal) -> float:
            return reached(ssb, f, years) - ENOUGH * goal

        needed = brentq(shortfall, 0, 3 * goal, rtol=1e-4) if shortfall(3 * goal) > 0 else np.nan
        row = {"level": name, "start_tonnes": start, "years": years, "goal_tonnes": goal}
        rows.append(
            row
            | {
                "reached_percent": 100 * reached(start, f, years) / goal,
                "start_for_95_percent_tonnes": needed,
            }
        )
    return pd.DataFrame(rows)


class AnnualReference(AgeReference):
    def recovery(self, model: Model, reference: Reference, seed: int) -> pd.DataFrame | None:
        return None if reference.f_msy is None else recovery_table(model, reference, seed)
