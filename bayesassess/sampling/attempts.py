"""Sample, trying harder until the gate is passed or the attempts run out."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..convergence import FINAL, Convergence, Standard
from ..messages import message
from .engine import Chains, Engine
from .gate import judge
from .modes import Settled, other_mode, where_settled


class Effort(NamedTuple):
    """How hard an attempt tries. Tuning and draws are for each chain."""

    chains: int
    tune: int
    draws: int
    target_accept: float
    max_attempts: int
    standard: Standard = FINAL
    thin: int = 1  # the moves for each draw that is kept


# Beyond this R-hat the chains disagree about where the posterior is, and more of the same will not help.
HOPELESS_RHAT = 1.05


def _pilot(engine: Engine, tune: int, seed: int, **options: object) -> None:
    """Spend half of the tuning on two short chains, which show the engine the posterior's shape."""
    short = {
        "chains": 2,
        "tune": max(tune // 4, 50),
        "draws": max(tune // 8, 40),
        "maxdepth": 7,
        "progress_bar": False,
    }
    engine.learn_from(engine.run(**options | short, seed=seed))


def harder(effort: Effort, verdict: Convergence, most_draws: int) -> Effort:
    """Return the effort of the attempt after one that fell short."""
    only_diverged = bool(verdict.divergences) and len(verdict.problems) == 1
    draws = effort.draws if only_diverged else max(effort.draws, min(2 * effort.draws, most_draws))
    if verdict.divergences or (verdict.max_rhat or np.inf) > HOPELESS_RHAT or draws == effort.draws:
        smaller_steps = 1 - (1 - effort.target_accept) / 3
        return effort._replace(draws=draws, tune=effort.tune * 3 // 2, target_accept=smaller_steps)
    return effort._replace(draws=draws)


def until_converged(
    engine: Engine,
    effort: Effort,
    most_draws: int,
    seed: int,
    say: Callable[[str], None],
    **options: object,
) -> tuple[Chains, Convergence]:
    """Return the last attempt's chains, and the verdict on them.

    Attempts are never joined, since a chain made of two would flatter R-hat. But where each earlier chain settled is
    remembered, so that a second mode cannot be lost by trying again.
    """
    pilot_seed, *seeds = map(int, np.random.SeedSequence(seed).generate_state(effort.max_attempts + 1))
    earlier: list[Settled] = []
    for attempt, own_seed in enumerate(seeds, 1):
        say(
            message(
                "sampling", **{k: getattr(effort, k) for k in ("chains", "tune", "draws", "target_accept")}
            )
        )
        if engine.learns and attempt == 1:
            _pilot(engine, effort.tune, pilot_seed, **options)
        # Every chain starts afresh, away from the pilot's, so that R-hat can still find a second mode.
        chains = engine.run(
            chains=effort.chains,
            tune=effort.tune // 2 if engine.learns else effort.tune,
            draws=effort.draws * effort.thin,
            target_accept=effort.target_accept,
            seed=own_seed,
            **options,
        ).thinned(effort.thin)
        free = engine.evaluate("free", chains.position)
        watched = engine.evaluate("watched", chains.position)
        verdict = judge(free, chains.statistics["diverging"], effort.draws, watched, effort.standard)
        verdict = replace(verdict, attempts=attempt)
        if verdict.converged and (variable := other_mode(earlier, chains, free)):
            return chains, replace(verdict, problems=(message("second_mode", variable=variable),))
        if verdict.converged or attempt == effort.max_attempts:
            break
        say(
            message(
                "attempt_fell_short", attempt=attempt, most=effort.max_attempts, problems=verdict.problems
            )
        )
        earlier += where_settled(chains)
        if engine.learns:
            engine.learn_from(chains)
        effort = harder(effort, verdict, most_draws)
    return chains, verdict
