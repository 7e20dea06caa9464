"""From a fit to advice."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from ..errors import InputError, at_key, choices, require
from ..fit import Fit
from ..messages import message
from ..parallel import threaded
from ..timing import Stopwatch
from .fleets import fleet_notes
from .monte_carlo import monte_carlo_se, undecided_notes
from .notes import check_beta_years, projection_notes
from .projector import SOURCES, Projector
from .reference.points import Thresholds
from .reference.status import status_of
from .result import Advice
from .rules.choice import rule_of
from .rules.index_rule import index_advice
from .rules.rule import Control, Scenario
from .tables import abc_row, projection_rows, risk_row
from .trajectories import Trajectories

ADVICE_KEYS = (
    "projection",
    "harvest_rule",
    "reference_points",
    "abc_rule",
    "proxy_rule",
    "ices_rule",
    "index_rule",
)


def check_sources(names: Collection[str], origin: str, place: str = "") -> None:
    """Refuse a name that is not a source of uncertainty."""
    for name in set(names) - set(SOURCES):
        remedy = choices(name, list(SOURCES))
        raise InputError.at(origin, place, message("unknown_uncertainty", name=name, remedy=remedy))


def with_advice_keys(fit: Fit, changes: Mapping[str, object]) -> Fit:
    """Return the fit with these tables of its model file changed. Tables that the fit rests on are refused."""
    for key in changes.keys() - set(ADVICE_KEYS):
        remedy = choices(key, list(ADVICE_KEYS))
        raise InputError.at("advise", at_key(key), message("key_needs_new_fit", remedy=remedy))
    return replace(fit, model=fit.model.update(**changes)) if changes else fit


def _scenarios(projector: Projector, rules: Mapping[str, Control]) -> list[Scenario]:
    """Return the rule's scenarios, and then the user's own: those of the fleets, and those written in Python."""
    scenarios = list(projector.plan.scenarios)
    of_fleets = projector.scenarios[len(scenarios) :]
    for own in of_fleets + [Scenario(name, projector.plan.f, rule) for name, rule in rules.items()]:
        if own.name == "hcr" or any(own.name in (other.name, other.label) for other in scenarios):
            raise InputError.at(message("source_own_rule", name=own.name), "", message("scenario_name_taken"))
        scenarios.append(own)
    return scenarios


def projector_for(fit: Fit, seed: int | None = None, uncertainty: Collection[str] | None = None) -> Projector:
    """Return the projector that `advise` would use, with the fit's reference points and no tables."""
    rule = rule_of(fit.model)
    if uncertainty is None:
        uncertainty = SOURCES if rule.projects_noise(fit) else ("state", "curve")
    elif isinstance(uncertainty, str):
        uncertainty = (uncertainty,)
    check_sources(uncertainty, "advise", "uncertainty")
    check_beta_years(fit.model)
    if seed is None:
        seed = fit.seed or 0
    return Projector(fit, rule.reference(fit.draws, seed), seed, uncertainty)


def advise_on(projector: Projector, rules: Mapping[str, Control]) -> Advice:
    """Return the advice of a projector, under its rule's scenarios and the user's own."""
    fit = projector.fit
    reference = projector.reference
    watch = Stopwatch()
    with watch("projection"):
        plan = projector.plan
        scenarios = _scenarios(projector, rules)
        trajectories = Trajectories(projector, scenarios)

        def summarised(scenario: Scenario) -> tuple[pd.DataFrame, dict, dict | None, bool]:
            outcome = (
                projector.headline_outcome if scenario is projector.headline else projector.project(scenario)
            )
            trajectories.keep(scenario, outcome)
            has_abc = scenario in plan.advised or scenario not in plan.scenarios
            return (
                projection_rows(scenario, outcome, projector),
                risk_row(scenario, outcome, projector),
                abc_row(scenario, outcome, projector) if has_abc else None,
                projector.meets_goal(outcome),
            )

        # A user's own rule may keep a state, so it is called from this thread alone.
        results = threaded(summarised, plan.scenarios) + [
            summarised(s) for s in scenarios[len(plan.scenarios) :]
        ]
        projections, risks, abcs, goals_met = zip(*results, strict=True)
        projection = pd.concat(projections, ignore_index=True)
        known = {s.beta: met for s, met in zip(scenarios, goals_met, strict=True) if not np.isnan(s.beta)}
        largest_beta = projector.largest_beta(known=known)
        errors = monte_carlo_se(projector, projector.headline_outcome, largest_beta)

    rule_status = projector.rule.status(fit.draws, projector.past, reference.thresholds)
    return Advice(
        fit=fit,
        status=status_of(fit.model, projector.past, reference, rule_status),
        projection=projection,
        abc=pd.DataFrame([row for row in abcs if row]),
        risk=pd.DataFrame(risks).astype({f"first_year_above_{name}": "Int64" for name in Thresholds._fields}),
        trajectories=trajectories.labelled(),
        largest_beta=largest_beta,
        monte_carlo_se=errors,
        notes=(
            *reference.notes,
            *plan.notes,
            *projection_notes(projector, projection),
            *fleet_notes(fit.model),
            *undecided_notes(projector, largest_beta, errors),
        ),
        seconds=dict(watch),
        projector=projector,
    )


def advise(
    fit: Fit,
    *,
    seed: int | None = None,
    rules: Mapping[str, Control] | None = None,
    uncertainty: Collection[str] | None = None,
    **changes: object,
) -> Advice:
    """Return the reference points, the stock's status, the projections and the ABC, from any fit.

    Parameters
    ----------
    fit : Fit
        The result of `sample`, `fit_deterministic`, `mix` or `load_fit`.
    seed : int, optional
        The seed of the future's random numbers. By default it is the fit's.
    rules : dict of functions, optional
        Your own scenarios, by name. Each is a function of the year's state: `year`, `thresholds`, and `ssb`,
        `biomass` and `last_catch` in tonnes by replicate. It returns a multiple of Fmsy, or `state.quota(tonnes)`.
        Under the earlier ABC rule the multiple is of current F.
    uncertainty : collection of str, optional
        Which of "noise" (future recruitment and survival), "state" (the present stock) and "curve" to carry.
        By default all are carried, except that the earlier ABC rule projects a VPA without noise.
    **changes : dict
        Changes to the tables of the model file that need no new fit: `projection`, `harvest_rule`,
        `reference_points` and those of the other rules.

    Returns
    -------
    Advice
        The tables, with weights in tonnes and probabilities in percent.

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("spanish_mackerel"))
    >>> few = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}
    >>> advice = ba.advise(fit, harvest_rule={"fixed_catch": {2026: 1500}}, **few)
    >>> round(advice.abc["abc_tonnes"].item())
    1500
    """
    require("advise", fit, Fit)
    fit = with_advice_keys(fit, changes)
    if "numbers" not in fit.draws:  # no stock was estimated, so there is nothing to project
        return cast(Advice, index_advice(fit))
    watch = Stopwatch()
    with watch("reference_points"):
        projector = projector_for(fit, seed, uncertainty)
    advice = advise_on(projector, rules or {})
    return replace(advice, seconds=watch | dict(advice.seconds))
