"""From a fit to advice."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr

from ..errors import InputError, choices
from ..fit import Fit
from ..summaries import summary_table
from ..timing import Stopwatch
from .notes import projection_notes
from .projection.decision import catch_grid
from .projector import SOURCES, Projector
from .reference.points import Reference, Thresholds
from .reference.status import status_of
from .result import Advice
from .rules.choice import rule_of
from .rules.index_rule import index_advice
from .rules.rule import Control, Scenario
from .tables import abc_row, further_series, projection_rows, risk_row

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
    for name in set(names) - set(SOURCES):
        raise InputError.at(origin, place, f"unknown source {name!r}", choices(name, list(SOURCES)))


def _own_scenarios(rules: Mapping[str, Control], f: np.ndarray, built_in: list[Scenario]) -> list[Scenario]:
    if taken := set(rules) & {name for scenario in built_in for name in (scenario.name, scenario.label)}:
        raise InputError.at(f"rule {taken.pop()}", "", "has the name of a built-in scenario", "Rename it")
    return [Scenario(name, f, rule) for name, rule in rules.items()]


def with_advice_keys(fit: Fit, changes: Mapping[str, object]) -> Fit:
    for key in changes.keys() - set(ADVICE_KEYS):
        raise InputError.at(
            "advise", f"key {key}", "cannot change without a new fit", choices(key, list(ADVICE_KEYS))
        )
    return replace(fit, model=fit.model.update(**changes)) if changes else fit


def _trajectories(
    projector: Projector, scenarios: list[Scenario], paths: np.ndarray, numbers: list[np.ndarray]
) -> xr.Dataset:
    group, sexes = str(projector.draws["numbers"].dims[-1]), projector.future.sexes
    names = ("ssb", "catch", "biomass", *(f"catch_{sex}" for sex in sexes))
    return xr.Dataset(
        {
            f"{name}_tonnes": (("scenario", "year", "replicate"), values)
            for name, values in zip(names, paths, strict=True)
        }
        | {"mean_numbers_thousands": (("scenario", "year", group), np.array(numbers))},
        {
            "scenario": [s.label for s in scenarios],
            "year": projector.future.years,
            group: projector.draws[group].values[: numbers[0].shape[1]],
        },
    )


def _decision(projector: Projector, fit: Fit) -> pd.DataFrame:
    catches = [("abc", projector.abc)]
    if projector.p_star_catch is not None:
        catches.append(("p_star", projector.p_star_catch))
    if fit.method == "deterministic":
        catches.append(("deterministic_abc", projector.abc))
    grid = catch_grid(projector.abc_year_stock, projector.abc, projector.plan.limit_f)
    return projector.decision(*catches, *(("grid", tonnes) for tonnes in grid))


def _unseen_share(projector: Projector) -> float:
    stock = projector.abc_year_stock
    by_group = stock.fishable(projector.headline.f if projector.headline.f.any() else stock.f_current).mean(
        axis=0
    )
    return float(by_group[stock.unseen(projector.model)].sum() / by_group.sum())


def advise_on(
    fit: Fit, reference: Reference, seed: int, uncertainty: Collection[str], rules: Mapping[str, Control]
) -> Advice:
    """The advice for given reference points."""
    model, watch = fit.model, Stopwatch()
    with watch("projection"):
        projector = Projector(fit, reference, seed, uncertainty)
        plan, past = projector.plan, projector.past
        scenarios = plan.scenarios + _own_scenarios(rules, plan.f, plan.scenarios)
        rows, risks, abcs, numbers, meets = [], [], [], [], {}
        paths = np.empty(
            (3 + len(projector.future.sexes), len(scenarios), *projector.future.shape), np.float32
        )
        for i, scenario in enumerate(scenarios):
            outcome = projector.project(scenario)
            rows.append(projection_rows(scenario, outcome, projector))
            risks.append(risk_row(scenario, outcome, projector))
            if scenario in plan.advised or scenario not in plan.scenarios:
                abcs.append(abc_row(scenario, outcome, projector))
            if not np.isnan(scenario.beta):
                meets[scenario.beta] = projector.meets_goal(outcome)
            paths[:, i] = (
                outcome.ssb,
                outcome.catch,
                outcome.biomass,
                *np.moveaxis(outcome.catch_by_sex, -1, 0),
            )
            numbers.append(outcome.numbers)
        projection, largest_beta = pd.concat(rows, ignore_index=True), projector.largest_beta(known=meets)
    with watch("decision"):
        decision = _decision(projector, fit)
    series = (
        {str(name): values.values for name, values in past.items()}
        | reference.series
        | further_series(model, fit.draws, past)
    )
    return Advice(
        fit=fit,
        status=status_of(
            model, past, reference, projector.rule.status(fit.draws, past, reference.thresholds)
        ),
        summary=summary_table(model.stock.years, series),
        projection=projection,
        abc=pd.DataFrame(abcs),
        risk=pd.DataFrame(risks).astype({f"first_year_above_{name}": "Int64" for name in Thresholds._fields}),
        recovery=model.life_cycle.recovery(model, reference, seed),
        decision=decision,
        unseen_share=_unseen_share(projector),
        trajectories=_trajectories(projector, scenarios, paths, numbers),
        goal_year=projector.goal_year,
        largest_beta=largest_beta,
        notes=(
            *reference.notes,
            *plan.notes,
            *projection_notes(projector, fit.method, projection, uncertainty),
        ),
        uncertainty=tuple(uncertainty),
        seed=seed,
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
    """Reference points, status, projections and the ABC, from any fit.

    Parameters
    ----------
    seed
        For future noise; by default the fit's.
    rules
        Your own scenarios by name. Each is a function of the year's state (`year`, `ssb`, `biomass`,
        `last_catch`, `thresholds`) that returns a multiple of Fmsy, or `state.quota(tonnes)`.
        Under the earlier ABC rule the multiple is of current F.
    uncertainty
        Which of "noise" (future recruitment), "state" (the present stock) and "curve" to carry. All by default.
    **changes
        Model-file tables that need no new fit: `projection`, `harvest_rule`, `reference_points` and the rules'.
    """
    fit = with_advice_keys(fit, changes)
    if "numbers" not in fit.draws:  # no stock was estimated, so there is nothing to project
        return cast(Advice, index_advice(fit))
    if uncertainty is None:
        uncertainty = SOURCES if rule_of(fit.model).projects_noise(fit) else SOURCES[1:]
    check_sources(uncertainty, "advise", "uncertainty")
    seed, watch = (fit.seed or 0) if seed is None else seed, Stopwatch()
    with watch("reference_points"):
        reference = rule_of(fit.model).reference(fit.draws, seed)
    advice = advise_on(fit, reference, seed, uncertainty, rules or {})
    return replace(advice, seconds=watch | dict(advice.seconds))
