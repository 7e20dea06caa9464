"""Sample, trying harder until the gate is passed or the attempts run out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pymc as pm
import xarray as xr

from ..convergence import Convergence
from .engines import Chains, CompiledEngine, Groups
from .gate import judge
from .labels import labelled


class Effort(NamedTuple):
    """Of the first attempt, but for `max_attempts`. Tuning and draws are for each chain."""

    chains: int
    tune: int
    draws: int
    target_accept: float
    max_attempts: int


# Beyond this R-hat the chains disagree about where the posterior is, and more of the same will not help.
HOPELESS_RHAT = 1.05

# A low-rank mass matrix straightens the ridge between F and abundance, but its cost soars with the dimension.
LOW_RANK_DIMENSIONS = 400


def until_converged(
    engine: CompiledEngine,
    plan: Effort,
    most_draws: int,
    seed: int,
    say: Callable[[str], None],
    ridge: bool,
    **options: object,
) -> tuple[Chains, Convergence]:
    tune, total, accept = plan.tune, plan.draws, plan.target_accept
    kept, in_hand = None, 0
    for attempt, own_seed in enumerate(np.random.SeedSequence(seed).generate_state(plan.max_attempts), 1):
        say(
            f"Sampling {plan.chains} chains: {tune} tuning and {total - in_hand} draws, target acceptance {accept:.3g}"
        )
        options["adaptation"] = (
            "low_rank" if ridge and engine.compiled.n_dim <= LOW_RANK_DIMENSIONS else "diag"
        )
        chains = engine.run(
            chains=plan.chains,
            tune=tune,
            draws=total - in_hand,
            target_accept=accept,
            seed=int(own_seed),
            **options,
        )
        chains = kept.then(chains) if kept else chains
        verdict = judge(engine.free_values(chains), chains.statistics["diverging"], total, attempt)
        if verdict.converged or attempt == plan.max_attempts:
            break
        say(f"Attempt {attempt} of {plan.max_attempts} fell short: {'; '.join(verdict.problems)}")
        longer = min(2 * total, max(total, most_draws))
        hopeless = (verdict.max_rhat or np.inf) > HOPELESS_RHAT
        if verdict.divergences or hopeless or longer == total:
            ridge = ridge or hopeless
            kept, in_hand, tune, accept = None, 0, tune * 3 // 2, 1 - (1 - accept) / 3
            only_divergences = bool(verdict.divergences) and len(verdict.problems) == 1
            total = total if only_divergences else longer
        else:
            kept, in_hand, total = chains, total, longer
    return chains, verdict


def datatree(pymc_model: pm.Model, groups: Groups, chains: Chains) -> xr.DataTree:
    datasets = {name: labelled(pymc_model, values) for name, values in groups.items()}
    datasets["sample_stats"] = labelled(pymc_model, chains.statistics)
    datasets["posterior"].attrs["free_variables"] = [v.name for v in pymc_model.free_RVs]
    observed = {v.name: pymc_model.rvs_to_values[v] for v in pymc_model.observed_RVs}
    values = {k: np.asarray(v.data if hasattr(v, "data") else v.eval()) for k, v in observed.items()}
    return xr.DataTree.from_dict(datasets | {"observed_data": labelled(pymc_model, values, ())})
