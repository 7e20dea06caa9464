"""`evaluate`: a closed loop, with a fit's draws as the truth."""

import itertools
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError, MethodError, choices
from ..fit import Fit
from ..life_cycle import require_population_model
from .advise import with_advice_keys
from .evaluation import Evaluation, evaluated
from .managers.index_rule import index_procedure
from .managers.lag import Lag
from .managers.monitoring import Monitoring
from .managers.own import OwnManager, Procedure
from .managers.perfect import Perfect
from .managers.shortcut import Shortcut
from .managers.vpa import VpaManager
from .projection.policy import Manager
from .prospect import Prospect
from .result import Advice
from .rules.choice import rule_of
from .rules.rule import Scenario, constant

MANAGERS = ("perfect", "lag", "shortcut", "vpa", "index_rule")
MOST_OBSERVED_VALUES = 20_000_000  # replicates x years x ages that a manager's data may hold


def _run_of(name: str, procedure: Procedure | None, prospect: Prospect) -> tuple[Manager, Sequence[Scenario]]:
    """A manager, and the scenarios that it is tried on. One with a rule of its own has a single scenario."""
    model, future, ruled = prospect.model, prospect.future, [s for s in prospect.plan.scenarios if s.managed]
    if procedure is None and name in ("perfect", "lag"):
        return Perfect() if name == "perfect" else Lag(), ruled
    if procedure is None and name == "shortcut":
        if not np.ptp(future.present_ssb) and future.settings.error_sd is None:
            raise MethodError.at(
                model.origin,
                "key projection.error_sd",
                "a point estimate shows no assessment error",
                "State one, such as 0.2",
            )
        return Shortcut(future, prospect.convention), ruled
    if future.shape[1] > (
        most := MOST_OBSERVED_VALUES
        // (model.stock.catch.size + future.shape[0] * model.stock.catch.shape[1])
    ):
        raise InputError.at(
            "evaluate", "replicates", f"over the memory limit of manager {name}", f"Use at most {most:,}"
        )
    monitoring = Monitoring(model, prospect.draws, future)
    if procedure is None and name == "vpa":
        return VpaManager(monitoring, future.seed), ruled
    own = Scenario(name, prospect.plan.f, constant(0.0, {}))
    return OwnManager(name, procedure or index_procedure(model, monitoring.series), monitoring), [own]


def _progress_bar(total: int, shown: bool) -> Callable[[], None]:
    done = itertools.count(1)

    def tick() -> None:
        if shown:
            count = next(done)
            bar = "#" * (30 * count // total)
            print(
                f"\rEvaluating [{bar:<30}] {count} of {total}",
                end="\n" if count == total else "",
                file=sys.stderr,
                flush=True,
            )

    return tick


def evaluate(
    fit: Fit | Advice,
    managers: Sequence[str | Procedure] | Mapping[str, Procedure] | str | Procedure | None = None,
    *,
    replicates: int = 1000,
    years: int | None = None,
    seed: int | None = None,
    progress: bool = True,
    **changes: object,
) -> Evaluation:
    """Try the rule under managers who do not know the stock. One that cannot work on it is skipped, with the reason.

    Parameters
    ----------
    managers
        Some of perfect, lag, shortcut, vpa and index_rule; all by default. Your own is a function, or a dict of them
        by name. It is given the data so far (`year`, `years`, `landings`, `indices`, `catch_at_age`, `last_abc`,
        with arrays by replicate and year), and returns the catch in tonnes for each replicate.
    **changes
        As for `advise`.
    """
    fit = with_advice_keys(fit.fit if isinstance(fit, Advice) else fit, changes)
    require_population_model(fit.model)
    given = (
        MANAGERS
        if managers is None
        else [managers]
        if isinstance(managers, str) or callable(managers)
        else managers
    )
    wanted: dict[str, Procedure | None] = dict(given) if isinstance(given, Mapping) else {}
    for entry in () if wanted else given:
        if isinstance(entry, str) and entry not in MANAGERS:
            raise InputError.at(
                "evaluate", "manager", f"unknown manager {entry!r}", choices(entry, list(MANAGERS))
            )
        name = (
            entry if isinstance(entry, str) else getattr(entry, "__name__", "own").replace("<lambda>", "own")
        )
        wanted[name if isinstance(entry, str) or name not in wanted else f"{name}_{len(wanted)}"] = (
            None if isinstance(entry, str) else entry
        )
    seed, settings = (fit.seed or 0) if seed is None else seed, fit.model.settings
    reference = rule_of(fit.model).reference(fit.draws, seed)
    end = fit.model.stock.first_projected_year + (years := years or settings.projection.years) - 1
    late = {
        key: None
        for key in ("goal_year", "limit_goal_year")
        if (getattr(settings.harvest_rule, key) or 0) > end
    }
    fit = with_advice_keys(
        fit, {"projection": {"replicates": replicates, "years": years}, "harvest_rule": late}
    )
    prospect, runs, skipped = Prospect(fit, reference, seed), [], {}
    for name, procedure in wanted.items():
        try:
            runs.append(_run_of(name, procedure, prospect))
        except MethodError as reason:
            skipped[name] = str(reason)
    if not runs:
        raise MethodError(
            "\n".join(f"Manager {name} cannot work on this stock. {why}" for name, why in skipped.items())
            or "No manager was named."
        )
    first = fit.model.settings.projection.interim_years
    perfect = {
        s.label: float(prospect.project(s, Perfect()).catch[first:].mean()) for s in prospect.plan.scenarios
    }
    tick = _progress_bar(sum(len(scenarios) for _, scenarios in runs), progress)
    return replace(evaluated(fit, prospect, runs, perfect, tick), skipped=skipped)
