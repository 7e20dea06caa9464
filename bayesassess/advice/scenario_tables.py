"""Project every scenario of the advice, and tabulate what each gives."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd
import xarray as xr

from ..parallel import threaded
from ..timing import Stopwatch
from .beta_search import BetaSearch
from .monte_carlo import monte_carlo_se
from .projector import Projector
from .reference.points import Thresholds
from .rules.rule import Scenario
from .tables import abc_row, projection_rows, risk_row
from .trajectories import Trajectories


class ScenarioTables(NamedTuple):
    """The results that take a projection of every scenario. `Advice` describes each."""

    projection: pd.DataFrame
    abc: pd.DataFrame
    risk: pd.DataFrame
    trajectories: xr.Dataset
    largest_beta: float | None
    monte_carlo_se: Mapping[str, float | None]
    seconds: Mapping[str, float]


def scenario_tables(projector: Projector, scenarios: Sequence[Scenario]) -> ScenarioTables:
    """Return the tables of these scenarios, which start with the rule's own."""
    plan = projector.plan
    trajectories = Trajectories(projector, list(scenarios))
    search = BetaSearch(projector)

    def summarised(scenario: Scenario) -> tuple[pd.DataFrame, dict, dict | None]:
        outcome = (
            projector.headline_outcome if scenario is projector.headline else projector.project(scenario)
        )
        trajectories.keep(scenario, outcome)
        search.record(scenario.beta, outcome)
        has_abc = scenario in plan.advised or scenario not in plan.scenarios
        return (
            projection_rows(scenario, outcome, projector),
            risk_row(scenario, outcome, projector),
            abc_row(scenario, outcome, projector) if has_abc else None,
        )

    watch = Stopwatch()
    with watch("projection"):
        results = threaded(summarised, plan.scenarios)
        # A user's own rule may keep a state, so it is called from this thread alone.
        results += [summarised(scenario) for scenario in scenarios[len(plan.scenarios) :]]
        largest_beta = search.largest()
        errors = monte_carlo_se(search, projector.headline_outcome, largest_beta)
    projections, risks, abcs = zip(*results, strict=True)
    return ScenarioTables(
        projection=pd.concat(projections, ignore_index=True),
        abc=pd.DataFrame([row for row in abcs if row]),
        risk=pd.DataFrame(risks).astype({f"first_year_above_{name}": "Int64" for name in Thresholds._fields}),
        trajectories=trajectories.labelled(),
        largest_beta=largest_beta,
        monte_carlo_se=errors,
        seconds=dict(watch),
    )
