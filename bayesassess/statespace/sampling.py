"""Sample a model, trying harder until it converges or the attempts run out."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..errors import MethodError
from ..fit import Convergence, Fit
from ..inputs.limits import MAX_DRAWN_VALUES
from ..inputs.model import Model
from ..inputs.settings import Sampler
from ..timing import Stopwatch
from .age_arrays import age_arrays
from .arrays import Arrays
from .posterior_draws import posterior_draws
from .stage_arrays import stage_arrays

if TYPE_CHECKING:
    import pymc as pm

    from .engines import Chains, CompiledEngine, Groups

CHANGED_GRAPH = "The PyMC model was changed in Python, and the settings do not record how."
QUICK = {"tune": 250, "draws": 250, "max_attempts": 1}
# Beyond this R-hat the chains disagree about where the posterior is, and more of the same will not help.
HOPELESS_RHAT = 1.05
# A low-rank mass matrix straightens the ridge between F and abundance, but its cost soars with the dimension.
LOW_RANK_DIMENSIONS = 400


def arrays_of(model: Model) -> Arrays:
    return stage_arrays(model) if model.is_moulting else age_arrays(model)


def build_pymc(model: Model) -> "pm.Model":
    """The PyMC model itself: to read, to draw predictions from, or to add to and pass to `sample`."""
    arrays = arrays_of(model)
    from .graph import build

    return build(arrays)


def _until_converged(
    engine: "CompiledEngine",
    plan: Sampler,
    most_draws: int,
    seed: int,
    say: Callable[[str], None],
    ridge: bool,
    **options: Any,
) -> tuple["Chains", Convergence]:
    from .gate import judge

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


def _datatree(pymc_model: "pm.Model", groups: "Groups", chains: "Chains") -> xr.DataTree:
    from .engines import labelled

    datasets = {name: labelled(pymc_model, values) for name, values in groups.items()}
    datasets["sample_stats"] = labelled(pymc_model, chains.statistics)
    datasets["posterior"].attrs["free_variables"] = [v.name for v in pymc_model.free_RVs]
    observed = {v.name: pymc_model.rvs_to_values[v] for v in pymc_model.observed_RVs}
    values = {k: np.asarray(v.data if hasattr(v, "data") else v.eval()) for k, v in observed.items()}
    return xr.DataTree.from_dict(datasets | {"observed_data": labelled(pymc_model, values, ())})


def _assumptions(model: Model) -> list[str]:
    notes = []
    if model.settings.life_cycle == "annual":
        stated = "F (priors.mean_f)" if "mean_f" in model.settings.priors else "catchability"
        notes.append(
            f"The data barely identify the stock's absolute size. It rests on the stated prior on {stated}."
        )
    elif model.is_moulting:
        notes.append(
            "The stock's absolute size rests on the net efficiency by which the survey numbers were raised."
        )
    elif not model.settings.index:
        notes.append(
            "There is no index, so recent years rest on the assumption about F: that it follows a random walk."
        )
    return notes


def sample(
    model: Model,
    seed: int = 1,
    *,
    quick: bool = False,
    progress: bool = True,
    cores: int | None = None,
    pymc_model: "pm.Model | None" = None,
) -> Fit:
    """Fit the state-space model. Check `Fit.converged` before using the result.

    Parameters
    ----------
    seed
        The same seed gives the same draws, on any number of cores.
    quick
        One short attempt, marked as a draft.
    pymc_model
        The result of `build_pymc(model)`, with your own terms added.
    """

    def say(message: str) -> None:
        if progress:
            print(message, file=sys.stderr, flush=True)

    if quick:
        model = model.update(
            sampler={k: min(v, getattr(model.settings.sampler, k)) for k, v in QUICK.items()}
        )
    watch, plan, arrays = Stopwatch(), model.settings.sampler, arrays_of(model)
    notes = _assumptions(model) + [CHANGED_GRAPH] * (pymc_model is not None)
    say("Compiling the model")
    with watch("import"):
        from .engines import engine_for
        from .graph import build
    with watch("compile"):
        pymc_model = build(arrays) if pymc_model is None else pymc_model
        engine = engine_for(pymc_model, arrays, say)
    with watch("sample"):
        most_draws = MAX_DRAWN_VALUES // (model.stock.catch.size * plan.chains)
        ridge = not arrays.has("composition_sd")  # ages are what pin the scale down
        try:
            chains, verdict = _until_converged(
                engine, plan, most_draws, seed, say, ridge, cores=cores, progress_bar=progress
            )
        except RuntimeError as error:
            problem = f"the sampler failed ({str(error).splitlines()[0]})"
            raise MethodError.at(
                model.origin, "", problem, "Check the units and any priors that you set"
            ) from error
    with watch("posterior"):
        groups = engine.groups(chains)
        draws, tree = (
            posterior_draws(model, arrays, groups["posterior"]),
            _datatree(pymc_model, groups, chains),
        )
    say(str(verdict))
    return Fit(model, "bayesian", draws, verdict, tree, tuple(notes), seed, quick, dict(watch))
