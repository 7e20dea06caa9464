"""Write a DataTree as a netCDF-4 file, which is an HDF5 file whose dimensions are "dimension scales".

A fit has over a hundred small variables. `DataTree.to_netcdf` looks every dimension up again for each of them, which
takes ten times as long as writing them. So xarray encodes the variables, and h5py writes them.
"""

from collections.abc import Hashable, Mapping
from pathlib import Path

import h5py
import numpy as np
import xarray as xr
from xarray import conventions

# netCDF knows a dimension that has no labels by this name.
_NO_LABELS = "This is a netCDF dimension but not a netCDF variable."


def _write_attributes(target: h5py.HLObject, attributes: Mapping[Hashable, object]) -> None:
    for name, value in attributes.items():
        target.attrs[str(name)] = value


def _write_variable(group: h5py.Group, name: Hashable, variable: xr.Variable) -> h5py.Dataset:
    values = variable.values
    if values.dtype.kind in "OUT":
        values = values.astype(object).astype(h5py.string_dtype())
    dataset = group.create_dataset(str(name), data=values)
    _write_attributes(dataset, variable.attrs)
    return dataset


def _write_group(group: h5py.Group, data: xr.Dataset) -> None:
    variables, attributes = conventions.cf_encoder(*conventions.encode_dataset_coordinates(data))
    _write_attributes(group, attributes)

    scales = {}
    for dimension, size in data.sizes.items():
        if dimension in variables:
            scales[dimension] = _write_variable(group, dimension, variables.pop(dimension))
            scales[dimension].make_scale(str(dimension))
        else:
            scales[dimension] = group.create_dataset(str(dimension), (size,), np.float32)
            scales[dimension].make_scale(f"{_NO_LABELS}{size:10}")

    for name, variable in variables.items():
        dataset = _write_variable(group, name, variable)
        for axis, dimension in zip(dataset.dims, variable.dims, strict=True):
            axis.attach_scale(scales[dimension])


def write_netcdf(tree: xr.DataTree, path: Path) -> None:
    """Write every group of a tree, with its variables in their order."""
    with h5py.File(path, "w", track_order=True) as file:
        for node in tree.subtree:
            group = file if node.is_root else file.create_group(node.path, track_order=True)
            _write_group(group, node.to_dataset(inherit=False))
