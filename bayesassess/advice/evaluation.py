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
from ..messages import message
from ..parallel import threaded
from .beta_search import BetaSearch
from .managers.estimating import Estimating
from .managers.index_rule import IndexRuleManager
from .managers.lag import Lag
from .managers.perfect import Perfect
from .managers.shortcut import Shortcut
from .managers.vpa import VpaManager
from .measures import measures
from .monte_carlo import monte_carlo_se, undecided_notes
from .projection.loop import Outcome
from .projection.policy import Manager
from .projector import Projector
from .rules.rule import Scenario
from .tables import in_fra_layout, projection_rows
from .unused_keys import Run, unused_key_notes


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
        What the managers were assumed to know and to read, and any decision that lies within its Monte Carlo error.
    monte_carlo_se : dict
        For each manager who follows the rule, the standard errors that `Advice.monte_carlo_se` has.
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
    monte_carlo_se: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict)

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


def _notes(projector: Projector, managers: Sequence[Manager]) -> Iterator[str]:
    """Yield what the managers know that a real one would not, and what they do not use."""
    knowing = [manager.name for manager in managers if isinstance(manager, Lag | Shortcut)]
    if knowing and projector.fit.n_draws > 1:
        yield message("managers_know_the_curve", managers=[f"`{name}`" for name in knowing])
    estimating = [manager.name for manager in managers if not isinstance(manager, Perfect)]
    if estimating and "next_numbers" in projector.draws:
        yield message("managers_lack_the_index_ahead", managers=estimating)
    run = Run(projector.model, projector.fit.method, [manager.name for manager in managers])
    yield from unused_key_notes(run)
    for manager in managers:
        if isinstance(manager, IndexRuleManager):
            yield message("index_rule_manager_reads", name=manager.series)
        if isinstance(manager, VpaManager) and manager.m_multiplier != 1:
            yield message("vpa_manager_assumes_m", multiplier=manager.m_multiplier)


class _Run(NamedTuple):
    """What is kept of one scenario under one manager."""

    projection: pd.DataFrame
    summary: pd.DataFrame
    outcome: Outcome | None  # for the headline scenario only, since it is large


def evaluated(
    projector: Projector,
    trials: Sequence[Trial],
    perfect_catch: Mapping[str, float],
    advice: Projector,
    tick: Callable[[], object] = lambda: None,
) -> Evaluation:
    """Run each manager through its scenarios, and call `tick` after each.

    `perfect_catch` is each scenario's mean catch under perfect knowledge. `advice` is the projector that gave today's
    ABC, which may have other replicates and years than the true stock's.
    """

    def run(manager: Manager, search: BetaSearch, scenario: Scenario) -> _Run:
        outcome = projector.project(as_followed(scenario, manager, advice), manager)
        search.record(scenario.beta, outcome)
        rows = projection_rows(scenario, outcome, projector)
        rows.insert(0, "manager", manager.name)
        yardstick = perfect_catch.get(scenario.label, perfect_catch[projector.headline.label])
        found = measures(projector, outcome, yardstick)
        summary = _summary_rows(manager, scenario.name, scenario.beta, scenario.level, found)
        tick()
        return _Run(rows, summary, outcome if scenario is projector.headline else None)

    def followed_at_beta(manager: Manager, beta: float) -> Scenario:
        assert projector.plan.at_beta
        return as_followed(projector.plan.at_beta(beta), manager, advice)

    projections = []
    summaries = []
    largest_betas = {}
    errors = {}
    notes = list(_notes(projector, [trial.manager for trial in trials]))
    for manager, scenarios in trials:
        at_beta = partial(followed_at_beta, manager) if projector.plan.at_beta else None
        search = BetaSearch(projector, manager, at_beta)
        runs = dict(zip(scenarios, threaded(partial(run, manager, search), scenarios), strict=True))
        projections += [each.projection for each in runs.values()]
        summaries += [each.summary for each in runs.values()]
        if projector.headline not in runs:  # the manager has a rule of its own
            continue
        beta = search.largest()
        if at_beta:
            largest_betas[manager.name] = beta
            found = {"largest_beta": np.nan if beta is None else beta}
            summaries.append(_summary_rows(manager, projector.headline.name, np.nan, "", found))
        headline = runs[projector.headline].outcome
        assert headline
        errors[manager.name] = monte_carlo_se(search, headline, beta)
        notes += undecided_notes(projector, beta, errors[manager.name], manager)
    return Evaluation(
        fit=projector.fit,
        projection=pd.concat(projections, ignore_index=True),
        summary=pd.concat(summaries, ignore_index=True),
        largest_beta=largest_betas,
        goal_year=projector.goal_year,
        headline=projector.headline.label,
        replicates=projector.future.shape[1],
        notes=tuple(notes),
        monte_carlo_se=errors,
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
    trial = Trial(Shortcut(projector.future, projector.draws), managed_scenarios(projector))
    return evaluated(projector, [trial], perfect_catch, advice=projector)


def under_shortcut(projector: Projector, scenario: Scenario, until: int | None = None) -> Outcome:
    """Project one scenario under the shortcut manager."""
    manager = Shortcut(projector.future, projector.draws)
    return projector.project(as_followed(scenario, manager, projector), manager, until)
