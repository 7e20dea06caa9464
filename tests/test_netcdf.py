"""What `write_netcdf` writes, xarray reads back as it was."""

import numpy as np
import xarray as xr

from bayesassess.netcdf import write_netcdf


def test_every_kind_of_variable_survives(tmp_path):
    data = xr.Dataset(
        {
            "numbers": (("draw", "stage"), [[1.5, np.nan], [2.0, 3.0]], {"units": "千尾"}),
            "diverging": ("draw", [True, False]),
            "single": ("draw", [0.5, 0.25], {}, {"dtype": "float32"}),
            "name": ("row", np.array([], dtype=str)),
            "count": 3,
        },
        {"stage": ["雄", "female"], "sex": ("stage", ["m", "f"])},
        {"version": 3, "about": "{}"},
    )
    tree = xr.DataTree.from_dict({"/": xr.Dataset(attrs={"caution": ""}), "draws": data})
    write_netcdf(tree, tmp_path / "tree.nc")
    found = xr.load_datatree(tmp_path / "tree.nc", engine="h5netcdf")
    xr.testing.assert_identical(found, tree)
    assert found["draws/single"].dtype == np.float32
    assert found["draws/diverging"].dtype == bool
