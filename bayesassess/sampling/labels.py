"""Label the sampler's arrays for ArviZ."""

import numpy as np
import pymc as pm
import xarray as xr


def dims_of(model: pm.Model, name: str) -> tuple[str, ...]:
    return tuple(model.named_vars_to_dims.get(name, ()))


def labelled(
    model: pm.Model, values: dict[str, np.ndarray], lead: tuple[str, ...] = ("chain", "draw")
) -> xr.Dataset:
    dataset = xr.Dataset()
    for name, array in values.items():
        own = dims_of(model, name) + (None,) * array.ndim
        dataset[name] = (
            (*lead, *(own[i] or f"{name}_dim_{i}" for i in range(array.ndim - len(lead)))),
            array,
        )
    return dataset.assign_coords(
        {d: np.array(model.coords.get(d) or range(n)) for d, n in dataset.sizes.items()}
    )
