"""Fit each step between two runs, and share out the change in the ABC among the steps."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..deterministic.estimate import fit_deterministic
from ..diagnostics.refits import Failure, Refit, Refitter
from ..digests import draws_digest, fingerprint
from ..errors import InputError
from ..fit import Fit
from ..inputs.model import Model
from ..inputs.variants import variant
from ..messages import Message, message
from ..parallel import threaded
from ..summaries import se_of_mean
from .run import Advised, Run
from .steps import JOINED_BY, Step, step_name, steps_between

NO_CHANGE = 1e-6  # relative: the precision of the searches behind an ABC


class Stage(NamedTuple):
    """A row of the waterfall."""

    name: str
    fit: Fit
    advised: Advised


def _steps(old: Run, new: Run) -> list[Step]:
    """Return every step, of which the last is the new run. There is none if the two runs are the same."""
    other_release = old.release != new.release
    steps = steps_between(old.model, new.model, other_release)
    same_method = old.fit.method == new.fit.method
    other_uncertainty = same_method and old.about.get("uncertainty") != new.about.get("uncertainty")
    if other_uncertainty and (not steps or steps[-1].name != "other_settings"):
        steps.append(Step("other_settings", new.model))
    if not same_method:
        steps.append(Step("method", new.model))
    same_draws = draws_digest(old.fit) == draws_digest(new.fit)
    # The old run is refitted as it is, so that what a new release does is not put down to the new data.
    if other_release and not same_draws:
        steps.insert(0, Step("release", old.model))
    if not steps and not (same_draws and old.seed == new.seed):
        steps.append(Step("rerun", new.model))
    return steps


def _for_fitting(model: Model, new: Model, method: str) -> Model:
    """Return the model with the new one's settings wherever the estimator does not read them."""
    model = variant(model, data=new.settings.data)
    if method == "bayesian":
        adopted = {"adopted": new.settings.recruitment.adopted}
        return variant(model, vpa=new.settings.vpa, recruitment=adopted)
    return model


def _fault_of(model: Model) -> Message | None:
    """Return why the old settings do not suit a step's data, if they do not."""
    for key, _, _ in model.life_cycle.faults(model.settings, model.stock):
        return message("bridge_key_does_not_suit", key=key)
    return None


def _refitted(models: dict[str, Model], like: Fit, refit: Refitter) -> dict[str, Refit]:
    """Return each model fitted by the method of another fit."""
    if like.method in ("bayesian", "deterministic"):
        return refit("bridge", models, like.method) if models else {}
    if like.method == "mixture":
        return dict.fromkeys(models, Failure(message("bridge_mixture_not_refitted")))
    fits: dict[str, Refit] = {}
    for key, model in models.items():
        try:
            fits[key] = fit_deterministic(model, bootstrap=like.n_draws, seed=refit.seed)
        except InputError as error:
            fits[key] = Failure(error.message)
    return fits


def _fits(steps: list[Step], old: Run, new: Run, refit: Refitter) -> Iterator[Refit]:
    """Yield each step's fit, by the old run's method. One that either run has made already is not made again."""
    method = old.fit.method

    def key_of(model: Model) -> str:
        return fingerprint(_for_fitting(model, new.model, method))

    known: dict[str, Refit] = {}
    if new.fit.method == method:
        known[key_of(new.model)] = new.fit
    if not steps or steps[0].name != "release":
        known[key_of(old.model)] = old.fit
    keys = [key_of(step.model) for step in steps]
    wanted = {}
    for key, step in zip(keys, steps, strict=True):
        if key in known:
            continue
        if fault := _fault_of(step.model):
            known[key] = Failure(fault)
        else:
            wanted[key] = _for_fitting(step.model, new.model, method)
    known |= _refitted(wanted, old.fit, refit)
    for key, step in zip(keys, steps, strict=True):
        fit = known[key]
        yield replace(fit, model=step.model) if isinstance(fit, Fit) else fit


def _advised(fit: Refit, old: Run, year: int) -> Advised | Failure:
    """Return a step's ABC. An unconverged posterior is shown and marked, but an unconverged VPA means nothing."""
    if isinstance(fit, Failure):
        return fit
    if not fit.converged and fit.method != "bayesian" and old.fit.converged:
        return Failure(message("bridge_step_unconverged", problems=fit.convergence.problems))
    try:
        advised = Run(fit, old.seed, old.asked_uncertainty).advised(year)
    except InputError as error:
        return Failure(error.message)
    return advised if np.isfinite(advised.abc) else Failure(message("bridge_step_has_no_abc"))


def stages_between(old: Run, new: Run, refit: Refitter) -> tuple[list[Stage], list[Message]]:
    """Return the old run, each step that changes its ABC or SSB, and notes on the steps that had to be joined."""
    year = new.abc_year
    steps = _steps(old, new)
    stages = [Stage("old", old.fit, old.advised(year))]
    notes = []
    waiting: list[str] = []

    def arrive(fit: Fit, advised: Advised) -> None:
        before = stages[-1].advised
        if not np.allclose(advised[:2], before[:2], rtol=NO_CHANGE, atol=0, equal_nan=True):
            stages.append(Stage(JOINED_BY.join(waiting), fit, advised))
        waiting.clear()

    fits = list(_fits(steps[:-1], old, new, refit))
    results = threaded(lambda fit: _advised(fit, old, year), fits)
    for step, fit, advised in zip(steps[:-1], fits, results, strict=True):
        waiting.append(step.name)
        if isinstance(advised, Failure):
            notes.append(message("bridge_step_joined", step=step_name(step.name), reason=advised.reason))
        else:
            assert isinstance(fit, Fit)
            arrive(fit, advised)
    if steps:
        waiting.append(steps[-1].name)
        arrive(new.fit, new.advised(year))
    return stages, notes


def _se_of_change(before: Stage, after: Stage) -> float:
    """Return the Monte Carlo error of a step, in tonnes.

    Separate chains err independently. Otherwise the two projections meet the same random numbers, and much of their
    errors cancels, so the error is that of the differences between their replicates.
    """
    first = before.advised
    second = after.advised
    same_noise = before.fit.n_draws == 1 or draws_digest(before.fit) == draws_digest(after.fit)
    if same_noise and len(first.catches) == len(second.catches) > 0:
        return se_of_mean(second.catches - first.catches)
    return float(np.hypot(first.monte_carlo_se, second.monte_carlo_se))


def steps_table(stages: list[Stage], year: int) -> pd.DataFrame:
    """Return the table of bridge.csv. The first row's error is that of its ABC, and the others' of their change."""
    abc = np.array([stage.advised.abc for stage in stages])
    errors = [_se_of_change(before, after) for before, after in zip(stages, stages[1:], strict=False)]
    return pd.DataFrame(
        {
            "step": [stage.name for stage in stages],
            "abc_tonnes": abc,
            "change_tonnes": np.diff(abc, prepend=abc[0]),
            "monte_carlo_se_tonnes": [stages[0].advised.monte_carlo_se, *errors],
            "ssb_tonnes": [stage.advised.ssb for stage in stages],
            "year": year,
            "converged": [stage.fit.converged for stage in stages],
        }
    )
