"""Label the sampler's arrays for ArviZ."""

import numpy as np
import pymc as pm
import xarray as xr


def dims_of(model: pm.Model, name: str) -> tuple[str, ...]:
    return tuple(model.named_vars_to_dims.get(name, ()))


def labelled(
    model: pm.Model,
    values: dict[str, np.ndarray],
    lead: tuple[str, ...] = ("chain", "draw"),
    pooled: bool = False,
) -> xr.Dataset:
    """With `pooled`, an observed variable is labelled by the groups that its points were summed in."""
    variables = {}
    coords = dict(model.coords)
    for name, array in values.items():
        own = dims_of(model, name)
        if pooled and hasattr(model[name].tag, "pooled"):
            dim, labels = model[name].tag.pooled
            own = (dim,)
            coords[dim] = tuple(np.unique(labels))
        own += ("",) * array.ndim
        variables[name] = (
            (*lead, *(own[i] or f"{name}_dim_{i}" for i in range(array.ndim - len(lead)))),
            array,
        )
    dataset = xr.Dataset(variables)
    return dataset.assign_coords({d: np.array(coords.get(d) or range(n)) for d, n in dataset.sizes.items()})
