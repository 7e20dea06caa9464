"""`evaluate`: a closed loop, with a fit's draws as the truth."""

import functools
import itertools
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError, MethodError, at_key, choices, require
from ..fit import Fit
from ..life_cycle import require_population_model
from ..messages import message
from .advise import projector_for, with_advice_keys
from .evaluation import Evaluation, Trial, evaluated, managed_scenarios
from .managers.index_rule import IndexRuleManager
from .managers.lag import Lag
from .managers.monitoring import Monitoring
from .managers.own import OwnManager, Procedure
from .managers.perfect import Perfect
from .managers.shortcut import Shortcut
from .managers.vpa import VpaManager
from .projection.policy import Manager
from .projector import Projector
from .result import Advice
from .rules.index_rule import IndexAdvice
from .rules.rule import Scenario, constant

MOST_OBSERVED_VALUES = 20_000_000  # replicates x years x ages that a manager's data may hold

type Managers = Sequence[str | Procedure] | Mapping[str, Procedure] | str | Procedure | None


def _monitoring(name: str, projector: Projector) -> Monitoring:
    """Return the source of a manager's data, unless they would take too much memory."""
    n_future_years, n_replicates = projector.future.shape
    n_past_years, n_ages = projector.model.stock.catch.shape
    most = MOST_OBSERVED_VALUES // ((n_past_years + n_future_years) * n_ages)
    if n_replicates > most:
        raise InputError.at(
            "evaluate", "replicates", message("manager_over_memory_limit", name=name, most=most)
        )
    return Monitoring(projector.model, projector.draws, projector.future)


def _shortcut(projector: Projector) -> Manager:
    if not np.ptp(projector.present_ssb) and projector.future.settings.error_sd is None:
        place = at_key("projection.error_sd")
        raise MethodError.at(projector.model.origin, place, message("point_estimate_has_no_error"))
    return Shortcut(projector.future, projector.draws)


# How each built-in manager is made. One that cannot work on the stock raises MethodError.
MANAGERS: dict[str, Callable[[Projector], Manager]] = {
    "perfect": lambda projector: Perfect(),
    "lag": lambda projector: Lag(),
    "shortcut": _shortcut,
    "vpa": lambda projector: VpaManager(_monitoring("vpa", projector), projector.seed),
    "index_rule": lambda projector: IndexRuleManager(_monitoring("index_rule", projector)),
}


def trial_of(name: str, procedure: Procedure | None, projector: Projector) -> Trial:
    """Return a manager with its scenarios. One with a rule of its own has a single scenario."""
    if procedure is None:
        manager = MANAGERS[name](projector)
    else:
        manager = OwnManager(name, procedure, _monitoring(name, projector))
    if isinstance(manager, OwnManager):
        return Trial(manager, [Scenario(name, projector.plan.f, constant(0.0, {}))])
    return Trial(manager, managed_scenarios(projector))


def _by_name(managers: Managers) -> dict[str, Procedure | None]:
    """Return the user's procedures by name, with None for each built-in manager."""
    if managers is None:
        return dict.fromkeys(MANAGERS)
    if isinstance(managers, Mapping):
        return dict(managers)
    named: dict[str, Procedure | None] = {}
    for entry in [managers] if isinstance(managers, str) or callable(managers) else managers:
        if callable(entry):
            name = getattr(entry, "__name__", "own").replace("<lambda>", "own")
            named[f"{name}_{len(named)}" if name in named else name] = entry
        elif entry in MANAGERS:
            named[entry] = None
        else:
            remedy = choices(str(entry), list(MANAGERS))
            raise InputError.at("evaluate", "manager", message("unknown_manager", name=entry), remedy)
    return named


def _progress_bar(total: int, shown: bool) -> Callable[[], None]:
    done = itertools.count(1)

    def tick() -> None:
        if shown:
            count = next(done)
            bar = "#" * (30 * count // total)
            end = "\n" if count == total else ""
            print(f"\rEvaluating [{bar:<30}] {count} of {total}", end=end, file=sys.stderr, flush=True)

    return tick


def _todays_advice(source: Fit | Advice, changes: Mapping[str, object], seed: int | None) -> Projector:
    """Return the projector of the advice that the closed loop starts from: the one given, or as `advise` makes it."""
    if isinstance(source, Advice) and not changes:
        return source.projector
    fit = with_advice_keys(source.fit if isinstance(source, Advice) else source, changes)
    require_population_model(fit.model)
    return projector_for(fit, seed)


def _truth(advice: Projector, replicates: int, years: int | None, seed: int | None) -> Projector:
    """Return the projector of the true stock, which has every source of uncertainty."""
    model = advice.model
    years = years or model.settings.projection.years
    last_year = model.stock.first_projected_year + years - 1
    goals_out_of_reach = {
        key: None
        for key in ("goal_year", "limit_goal_year")
        if (getattr(advice.harvest_rule, key) or 0) > last_year
    }
    changes = {"projection": {"replicates": replicates, "years": years}, "harvest_rule": goals_out_of_reach}
    fit = with_advice_keys(advice.fit, changes)
    return Projector(fit, advice.reference, advice.seed if seed is None else seed)


def evaluate(
    fit: Fit | Advice,
    managers: Managers = None,
    *,
    replicates: int = 1000,
    years: int | None = None,
    seed: int | None = None,
    progress: bool = True,
    **changes: object,
) -> Evaluation:
    """Try the rule in a closed loop, under managers who do not know the stock.

    Each replicate's truth is one draw of the fit. The managers who estimate the stock start from today's ABC. A
    manager that cannot work on the stock is skipped, and `Evaluation.skipped` gives the reason.

    Parameters
    ----------
    fit : Fit or Advice
        The assessment whose draws are the truth.
    managers : str, function, list of those, or dict of functions, optional
        Some of `perfect`, `lag`, `shortcut`, `vpa` and `index_rule`; all by default. Your own is a function. It is
        given the data so far (`year`, `years`, `landings`, `indices`, `catch_at_age` and `last_abc`, with arrays by
        replicate and year), and returns the catch in tonnes for each replicate.
    replicates : int
        The number of simulated futures.
    years : int, optional
        The number of projected years; by default `projection.years`.
    seed : int, optional
        The seed of all future noise; by default the fit's.
    progress : bool
        Whether to show a progress bar.
    **changes
        Tables of the model file that need no new fit, as for `advise`.

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
    >>> found = ba.evaluate(fit, ["lag", "shortcut"], replicates=20, years=3, progress=False)
    >>> list(found.summary["manager"].unique()), list(found.skipped)
    (['lag'], ['shortcut'])
    """
    if isinstance(fit, IndexAdvice):
        require_population_model(fit.model)
    require("evaluate", fit, Fit, Advice)
    wanted = _by_name(managers)
    if not wanted:
        raise MethodError(message("no_manager_named"))
    advice = _todays_advice(fit, changes, seed)
    projector = _truth(advice, replicates, years, seed)

    trials = []
    skipped = {}
    for name, procedure in wanted.items():
        try:
            trials.append(trial_of(name, procedure, projector))
        except MethodError as reason:
            skipped[name] = reason.message
    if not trials:
        reasons = [
            message("manager_cannot_work", name=name, reason=reason) for name, reason in skipped.items()
        ]
        raise MethodError(
            functools.reduce(lambda lines, line: message("two_lines", first=lines, second=line), reasons)
        )

    years_of_rule = slice(projector.future.settings.interim_years, None)
    perfect_catch = {
        scenario.label: float(projector.project(scenario, Perfect()).catch[years_of_rule].mean())
        for scenario in managed_scenarios(projector)
    }
    tick = _progress_bar(sum(len(trial.scenarios) for trial in trials), progress)
    return replace(evaluated(projector, trials, perfect_catch, advice, tick), skipped=skipped)
