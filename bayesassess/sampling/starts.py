"""Where the chains start."""

import functools

import numpy as np
import pymc as pm
from pytensor.tensor import TensorVariable

from .labels import dims_of


def starts_of(model: pm.Model) -> dict[TensorVariable, np.ndarray]:
    """Return the unconstrained values: each variable's `tag.start` or, for one that a user added, PyMC's own choice."""
    own = functools.cache(model.initial_point)  # slow, since it compiles
    starts = {}
    for variable in model.free_RVs:
        value = model.rvs_to_values[variable]
        if hasattr(variable.tag, "start"):
            shape = [len(model.coords[dim]) for dim in dims_of(model, variable.name)]
            starts[value] = np.broadcast_to(variable.tag.start, shape)
        else:
            starts[value] = own()[value.name]
    return starts
