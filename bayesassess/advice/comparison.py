"""The posterior beside the deterministic method, and what each added uncertainty does to the advice."""

import time
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..deterministic.estimate import trusted_deterministic
from ..display import Displayed
from ..errors import InputError
from ..fit import Fit
from ..summaries import quantiles
from .advise import SOURCES, advise, advise_on
from .result import Advice


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """The result of `compare`.

    Attributes
    ----------
    breakdown
        One row a step from the deterministic advice to the posterior's. A "shift" moves the central
        estimate and a "widening" adds uncertainty around it. Probabilities are for `scenario` in the goal year.
    steps
        The full advice at each of those steps.
    """

    posterior: Advice
    deterministic: Advice
    scenario: str
    steps: dict[str, Advice]
    breakdown: pd.DataFrame
    seconds: float

    def _beside(self, table: str, keys: list[str], columns: list[str]) -> pd.DataFrame:
        ours, theirs = (getattr(advice, table) for advice in (self.posterior, self.deterministic))
        renamed = theirs[keys + columns].rename(
            columns={c: f"deterministic_{c}" if columns[1:] else "deterministic" for c in columns}
        )
        kept = [c for c in ours if c in keys or c in columns or len(columns) == 1]
        return ours[kept].merge(renamed, on=keys, how="left")

    @property
    def history(self) -> pd.DataFrame:
        return self._beside("summary", ["year", "quantity"], ["estimate"])

    @property
    def reference_points(self) -> pd.DataFrame:
        return self._beside("reference_points", ["quantity"], ["estimate"])

    @property
    def abc(self) -> pd.DataFrame:
        return self._beside("abc", ["year", "scenario", "level"], ["abc_tonnes"])

    @property
    def projection(self) -> pd.DataFrame:
        columns = [f"prob_above_{name}_percent" for name in ("target", "limit", "ban")]
        return self._beside(
            "projection",
            ["scenario", "beta", "level", "year"],
            [*columns, "mean_ssb_tonnes", "mean_catch_tonnes"],
        )


def _row(advice: Advice, scenario: str) -> dict[str, float]:
    year, ssb = advice.goal_year, advice.trajectories["ssb_tonnes"].sel(scenario=scenario)
    first = int(advice.abc["year"].iloc[0])
    row = {
        f"prob_above_{name}_percent": advice.table(name).at[scenario, year] for name in ("target", "limit")
    }
    row |= {"largest_beta": np.nan if advice.largest_beta is None else advice.largest_beta}
    row |= {"abc_tonnes": advice.table("catch").at[scenario, first]}
    for prefix, at in (("abc_year_ssb", first), ("ssb", year)):
        limits = quantiles(ssb.sel(year=at).values)
        row |= dict(
            zip((f"{prefix}_{part}_tonnes" for part in ("p05", "median", "p95")), limits, strict=True)
        )
    return row


def compare(posterior: Fit | Advice, deterministic: Fit | None = None) -> Comparison:
    """Set a posterior's advice beside the deterministic method's, and break the difference down.

    The deterministic method is run unless its fit is given. Raises `InputError` with the reason if it cannot run.
    """
    full = posterior if isinstance(posterior, Advice) else advise(posterior)
    if full.fit.n_draws == 1:
        raise InputError.at(
            "compare", "", "the first argument is a point estimate", "Pass the result of `sample`"
        )
    started = time.perf_counter()
    point = trusted_deterministic(full.model, deterministic)
    own = advise(point, seed=full.seed)
    reference, seed = full._reference, full.seed
    noisy = (
        own
        if own.trajectories.sizes["replicate"] > 1
        else advise_on(point, own._reference, seed, SOURCES, {})
    )
    steps = {("deterministic", "baseline"): noisy}
    same_rule = np.all(own._reference.f_msy == reference.f_msy)
    if not (same_rule and np.array_equal(own.thresholds, full.thresholds, equal_nan=True)):
        borrowed = replace(own._reference, thresholds=reference.thresholds, f_msy=reference.f_msy)
        steps["reference_points", "shift"] = advise_on(point, borrowed, seed, SOURCES, {})
    steps["central_estimate", "shift"] = advise_on(full.fit, reference, seed, SOURCES[:1], {})
    steps["present_state", "widening"] = advise_on(full.fit, reference, seed, SOURCES[:2], {})
    whole = set(full.uncertainty) == set(SOURCES)
    steps["curve", "widening"] = full if whole else advise_on(full.fit, reference, seed, SOURCES, {})

    scenario = full.headline
    breakdown = pd.DataFrame(
        {"step": name, "effect": effect, **_row(a, scenario)} for (name, effect), a in steps.items()
    )
    breakdown.insert(2, "change_in_points", breakdown[f"prob_above_{full.goal}_percent"].diff())
    by_name = {name: advice for (name, _), advice in steps.items()}
    return Comparison(full, own, scenario, by_name, breakdown, round(time.perf_counter() - started, 3))
