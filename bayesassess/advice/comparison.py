"""The posterior beside the deterministic method, and what each added uncertainty does to the advice."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..deterministic.estimate import trusted_deterministic
from ..display import Displayed
from ..errors import InputError
from ..fit import Fit
from ..parallel import threaded
from ..summaries import percent_above, quantiles
from .advise import advise, advise_on
from .managers.shortcut import Shortcut
from .projector import SOURCES, Projector
from .reference.points import Reference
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
    breakdown: pd.DataFrame
    seconds: float
    _steps: Mapping[str, Callable[[], Advice]]

    @cached_property
    def steps(self) -> dict[str, Advice]:
        return {name: advise_step() for name, advise_step in self._steps.items()}

    @cached_property
    def decision(self) -> pd.DataFrame:
        """The posterior's decision table, with the risk of the deterministic method's ABC."""
        own, theirs = (
            self.posterior.decision,
            self.posterior.projector.decision(("deterministic_abc", self.deterministic.projector.abc)),
        )
        return pd.concat(
            [own[own["label"] != "grid"], theirs, own[own["label"] == "grid"]], ignore_index=True
        )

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


def _row(projector: Projector, known: Advice | None) -> dict[str, float]:
    """One step's headline scenario: under FRA's convention, then under a manager who estimates."""
    levels, first, year = projector.reference.thresholds, projector.future.years[0], projector.goal_year
    ssb = projector.project(projector.headline).ssb
    row = {
        f"prob_above_{name}_percent": float(percent_above(ssb[year - first], getattr(levels, name)))
        for name in ("target", "limit")
    }
    beta = known.largest_beta if known else projector.largest_beta()
    row |= {"largest_beta": np.nan if beta is None else beta, "abc_tonnes": projector.abc}
    for prefix, at in (("abc_year_ssb", projector.abc_year), ("ssb", year)):
        row |= dict(
            zip(
                (f"{prefix}_{part}_tonnes" for part in ("p05", "median", "p95")),
                quantiles(ssb[at - first]),
                strict=True,
            )
        )
    estimated = projector.project(
        projector.headline, Shortcut(projector.future, projector.convention), year
    ).ssb[-1]
    return row | {
        "prob_overfishing_percent": projector.decision(("abc", projector.abc))[
            "prob_overfishing_percent"
        ].item(),
        "p_star_catch_tonnes": np.nan if projector.p_star_catch is None else projector.p_star_catch,
        "prob_goal_when_estimated_percent": float(
            percent_above(estimated, getattr(levels, projector.rule.goal))
        ),
    }


def compare(posterior: Fit | Advice, deterministic: Fit | Advice | None = None) -> Comparison:
    """Set a posterior's advice beside the deterministic method's, and break the difference down.

    The deterministic method is run unless its result is given. Raises `InputError` if it cannot run.
    """
    full = posterior if isinstance(posterior, Advice) else advise(posterior)
    if full.fit.n_draws == 1:
        raise InputError.at(
            "compare", "", "the first argument is a point estimate", "Pass the result of `sample`"
        )
    started = time.perf_counter()
    point = trusted_deterministic(
        full.model, deterministic.fit if isinstance(deterministic, Advice) else deterministic
    )
    own = deterministic if isinstance(deterministic, Advice) else advise(point, seed=full.seed)
    reference, seed = full._reference, full.seed
    steps: dict[tuple[str, str], tuple[Fit, Reference, tuple[str, ...]]] = {
        ("deterministic", "baseline"): (point, own._reference, SOURCES)
    }
    same_rule = np.all(own._reference.f_msy == reference.f_msy)
    if not (same_rule and np.array_equal(own.thresholds, full.thresholds, equal_nan=True)):
        borrowed = replace(own._reference, thresholds=reference.thresholds, f_msy=reference.f_msy)
        steps["reference_points", "shift"] = (point, borrowed, SOURCES)
    steps["central_estimate", "shift"] = (full.fit, reference, SOURCES[:1])
    steps["present_state", "widening"] = (full.fit, reference, SOURCES[:2])
    steps["curve", "widening"] = (full.fit, reference, SOURCES)

    def row(fit: Fit, levels: Reference, sources: tuple[str, ...]) -> dict[str, float]:
        known = next(
            (a for a in (own, full) if a._reference is levels and set(a.uncertainty) == set(sources)), None
        )
        return _row(known.projector if known else Projector(fit, levels, seed, sources), known)

    rows = threaded(lambda step: row(*step), steps.values())
    breakdown = pd.DataFrame(
        {"step": name, "effect": effect, **found} for (name, effect), found in zip(steps, rows, strict=True)
    )
    breakdown.insert(2, "change_in_points", breakdown[f"prob_above_{full.goal}_percent"].diff())
    later = {
        name: partial(advise_on, fit, levels, seed, sources, {})
        for (name, _), (fit, levels, sources) in steps.items()
    }
    return Comparison(full, own, full.headline, breakdown, round(time.perf_counter() - started, 3), later)
