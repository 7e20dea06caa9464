"""The rule's tables and measures under a manager who has to estimate the stock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from ..display import Displayed
from ..errors import InputError, choices
from ..fit import Fit
from ..parallel import threaded
from .measures import measures
from .projection.policy import Manager
from .prospect import Prospect
from .rules.rule import Scenario
from .tables import in_fra_layout, projection_rows


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Displayed):
    """The result of `evaluate`.

    Attributes
    ----------
    projection, summary
        evaluation.csv and evaluation_summary.csv.
    largest_beta
        By manager, the largest beta that meets the goal in `goal_year`; None if none does.
    skipped
        The managers that cannot work on this stock, each with the reason.
    """

    fit: Fit
    projection: pd.DataFrame
    summary: pd.DataFrame
    largest_beta: Mapping[str, float | None]
    goal_year: int
    headline: str
    replicates: int
    skipped: Mapping[str, str] = field(default_factory=dict)

    def table(self, quantity: str = "target", manager: str = "shortcut") -> pd.DataFrame:
        """As `Advice.table`, under one manager."""
        if manager not in (known := list(self.projection["manager"].unique())):
            raise InputError.at("table", "", f"unknown manager {manager!r}", choices(manager, known))
        return in_fra_layout(self.projection[self.projection["manager"] == manager], quantity)


def evaluated(
    fit: Fit,
    prospect: Prospect,
    runs: Sequence[tuple[Manager, Sequence[Scenario]]],
    perfect_catch: Mapping[str, float],
    tick: Callable[[], object] = lambda: None,
) -> Evaluation:
    """Run each manager through its scenarios. `perfect_catch` is the mean catch of each under perfect knowledge."""

    def run(manager: Manager, scenario: Scenario) -> tuple[pd.DataFrame, pd.DataFrame, bool]:
        outcome = prospect.project(scenario, manager)
        found = measures(
            prospect, outcome, perfect_catch.get(scenario.label, perfect_catch[prospect.headline.label])
        )
        labels = {"manager": manager.name, "scenario": scenario.name, "beta": scenario.beta}
        summary = pd.DataFrame(
            labels | {"measure": list(found), "value": list(found.values()), "level": scenario.level}
        )
        rows = projection_rows(scenario, outcome, prospect)
        rows.insert(0, "manager", manager.name)
        tick()
        return rows, summary, prospect.meets_goal(outcome)

    tables, summaries, largest = [], [], {}
    for manager, scenarios in runs:
        rows, summary, meets = zip(*threaded(partial(run, manager), scenarios), strict=True)
        tables += rows
        summaries += summary
        if known := {s.beta: met for s, met in zip(scenarios, meets, strict=True) if not np.isnan(s.beta)}:
            largest[manager.name] = beta = prospect.largest_beta(manager, known)
            labels = {
                "manager": manager.name,
                "scenario": scenarios[0].name,
                "beta": np.nan,
                "measure": "largest_beta",
            }
            summaries.append(
                pd.DataFrame([labels | {"value": np.nan if beta is None else beta, "level": ""}])
            )
    joined = (pd.concat(parts, ignore_index=True) for parts in (tables, summaries))
    return Evaluation(
        fit,
        next(joined),
        next(joined),
        largest,
        prospect.goal_year,
        prospect.headline.label,
        prospect.future.shape[1],
    )
