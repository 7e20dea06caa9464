"""Assemble the PyMC model."""

import pymc as pm

from .arrays import Arrays
from .moulting import add_moulting_stock
from .observation import observe_catch, observe_indices
from .parts import Parts
from .process import fishing_mortality, natural_mortality, total_mortality
from .recruitment import population


def build(arrays: Arrays) -> pm.Model:
    # Transforms keep every parameter in its range, so run-time checks would only cost time.
    with pm.Model(coords=arrays.coords, check_bounds=False) as model:
        parts = Parts(arrays)
        if arrays.structure.steps:
            add_moulting_stock(parts)
        else:
            f, m = fishing_mortality(parts), natural_mortality(parts)
            numbers = population(parts, f, m, total_mortality(parts, f, m))
            observe_catch(parts, numbers, f, m)
            if parts.has("index_sd"):
                observe_indices(parts, numbers, f, m)
    return model
