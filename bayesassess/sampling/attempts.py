"""Sample, trying harder until the gate is passed or the attempts run out."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..convergence import FINAL, Convergence, Standard
from .engine import Chains, Engine
from .gate import judge


class Effort(NamedTuple):
    """Of the first attempt, but for `max_attempts`. Tuning and draws are for each chain."""

    chains: int
    tune: int
    draws: int
    target_accept: float
    max_attempts: int
    standard: Standard = FINAL


# Beyond this R-hat the chains disagree about where the posterior is, and more of the same will not help.
HOPELESS_RHAT = 1.05


def _pilot(engine: Engine, tune: int, seed: int, **options: object) -> None:
    """Half of the tuning goes on two short chains, which show the engine the posterior's shape."""
    short = {
        "chains": 2,
        "tune": max(tune // 4, 50),
        "draws": max(tune // 8, 40),
        "maxdepth": 7,
        "progress_bar": False,
    }
    engine.learn_from(engine.run(**options | short, seed=seed))


def until_converged(
    engine: Engine,
    plan: Effort,
    most_draws: int,
    seed: int,
    say: Callable[[str], None],
    **options: object,
) -> tuple[Chains, Convergence]:
    tune, total, accept = plan.tune, plan.draws, plan.target_accept
    kept, in_hand = None, 0
    pilot_seed, *seeds = map(int, np.random.SeedSequence(seed).generate_state(plan.max_attempts + 1))
    for attempt, own_seed in enumerate(seeds, 1):
        say(
            f"Sampling {plan.chains} chains: {tune} tuning and {total - in_hand} draws, target acceptance {accept:.3g}"
        )
        if engine.learns and attempt == 1:
            _pilot(engine, tune, pilot_seed, **options)
        # Every chain starts afresh, away from the pilot's, so that R-hat can still find a second mode.
        chains = engine.run(
            chains=plan.chains,
            tune=tune // 2 if engine.learns else tune,
            draws=total - in_hand,
            target_accept=accept,
            seed=own_seed,
            **options,
        )
        chains = kept.then(chains) if kept else chains
        free, watched = (engine.evaluate(group, chains.position) for group in ("free", "watched"))
        verdict = replace(
            judge(free, chains.statistics["diverging"], total, watched, plan.standard),
            attempts=attempt,
        )
        if verdict.converged or attempt == plan.max_attempts:
            break
        say(f"Attempt {attempt} of {plan.max_attempts} fell short: {'; '.join(verdict.problems)}")
        if engine.learns:
            engine.learn_from(chains)
        longer = min(2 * total, max(total, most_draws))
        if verdict.divergences or (verdict.max_rhat or np.inf) > HOPELESS_RHAT or longer == total:
            kept, in_hand, tune, accept = None, 0, tune * 3 // 2, 1 - (1 - accept) / 3
            only_divergences = bool(verdict.divergences) and len(verdict.problems) == 1
            total = total if only_divergences else longer
        else:
            near_miss = (verdict.min_ess_bulk or 0) >= 1.5 * plan.standard.min_ess
            kept, in_hand, total = chains, total, (total + longer) // 2 if near_miss else longer
    return chains, verdict
