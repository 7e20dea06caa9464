"""From a model to its posterior. PyMC is imported only when it is needed."""

import sys
from typing import TYPE_CHECKING

from .convergence import DRAFT, FINAL
from .errors import MethodError, require
from .fit import Fit, by_draw
from .inputs.limits import MAX_DRAWN_VALUES
from .inputs.model import Model
from .inputs.processes import estimates_m, has_survival_effect
from .inputs.variants import variant
from .messages import message, worded
from .timing import Stopwatch

if TYPE_CHECKING:
    import pymc as pm

MOST_BYTES = 80_000_000  # of the sampler's draws, which keeps fit.nc under 100 MB
CHANGED_GRAPH = message("changed_graph")
QUICK = {"tune": 250, "draws": 250, "max_attempts": 2}


def _thin(model: Model) -> int:
    """Return the moves for each kept draw. The less the data say of mortality, the slower the stock's level mixes."""
    if model.settings.sampler.thin:
        return model.settings.sampler.thin
    if has_survival_effect(model):
        return 2
    return 4 if estimates_m(model) else 1


def build_pymc(model: Model) -> "pm.Model":
    """Return the PyMC model itself: to read, to draw predictions from, or to add to and pass to `sample`.

    Parameters
    ----------
    model : Model
        The result of `load_model`.

    Returns
    -------
    pymc.Model
        Its `numbers` are thousands, and its `ssb` tonnes.

    Examples
    --------
    >>> import bayesassess as ba
    >>> graph = ba.build_pymc(ba.load_model("round_herring"))
    >>> [variable.name for variable in graph.observed_RVs]
    ['log_landings', 'log_composition']
    """
    require("build_pymc", model, Model)
    return model.life_cycle.build(model)


def sample(
    model: Model,
    seed: int = 1,
    *,
    quick: bool = False,
    progress: bool = True,
    cores: int | None = None,
    pymc_model: "pm.Model | None" = None,
    lang: str = "en",
) -> Fit:
    """Fit the state-space model. Check `Fit.converged` before using the result.

    Parameters
    ----------
    model : Model
        The result of `load_model`.
    seed : int
        The same seed gives the same draws, on any number of cores.
    quick : bool
        If true, the chains are short, and the fit is judged by the draft standard and marked as a draft.
    progress : bool
        If true, each stage is announced on the standard error stream.
    cores : int, optional
        The number of chains that run at once. By default every core is used.
    pymc_model : pymc.Model, optional
        The result of `build_pymc(model)`, with your own terms added.
    lang : str
        The language of the announcements: "en" or "ja".

    Returns
    -------
    Fit
        The posterior. Its `idata` opens in ArviZ.

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.sample(ba.load_model("flying_squid"), quick=True, progress=False)
    >>> fit.method, fit.n_draws
    ('bayesian', 1000)
    """
    require("sample", model, Model)

    def say(text: str) -> None:
        if progress:
            print(worded(text, lang), file=sys.stderr, flush=True)

    if quick:
        shorter = {key: min(most, getattr(model.settings.sampler, key)) for key, most in QUICK.items()}
        model = variant(model, sampler=shorter)
    life_cycle = model.life_cycle
    notes = life_cycle.assumptions(model)
    if pymc_model is not None:
        notes.append(CHANGED_GRAPH)
    plan = model.settings.sampler
    most_draws = MAX_DRAWN_VALUES // (model.stock.catch.size * plan.chains)

    say(message("compiling"))
    watch = Stopwatch()
    with watch("import"):
        from .sampling.attempts import Effort, until_converged
        from .sampling.engines import engine_for
        from .sampling.results import datatree
    with watch("compile"):
        engine = engine_for(pymc_model or life_cycle.build(model), say, changed=pymc_model is not None)
    with watch("sample"):
        effort = Effort(**plan.model_dump() | {"thin": _thin(model)}, standard=DRAFT if quick else FINAL)
        try:
            chains, convergence = until_converged(
                engine, effort, most_draws, seed, say, cores=cores, progress_bar=progress
            )
        except RuntimeError as error:
            failure = message("sampler_failed", reason=str(error).splitlines()[0])
            raise MethodError.at(model.origin, "", failure) from error
    with watch("posterior"):
        idata = datatree(engine, chains, seed, MOST_BYTES)
        draws = life_cycle.draws(model, by_draw(idata["posterior"].to_dataset()))
    say(convergence.verdict)
    return Fit(
        model, "bayesian", draws, convergence, idata, (*notes, *engine.notes), seed, quick, dict(watch)
    )
