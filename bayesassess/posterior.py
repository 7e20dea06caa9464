"""From a model to its posterior. PyMC is imported only when it is needed."""

import sys
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from .errors import MethodError
from .fit import Fit, evenly
from .inputs.limits import MAX_DRAWN_VALUES
from .inputs.model import Model
from .statespace.interface import Modelled
from .timing import Stopwatch

if TYPE_CHECKING:
    import pymc as pm

MAX_DRAWS = 4000  # longer chains are for the gate; advice gains nothing from them
CHANGED_GRAPH = "The PyMC model was changed in Python, and the settings do not record how."
QUICK = {"tune": 250, "draws": 250, "max_attempts": 1}


def build_pymc(model: Model) -> "pm.Model":
    """The PyMC model itself: to read, to draw predictions from, or to add to and pass to `sample`."""
    return model.role(Modelled).build(model)


def _by_draw(posterior: xr.Dataset) -> xr.Dataset:
    chains, length = posterior.sizes["chain"], posterior.sizes["draw"]
    chain, draw = np.divmod(evenly(chains * length, min(chains * length, MAX_DRAWS)), length)
    return posterior.drop_vars(["chain", "draw"]).isel(
        chain=xr.Variable("draw", chain), draw=xr.Variable("draw", draw)
    )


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
    watch, plan, life_cycle = Stopwatch(), model.settings.sampler, model.role(Modelled)
    notes = life_cycle.assumptions(model) + ([] if pymc_model is None else [CHANGED_GRAPH])
    say("Compiling the model")
    with watch("import"):
        from .sampling.attempts import Effort, datatree, until_converged
        from .sampling.engines import engine_for
    with watch("compile"):
        pymc_model = life_cycle.build(model) if pymc_model is None else pymc_model
        engine = engine_for(pymc_model, say)
    with watch("sample"):
        most_draws = MAX_DRAWN_VALUES // (model.stock.catch.size * plan.chains)
        ridge = "log_composition" not in pymc_model.named_vars  # ages are what pin the scale down
        try:
            chains, verdict = until_converged(
                engine,
                Effort(**plan.model_dump()),
                most_draws,
                seed,
                say,
                ridge,
                cores=cores,
                progress_bar=progress,
            )
        except RuntimeError as error:
            problem = f"the sampler failed ({str(error).splitlines()[0]})"
            raise MethodError.at(
                model.origin, "", problem, "Check the units and any priors that you set"
            ) from error
    with watch("posterior"):
        tree = datatree(pymc_model, engine.groups(chains), chains)
        draws = life_cycle.draws(model, _by_draw(tree["posterior"].to_dataset()))
    say(str(verdict))
    return Fit(model, "bayesian", draws, verdict, tree, tuple(notes), seed, quick, dict(watch))
