"""From a model to its posterior. PyMC is imported only when it is needed."""

import sys
from typing import TYPE_CHECKING

from .convergence import DRAFT, FINAL
from .errors import MethodError
from .fit import Fit, by_draw
from .inputs.limits import MAX_DRAWN_VALUES
from .inputs.model import Model
from .timing import Stopwatch

if TYPE_CHECKING:
    import pymc as pm

MOST_BYTES = 80_000_000  # of the sampler's draws, which keeps fit.nc under 100 MB
CHANGED_GRAPH = "The PyMC model was changed in Python, and the settings do not record how."
QUICK = {"tune": 250, "draws": 250, "max_attempts": 2}


def build_pymc(model: Model) -> "pm.Model":
    """The PyMC model itself: to read, to draw predictions from, or to add to and pass to `sample`."""
    return model.life_cycle.build(model)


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
        Short chains, judged by the draft standard and marked as a draft.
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
    watch, plan, life_cycle = Stopwatch(), model.settings.sampler, model.life_cycle
    notes = life_cycle.assumptions(model) + ([] if pymc_model is None else [CHANGED_GRAPH])
    say("Compiling the model")
    with watch("import"):
        from .sampling.attempts import Effort, until_converged
        from .sampling.engines import engine_for
        from .sampling.results import datatree
    with watch("compile"):
        engine = engine_for(pymc_model or life_cycle.build(model), say, changed=pymc_model is not None)
    with watch("sample"):
        most_draws = MAX_DRAWN_VALUES // (model.stock.catch.size * plan.chains)
        effort = Effort(**plan.model_dump(), standard=DRAFT if quick else FINAL)
        try:
            chains, verdict = until_converged(
                engine, effort, most_draws, seed, say, cores=cores, progress_bar=progress
            )
        except RuntimeError as error:
            problem = f"the sampler failed ({str(error).splitlines()[0]})"
            raise MethodError.at(
                model.origin, "", problem, "Check the units and any priors that you set"
            ) from error
    with watch("posterior"):
        tree = datatree(engine, chains, seed, MOST_BYTES)
        draws = life_cycle.draws(model, by_draw(tree["posterior"].to_dataset()))
    say(str(verdict))
    return Fit(model, "bayesian", draws, verdict, tree, tuple(notes), seed, quick, dict(watch))
