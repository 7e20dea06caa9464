"""What is stored of each draw, in ArviZ's groups."""

from contextlib import suppress

import numpy as np
import pymc as pm
import xarray as xr

from .engine import Chains, Engine
from .labels import labelled
from .outputs import predictable

PREDICTIVE_DRAWS = 400
# Variables with more values a draw than this are kept in single precision.
SMALL = 100


def _observed(model: pm.Model) -> dict[str, np.ndarray]:
    values = {v.name: model.rvs_to_values[v] for v in model.observed_RVs}
    return {name: np.asarray(v.data if hasattr(v, "data") else v.eval()) for name, v in values.items()}


def _predictive(model: pm.Model, arguments: dict[str, np.ndarray], seed: int) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(seed)
    observed = _observed(model)
    made = {}
    for variable in predictable(model):
        own = [value for name, value in arguments.items() if name.rpartition(" ")[0] == variable.name]
        shape = own[0].shape[:2] + observed[variable.name].shape
        with suppress(NotImplementedError, ValueError):  # a user's distribution that cannot draw a batch
            by_point = (
                np.broadcast_to(x.reshape(x.shape + (1,) * (len(shape) - x.ndim)), shape) for x in own
            )
            made[variable.name] = variable.owner.op.rng_fn(rng, *by_point, shape)
    return made


def datatree(engine: Engine, chains: Chains, seed: int, most_bytes: int) -> xr.DataTree:
    """Return ArviZ's groups. Chains that would pass `most_bytes` are thinned evenly, at little cost to their ESS."""
    model = engine.model
    position = chains.position
    groups = ("posterior", "log_likelihood", "log_prior")
    each_draw = sum(
        4 * v.size if v[0, 0].size > SMALL else 8 * v.size
        for group in groups
        for v in engine.evaluate(group, position[:, :1]).values()
    )
    thinning = -(-each_draw * position.shape[1] // most_bytes)
    position, statistics = chains.thinned(thinning)
    datasets = {
        group: labelled(model, _compact(engine.evaluate(group, position)), pooled=group == "log_likelihood")
        for group in groups
    }
    step = -(-position.shape[0] * position.shape[1] // PREDICTIVE_DRAWS)
    predictive = labelled(
        model, _compact(_predictive(model, engine.evaluate("arguments", position[:, ::step]), seed))
    )
    datasets["posterior"].attrs["free_variables"] = [v.name for v in model.free_RVs]
    datasets["posterior"].attrs["thinning"] = thinning  # every so many draws were kept
    more = {
        "posterior_predictive": predictive.assign_coords(draw=np.arange(0, position.shape[1], step)),
        "sample_stats": labelled(model, statistics),
        "observed_data": labelled(model, _observed(model), ()),
    }
    return xr.DataTree.from_dict(datasets | more)


def _compact(values: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {name: v.astype(np.float32) if v[0, 0].size > SMALL else v for name, v in values.items()}
