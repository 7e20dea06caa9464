"""From a fit to advice."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import history
from ..errors import InputError
from ..fit import Fit, thin
from ..inputs.model import Model
from ..inputs.model_file import choices
from ..timing import Stopwatch
from . import scenarios as planned
from .basis import with_central
from .futures import future_of
from .projection import project
from .recovery import recovery_table
from .reference import REFERENCE_DRAWS, Reference, reference_of
from .result import Advice
from .rules import MAX_TAKE, Rule, Scenario, Thresholds
from .status import status_of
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


def _own_scenarios(rules: Mapping[str, Rule], f: np.ndarray, built_in: list[Scenario]) -> list[Scenario]:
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


def advise_on(
    fit: Fit, reference: Reference, seed: int, uncertainty: Collection[str], rules: Mapping[str, Rule]
) -> Advice:
    """The advice for given reference points."""
    model, draws, watch = fit.model, fit.draws, Stopwatch()
    settings, earlier, levels = model.settings.harvest_rule, model.settings.abc_rule, reference.thresholds
    notes, past = list(reference.notes), history(model, draws)
    with watch("projection"):
        if earlier and not model.is_moulting:
            cap = planned.high_ssb(earlier, np.median(past["ssb_tonnes"].values, axis=0))
            draws = planned.with_capped_recruitment(model, draws, cap)
        draws = with_central(draws, "state" not in uncertainty, "curve" not in uncertainty)
        future = future_of(model, draws, seed, "noise" in uncertainty)
        tenth = min(model.settings.projection.interim_years + 10, len(future.years) - 1)
        goal_year, beta = settings.goal_year or int(future.years[tenth]), None
        if earlier or reference.f_msy is None:
            calm = future_of(model, thin(draws, REFERENCE_DRAWS), seed, noise=False)
            scenarios = planned.abc_scenarios(model, future, calm, reference.multiples, levels, notes)
            scenarios += _own_scenarios(rules, future.f_current, scenarios)
        else:
            scenarios = planned.hcr_scenarios(future, reference.f_msy, settings)
            scenarios += _own_scenarios(rules, reference.f_msy, scenarios)
            beta = planned.largest_beta(future, reference.f_msy, levels, settings, goal_year)

        own = _own_targets(reference, draws)[future.of_draw]
        rows, risks, abcs, numbers = [], [], [], []
        paths = np.empty((2, len(scenarios), *future.shape), np.float32)
        for i, scenario in enumerate(scenarios):
            outcome = project(future, scenario, levels, settings)
            rows.append(projection_rows(scenario, outcome, future, levels, own))
            risks.append(risk_row(scenario, outcome, future, levels))
            if earlier or scenario.beta == settings.beta or scenario.name in rules:
                abcs.append(abc_row(model, scenario, outcome, future))
            paths[:, i] = outcome.ssb, outcome.catch
            numbers.append(outcome.numbers)
    projection = pd.concat(rows, ignore_index=True)
    group = "stage" if model.is_moulting else "age"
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
        status=status_of(model, past, reference),
        summary=summary_table(
            model.stock.years, {str(k): v.values for k, v in past.items()} | reference.series
        ),
        projection=projection,
        abc=pd.DataFrame(abcs),
        risk=risk,
        recovery=recovery_table(model, reference, seed) if model.settings.life_cycle == "annual" else None,
        trajectories=trajectories,
        goal_year=goal_year,
        largest_beta=beta,
        notes=(*notes, *_projection_notes(model, projection, uncertainty)),
        uncertainty=tuple(uncertainty),
        seed=seed,
        seconds=dict(watch),
        _reference=reference,
    )


def advise(
    fit: Fit,
    *,
    seed: int | None = None,
    rules: Mapping[str, Rule] | None = None,
    uncertainty: Collection[str] | None = None,
    **changes: Any,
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
    if uncertainty is None:
        # FRA projected a VPA without noise under the earlier rule.
        faithful = fit.method == "deterministic" and fit.model.settings.abc_rule and not fit.model.is_moulting
        uncertainty = SOURCES[1:] if faithful else SOURCES
    check_sources(uncertainty, "advise", "uncertainty")
    seed, watch = (fit.seed or 0) if seed is None else seed, Stopwatch()
    with watch("reference_points"):
        reference = reference_of(fit.model, fit.draws, seed)
    advice = advise_on(fit, reference, seed, uncertainty, rules or {})
    return replace(advice, seconds=watch | dict(advice.seconds))
