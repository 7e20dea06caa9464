"""From a fit to advice."""

import functools
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import history, in_regime
from ..errors import InputError, choices
from ..fit import Fit, thin
from ..inputs.model import Model
from ..timing import Stopwatch
from .managers.forecast_error import Forecaster
from .managers.perfect import Perfect
from .projection.catch import MAX_TAKE
from .projection.future import Future, future_of
from .projection.loop import Manager, project
from .reference.basis import with_central
from .reference.points import REFERENCE_DRAWS, Referable, Reference, Thresholds, reference_of
from .reference.status import status_of
from .result import Advice
from .rules.choice import rule_of
from .rules.rule import Control, Outlook, Scenario, constant
from .tables import abc_row, projection_rows, risk_row, summary_table

SOURCES = ("noise", "state", "curve")
ADVICE_KEYS = ("projection", "harvest_rule", "reference_points", "abc_rule")


def check_sources(names: Collection[str], origin: str, place: str = "") -> None:
    for name in set(names) - set(SOURCES):
        raise InputError.at(origin, place, f"unknown source {name!r}", choices(name, list(SOURCES)))


def _own_targets(reference: Reference, draws: xr.Dataset) -> np.ndarray:
    own = pd.Series(np.nan, draws["draw"].values)
    if "sb_msy_tonnes" in reference.by_draw:
        own.loc[reference.draws["draw"].values] = reference.by_draw["sb_msy_tonnes"].values
    return own.to_numpy()


def _own_scenarios(rules: Mapping[str, Control], f: np.ndarray, built_in: list[Scenario]) -> list[Scenario]:
    if taken := set(rules) & {name for scenario in built_in for name in (scenario.name, scenario.label)}:
        raise InputError.at(f"rule {taken.pop()}", "", "has the name of a built-in scenario", "Rename it")
    return [Scenario(name, f, rule) for name, rule in rules.items()]


def _projection_notes(model: Model, projection: pd.DataFrame, uncertainty: Collection[str]) -> list[str]:
    settings, first, notes = model.settings.harvest_rule, projection["year"].min(), []
    if (cut := projection["catch_cut_percent"]).any():
        notes.append(
            f"A set catch could not be taken in up to {cut.max():.3g}% of replicates. It was cut to "
            f"{MAX_TAKE:.0%} of the most possible; see catch_cut_percent."
        )
    if stale := sorted(year for year in (*settings.fixed_catch, *settings.beta_by_year) if year < first):
        notes.append(
            f"The fixed catch or beta of {', '.join(map(str, stale))} is before the projection, so unused."
        )
    if omitted := [source for source in SOURCES if source not in uncertainty]:
        notes.append(f"The projection leaves out this uncertainty: {', '.join(omitted)}.")
    return notes


def _manager(future: Future) -> Manager:
    error = future.settings.forecast_error
    return Forecaster(error, future) if error else Perfect()


def _outlook(
    model: Model, draws: xr.Dataset, future: Future, manager: Manager, reference: Reference
) -> Outlook:
    settings, levels = model.settings.harvest_rule, reference.thresholds
    tenth = min(future.settings.interim_years + 10, len(future.years) - 1)
    goal_year = settings.goal_year or int(future.years[tenth])
    calm = functools.cache(lambda: future_of(model, thin(draws, REFERENCE_DRAWS), future.seed, noise=False))

    def goal_ssb(scenario: Scenario) -> np.ndarray:
        return project(future, scenario, manager, levels, settings, goal_year - future.years[0] + 1).ssb[-1]

    def calm_ssb(multiple: float) -> np.ndarray:
        trial = Scenario("", calm().f_current, constant(multiple, {}), managed=False)
        return project(calm(), trial, manager, levels, settings).ssb[-1]

    return Outlook(
        reference, future.past, future.present_ssb, future.f_current, goal_year, goal_ssb, calm_ssb
    )


def advise_on(
    fit: Fit, reference: Reference, seed: int, uncertainty: Collection[str], rules: Mapping[str, Control]
) -> Advice:
    """The advice for given reference points."""
    model, rule, levels, watch = fit.model, rule_of(fit.model), reference.thresholds, Stopwatch()
    past = history(model, fit.draws)
    with watch("projection"):
        draws = with_central(
            rule.recruitment(fit.draws, past), "state" not in uncertainty, "curve" not in uncertainty
        )
        future = future_of(model, draws, seed, "noise" in uncertainty)
        manager = _manager(future)
        outlook = _outlook(model, draws, future, manager, reference)
        plan = rule.plan(outlook)
        scenarios = plan.scenarios + _own_scenarios(rules, plan.f, plan.scenarios)

        own = _own_targets(reference, draws)[future.of_draw]
        rows, risks, abcs, numbers = [], [], [], []
        paths = np.empty((2, len(scenarios), *future.shape), np.float32)
        for i, scenario in enumerate(scenarios):
            outcome = project(future, scenario, manager, levels, model.settings.harvest_rule)
            rows.append(projection_rows(scenario, outcome, future, levels, own))
            risks.append(risk_row(scenario, outcome, future, levels))
            if scenario in plan.advised or scenario not in plan.scenarios:
                abcs.append(abc_row(scenario, outcome, future))
            paths[:, i] = outcome.ssb, outcome.catch
            numbers.append(outcome.numbers)
    projection = pd.concat(rows, ignore_index=True)
    group = str(draws["numbers"].dims[-1])
    trajectories = xr.Dataset(
        {
            "ssb_tonnes": (("scenario", "year", "replicate"), paths[0]),
            "catch_tonnes": (("scenario", "year", "replicate"), paths[1]),
            "mean_numbers_thousands": (("scenario", "year", group), np.array(numbers)),
        },
        {
            "scenario": [s.label for s in scenarios],
            "year": future.years,
            group: draws[group].values[: numbers[0].shape[1]],
        },
    )
    risk = pd.DataFrame(risks).astype({f"first_year_above_{name}": "Int64" for name in Thresholds._fields})
    return Advice(
        fit=fit,
        status=status_of(model, past, reference, rule.status(past, levels)),
        summary=summary_table(
            model.stock.years, {str(k): v.values for k, v in past.items()} | reference.series
        ),
        projection=projection,
        abc=pd.DataFrame(abcs),
        risk=risk,
        recovery=model.role(Referable).recovery(model, reference, seed),
        trajectories=trajectories,
        goal_year=outlook.goal_year,
        largest_beta=plan.largest_beta,
        notes=(*reference.notes, *plan.notes, *_projection_notes(model, projection, uncertainty)),
        uncertainty=tuple(uncertainty),
        seed=seed,
        seconds=dict(watch),
        _reference=reference,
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
        Model-file tables that need no new fit: `projection`, `harvest_rule`, `reference_points`, `abc_rule`.
    """
    for key in changes.keys() - set(ADVICE_KEYS):
        raise InputError.at(
            "advise", f"key {key}", "cannot change without a new fit", choices(key, list(ADVICE_KEYS))
        )
    fit = replace(fit, model=fit.model.update(**changes)) if changes else fit
    fit = replace(fit, draws=in_regime(fit.model, fit.draws))
    if uncertainty is None:
        uncertainty = SOURCES if rule_of(fit.model).projects_noise(fit) else SOURCES[1:]
    check_sources(uncertainty, "advise", "uncertainty")
    seed, watch = (fit.seed or 0) if seed is None else seed, Stopwatch()
    with watch("reference_points"):
        reference = reference_of(fit.model, fit.draws, seed)
    advice = advise_on(fit, reference, seed, uncertainty, rules or {})
    return replace(advice, seconds=watch | dict(advice.seconds))
