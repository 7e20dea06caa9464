"""The rule's tables and measures under a manager who has to estimate the stock."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..display import Displayed
from ..errors import InputError, choices
from ..fit import Fit
from ..messages import Message, message
from ..parallel import threaded
from .managers.estimating import Estimating
from .managers.index_rule import IndexRuleManager
from .managers.lag import Lag
from .managers.perfect import Perfect
from .managers.shortcut import Shortcut
from .measures import measures
from .projection.loop import Outcome
from .projection.policy import Manager
from .projector import Projector
from .rules.rule import Scenario
from .tables import in_fra_layout, projection_rows


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Displayed):
    """The result of `evaluate`.

    Attributes
    ----------
    projection, summary : pandas.DataFrame
        The tables of evaluation.csv and evaluation_summary.csv.
    largest_beta : dict
        By manager, the largest beta that meets the goal in `goal_year`; None if none does.
    headline : str
        The label of the scenario that the ABC comes from.
    skipped : dict
        The managers that cannot work on this stock, each with the reason.
    notes : tuple of str
        What the managers were assumed to know and to read.
    """

    fit: Fit
    projection: pd.DataFrame
    summary: pd.DataFrame
    largest_beta: Mapping[str, float | None]
    goal_year: int
    headline: str
    replicates: int
    skipped: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def table(self, quantity: str = "target", manager: str = "shortcut") -> pd.DataFrame:
        """Return a projected quantity under one manager, with scenarios down and years across.

        Parameters
        ----------
        quantity : str
            `target`, `limit` or `ban` for the percentage probability of being above that level, `ssb` or `catch`
            for a mean in tonnes, or any column of `projection`.
        manager : str
            One of the managers that were evaluated.

        Examples
        --------
        >>> import bayesassess as ba
        >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
        >>> found = ba.evaluate(fit, "lag", replicates=20, years=3, progress=False)
        >>> found.table("catch", "lag").index[0]
        'f_current target'
        """
        evaluated_managers = list(self.projection["manager"].unique())
        if manager not in evaluated_managers:
            fault = message("unknown_manager", name=manager)
            raise InputError.at("table", "", fault, choices(manager, evaluated_managers))
        return in_fra_layout(self.projection[self.projection["manager"] == manager], quantity)


class Trial(NamedTuple):
    """A manager, and the scenarios that it is tried on."""

    manager: Manager
    scenarios: Sequence[Scenario]


def as_followed(scenario: Scenario, manager: Manager, advice: Projector) -> Scenario:
    """Return a scenario as this manager follows it. One who estimates the stock starts from the ABC in `advice`."""
    if not isinstance(manager, Estimating):
        return scenario
    advised = next((each for each in advice.plan.scenarios if each.label == scenario.label), scenario)
    return replace(scenario, announced_tonnes=advice.abc_of(advised))


def _notes(projector: Projector, managers: Sequence[Manager]) -> Iterator[Message]:
    """Yield what the managers know that a real one would not, and what they do not use."""
    knowing = [manager.name for manager in managers if isinstance(manager, Lag | Shortcut)]
    if knowing and projector.fit.n_draws > 1:
        yield message("managers_know_the_curve", managers=knowing)
    estimating = [manager.name for manager in managers if not isinstance(manager, Perfect)]
    if estimating and "next_numbers" in projector.draws:
        yield message("managers_lack_the_index_ahead", managers=estimating)
    for manager in managers:
        if isinstance(manager, IndexRuleManager):
            yield message("index_rule_manager_reads", name=manager.series)


def evaluated(
    fit: Fit,
    projector: Projector,
    trials: Sequence[tuple[Manager, Sequence[Scenario]]],
    perfect_catch: Mapping[str, float],
    tick: Callable[[], object] = lambda: None,
    advice: Projector | None = None,
) -> Evaluation:
    """Run each manager through its scenarios.

    `perfect_catch` is each scenario's mean catch under perfect knowledge. `advice` is the projector that gave
    today's ABC, where that has other replicates or years.
    """
    given = advice or projector

    def run(manager: Manager, scenario: Scenario) -> tuple[pd.DataFrame, pd.DataFrame, bool]:
        outcome = projector.project(as_followed(scenario, manager, given), manager)
        best_known = perfect_catch.get(scenario.label, perfect_catch[projector.headline.label])
        found = measures(projector, outcome, best_known)
        rows = projection_rows(scenario, outcome, projector)
        rows.insert(0, "manager", manager.name)
        tick()
        summary = _summary_rows(manager, scenario.name, scenario.beta, scenario.level, found)
        return rows, summary, projector.meets_goal(outcome)

    def followed_at_beta(manager: Manager, beta: float) -> Scenario:
        assert projector.plan.at_beta
        return as_followed(projector.plan.at_beta(beta), manager, given)

    projections: list[pd.DataFrame] = []
    summaries: list[pd.DataFrame] = []
    largest_betas = {}
    for manager, scenarios in trials:
        meets_goal = {}
        results = threaded(partial(run, manager), scenarios)
        for scenario, (rows, summary, meets) in zip(scenarios, results, strict=True):
            projections.append(rows)
            summaries.append(summary)
            if not np.isnan(scenario.beta):
                meets_goal[scenario.beta] = meets
        if meets_goal:
            beta = projector.largest_beta(manager, meets_goal, at_beta=partial(followed_at_beta, manager))
            largest_betas[manager.name] = beta
            found = {"largest_beta": np.nan if beta is None else beta}
            summaries.append(_summary_rows(manager, scenarios[0].name, np.nan, "", found))
    return Evaluation(
        fit=fit,
        projection=pd.concat(projections, ignore_index=True),
        summary=pd.concat(summaries, ignore_index=True),
        largest_beta=largest_betas,
        goal_year=projector.goal_year,
        headline=projector.headline.label,
        replicates=projector.future.shape[1],
        notes=tuple(_notes(projector, [manager for manager, _ in trials])),
    )


def _summary_rows(
    manager: Manager, scenario: str, beta: float, level: str, found: Mapping[str, float]
) -> pd.DataFrame:
    labels = {"manager": manager.name, "scenario": scenario, "beta": beta}
    return pd.DataFrame(labels | {"measure": list(found), "value": list(found.values()), "level": level})


def managed_scenarios(projector: Projector) -> list[Scenario]:
    """Return the scenarios in which a manager sets the catch."""
    return [scenario for scenario in projector.plan.scenarios if scenario.managed]


def shortcut_evaluation(projector: Projector, perfect_catch: Mapping[str, float]) -> Evaluation:
    """Return the advice's own scenarios under the shortcut manager."""
    trial = Trial(Shortcut(projector.future, projector.convention), managed_scenarios(projector))
    return evaluated(projector.fit, projector, [trial], perfect_catch)


def under_shortcut(projector: Projector, scenario: Scenario, until: int | None = None) -> Outcome:
    """Project one scenario under the shortcut manager."""
    manager = Shortcut(projector.future, projector.convention)
    return projector.project(as_followed(scenario, manager, projector), manager, until)
