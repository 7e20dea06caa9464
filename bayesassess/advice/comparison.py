"""The posterior beside the deterministic method, and what each added uncertainty does to the advice."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..deterministic.estimate import trusted_deterministic
from ..display import Displayed
from ..errors import InputError, require
from ..fit import Fit
from ..inputs.settings.section import Section
from ..inputs.variants import variant
from ..life_cycle import require_population_model
from ..messages import Message, message
from ..parallel import threaded
from ..summaries import percent_above, quantiles
from .advise import ADVICE_KEYS, advise, advise_on
from .differences import AbcYear, explanation, goal_notes, paired_scenarios, scenario_in_words
from .evaluation import under_shortcut
from .projector import SOURCES, Projector
from .reference.points import Reference
from .result import Advice
from .rules.index_rule import IndexAdvice

LARGE_POINTS = 15  # a difference in the goal's probability that calls for a sentence
_STEP_CAUSES = {
    "future_noise": "cause_step_future_noise",
    "reference_points": "cause_step_reference_points",
    "central_estimate": "cause_step_central_estimate",
    "present_state": "cause_step_present_state",
    "curve": "cause_step_curve",
}


class Step(NamedTuple):
    """One step from the deterministic advice to the posterior's. `advice` is given where it is already made."""

    name: str
    effect: str
    fit: Fit
    reference: Reference
    uncertainty: tuple[str, ...]
    advice: Advice | None = None

    def projector(self, seed: int) -> Projector:
        if self.advice:
            return self.advice.projector
        return Projector(self.fit, self.reference, seed, self.uncertainty)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """The result of `compare`. Weights are in tonnes and probabilities in percent.

    Attributes
    ----------
    posterior, deterministic : Advice
        Each method's advice.
    scenario : str
        The headline scenario.
    breakdown : pandas.DataFrame
        A row for each step from the deterministic advice to the posterior's. A "shift" moves the central estimate,
        and a "widening" adds uncertainty around it. Probabilities are for `scenario` in the goal year.
    seconds : float
        The time that the comparison took.

    Examples
    --------
    >>> import bayesassess as ba
    >>> few = {"projection": {"replicates": 200}, "reference_points": {"replicates": 100}}
    >>> model = ba.load_model("round_herring", **few)
    >>> lower_m = model.update(data={"natural_mortality": 0.6})
    >>> both = ba.mix([ba.fit_deterministic(model), ba.fit_deterministic(lower_m)])
    >>> ba.compare(both).breakdown["step"].tolist()[-3:]
    ['central_estimate', 'present_state', 'curve']
    """

    posterior: Advice
    deterministic: Advice
    scenario: str
    breakdown: pd.DataFrame
    seconds: float

    @cached_property
    def steps(self) -> dict[str, Advice]:
        """The full advice at each step of `breakdown`."""
        seed = self.posterior.seed
        return {
            step.name: step.advice or advise_on(step.projector(seed), {})
            for step in _steps(self.posterior, self.deterministic)
        }

    @cached_property
    def _pairs(self) -> list[tuple[AbcYear, AbcYear]]:
        return paired_scenarios(self.posterior.projector, self.deterministic.projector)

    @cached_property
    def explanations(self) -> dict[str, Message]:
        """A sentence with the main cause, for each scenario whose catch in the ABC year differs much."""
        found = {ours.scenario.label: explanation(ours, theirs) for ours, theirs in self._pairs}
        return {label: sentence for label, sentence in found.items() if sentence}

    @cached_property
    def notes(self) -> tuple[Message, ...]:
        """The `explanations`, the cause of a large difference in risk, and each scenario's goal under both methods."""
        return (*self.explanations.values(), *self._risk_notes(), *goal_notes(self._pairs))

    def _risk_notes(self) -> Iterator[Message]:
        steps = self.breakdown.set_index("step")
        percent = steps[f"prob_above_{self.posterior.goal}_percent"]
        difference = percent.iloc[-1] - percent.iloc[0]
        if abs(difference) >= LARGE_POINTS:
            largest = (steps["change_in_points"] * np.sign(difference)).idxmax()
            yield message(
                "probability_differs_because",
                scenario=scenario_in_words(self.posterior.projector.headline),
                year=self.posterior.goal_year,
                percent=percent.iloc[-1],
                their_percent=percent.iloc[0],
                cause=message(_STEP_CAUSES[str(largest)]),
            )

    @cached_property
    def decision(self) -> pd.DataFrame:
        """The posterior's decision table, with the risk of the deterministic method's ABC."""
        own = self.posterior.decision
        is_grid = own["label"] == "grid"
        theirs = self.posterior.projector.decision(("deterministic_abc", self.deterministic.projector.abc))
        return pd.concat([own[~is_grid], theirs, own[is_grid]], ignore_index=True)

    def _beside(self, table: str, keys: list[str], names: dict[str, str]) -> pd.DataFrame:
        """Return one of the posterior's tables, with the deterministic method's columns under these new names."""
        theirs = getattr(self.deterministic, table).rename(columns=names)
        theirs = theirs[keys + [name for name in names.values() if name in theirs]]
        return getattr(self.posterior, table).merge(theirs, on=keys, how="left")

    @property
    def history(self) -> pd.DataFrame:
        """The posterior's `summary`, with the other method's estimate in the column `deterministic`."""
        return self._beside("summary", ["year", "quantity"], {"estimate": "deterministic"})

    @property
    def reference_points(self) -> pd.DataFrame:
        """The posterior's reference points, with the other method's in the column `deterministic`."""
        return self._beside("reference_points", ["quantity"], {"estimate": "deterministic"})

    @property
    def abc(self) -> pd.DataFrame:
        """The posterior's ABC table, with the other method's ABC in the column `deterministic`."""
        names = {"abc_tonnes": "deterministic", "goal_tonnes": "deterministic_goal_tonnes"}
        table = self._beside("abc", ["year", "scenario", "level"], names)
        return table[sorted(table, key=lambda column: column.endswith("goal_tonnes"))]  # the goals come last

    @property
    def projection(self) -> pd.DataFrame:
        """Each method's probabilities, mean SSB and mean catch, by scenario and year."""
        keys = ["scenario", "beta", "level", "year"]
        columns = [f"prob_above_{name}_percent" for name in ("target", "limit", "ban")]
        columns += ["mean_ssb_tonnes", "mean_catch_tonnes"]
        names = {column: f"deterministic_{column}" for column in columns}
        table = self._beside("projection", keys, names)
        return table[[column for column in table if column in (*keys, *columns, *names.values())]]


def _steps(posterior: Advice, deterministic: Advice) -> list[Step]:
    """Return the steps, each of which changes one thing."""
    point = deterministic.fit
    ours = posterior.projector.reference
    theirs = deterministic.projector.reference
    steps = [Step("deterministic", "baseline", point, theirs, deterministic.uncertainty, deterministic)]
    if "noise" not in deterministic.uncertainty:
        steps.append(Step("future_noise", "widening", point, theirs, SOURCES))
    same_f_msy = np.all(theirs.f_msy == ours.f_msy)
    if not (same_f_msy and np.array_equal(theirs.thresholds, ours.thresholds, equal_nan=True)):
        borrowed = replace(theirs, thresholds=ours.thresholds, f_msy=ours.f_msy)
        steps.append(Step("reference_points", "shift", point, borrowed, SOURCES))
    is_whole = set(posterior.uncertainty) == set(SOURCES)
    return [
        *steps,
        Step("central_estimate", "shift", posterior.fit, ours, ("noise",)),
        Step("present_state", "widening", posterior.fit, ours, ("noise", "state")),
        Step("curve", "widening", posterior.fit, ours, SOURCES, posterior if is_whole else None),
    ]


def _row(step: Step, seed: int) -> dict[str, object]:
    """Return a step's headline scenario: under FRA's convention, and then under a manager who estimates."""
    projector = step.projector(seed)
    thresholds = step.reference.thresholds
    outcome = projector.headline_outcome
    ssb = dict(zip(projector.future.years.tolist(), outcome.ssb, strict=True))
    beta = step.advice.largest_beta if step.advice else projector.largest_beta()
    row: dict[str, object] = {
        "step": step.name,
        "effect": step.effect,
        "prob_above_target_percent": float(percent_above(ssb[projector.goal_year], thresholds.target)),
        "prob_above_limit_percent": float(percent_above(ssb[projector.goal_year], thresholds.limit)),
        "largest_beta": np.nan if beta is None else beta,
        "abc_tonnes": projector.abc,
    }
    for prefix, year in (("abc_year_ssb", projector.abc_year), ("ssb", projector.goal_year)):
        for part, tonnes in zip(("p05", "median", "p95"), quantiles(ssb[year]), strict=True):
            row[f"{prefix}_{part}_tonnes"] = tonnes
    when_estimated = under_shortcut(projector, projector.headline, projector.goal_year).ssb[-1]
    goal = getattr(thresholds, projector.rule.goal)
    return row | {
        "prob_overfishing_percent": projector.decision(("abc", projector.abc))[
            "prob_overfishing_percent"
        ].item(),
        "p_star_catch_tonnes": np.nan if projector.p_star_catch is None else projector.p_star_catch,
        "prob_goal_when_estimated_percent": float(percent_above(when_estimated, goal)),
    }


def _fit_of(result: Fit | Advice) -> Fit:
    return result if isinstance(result, Fit) else result.fit


def _check_comparable(posterior: Fit, other: Fit) -> None:
    """Refuse a second result that is not the deterministic method's, on the same data."""
    if other.method != "deterministic":
        raise InputError.at("compare", "", message("compare_needs_point_estimate", method=other.method))
    ours = posterior.model.stock.to_dataset()
    theirs = other.model.stock.to_dataset()
    if not ours.equals(theirs):
        raise InputError.at("compare", "", message("compare_of_other_data"))


def _assumptions(table: Section | None) -> dict[str, object] | None:
    return table.model_dump(exclude={"replicates"}) if table else None


def _deterministic_advice(posterior: Advice, given: Fit | Advice | None) -> Advice:
    """Return the deterministic method's advice, under the same settings for advice as the posterior's."""
    if given is None:
        # Where the method cannot run, running it again raises the reason.
        return posterior.deterministic or advise(trusted_deterministic(posterior.model), seed=posterior.seed)
    point = trusted_deterministic(posterior.model, _fit_of(given))
    tables = {name: getattr(posterior.model.settings, name) for name in ADVICE_KEYS}
    if isinstance(given, Fit):
        return advise(replace(point, model=variant(point.model, **tables)), seed=posterior.seed)
    for name, table in tables.items():
        if _assumptions(table) != _assumptions(getattr(given.model.settings, name)):
            raise InputError.at("compare", "", message("compare_of_other_advice", table=name))
    return given


def compare(posterior: Fit | Advice, deterministic: Fit | Advice | None = None) -> Comparison:
    """Set a posterior's advice beside the deterministic method's, and break the difference down.

    To compare two posteriors, two years or two sets of data, use `bridge`.

    Parameters
    ----------
    posterior : Fit or Advice
        The result of `sample` or `mix`, or its advice.
    deterministic : Fit or Advice, optional
        The result of `fit_deterministic` on the same data, or its advice. A fit is projected with the posterior's
        settings for advice. By default the method is run on the posterior's model.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If the deterministic method cannot run, or the two results cannot be compared.

    Examples
    --------
    >>> import bayesassess as ba
    >>> point = ba.fit_deterministic(ba.load_model("round_herring"))
    >>> ba.compare(point, point)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    bayesassess.errors.InputError: compare: the first argument is a point estimate. ...
    """
    for given in (posterior,) if deterministic is None else (posterior, deterministic):
        if isinstance(given, IndexAdvice):
            require_population_model(given.fit.model)
        require("compare", given, Fit, Advice)
    fit = _fit_of(posterior)
    require_population_model(fit.model)
    if fit.n_draws == 1:
        raise InputError.at("compare", "", message("compare_needs_posterior"))
    if deterministic is not None:
        _check_comparable(fit, _fit_of(deterministic))

    ours = posterior if isinstance(posterior, Advice) else advise(posterior)
    started = time.perf_counter()
    theirs = _deterministic_advice(ours, deterministic)
    breakdown = pd.DataFrame(threaded(lambda step: _row(step, ours.seed), _steps(ours, theirs)))
    breakdown.insert(2, "change_in_points", breakdown[f"prob_above_{ours.goal}_percent"].diff())
    return Comparison(ours, theirs, ours.headline, breakdown, round(time.perf_counter() - started, 3))
