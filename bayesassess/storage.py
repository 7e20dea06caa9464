"""Save a fit as one netCDF file, and load it. The file holds arrays and JSON only, so loading runs no code."""

import json
import os
import uuid
from collections.abc import Mapping
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from .convergence import Convergence
from .draws import given_biology
from .errors import InputError, require
from .fit import Fit, by_draw
from .inputs.model import Model
from .inputs.settings.migration import migrated_keys
from .inputs.settings.model_file import validate
from .inputs.settings.section import Keys
from .life_cycle import LifeCycle
from .messages import from_json, message, to_json
from .netcdf import write_netcdf

# Raise this when the layout or the model's defaults change, and add a migration with a test on tests/fixtures.
FORMAT_VERSION = 3
_OWN_GROUPS = ("stock", "draws")
# These are left out of `draws` where the posterior has the same values.
_LARGE = ("numbers", "F")


def _from_posterior(posterior: xr.Dataset, name: str, n_years: int) -> np.ndarray:
    return by_draw(posterior[[name]])[name].values[:, :n_years]


def _biology_from_stock(model: Model, draws: xr.Dataset) -> dict[str, xr.Variable]:
    return given_biology(model, draws["m_multiplier"].values) if "age" in draws.dims else {}


def _without_copies(fit: Fit) -> xr.Dataset:
    """Return the draws without what `_with_copies` can restore from the file's other groups."""
    draws = fit.draws.copy()
    for name, values in _biology_from_stock(fit.model, draws).items():
        if name in draws and draws[name].variable.equals(values):
            del draws[name]
    if fit.idata is None:
        return draws
    posterior = fit.idata["posterior"].to_dataset()
    for name in _LARGE:
        if np.array_equal(_from_posterior(posterior, name, draws.sizes["year"]), draws[name]):
            del draws[name]
        elif np.array_equal(draws[name].values.astype(np.float32), draws[name]):
            draws[name].encoding["dtype"] = "float32"
    return draws


def _with_copies(tree: xr.DataTree, model: Model) -> xr.Dataset:
    draws = tree["draws"].to_dataset()
    biology = _biology_from_stock(model, draws)
    draws = draws.assign({name: values for name, values in biology.items() if name not in draws})
    for name in _LARGE:
        if name in draws:
            draws[name] = draws[name].astype(float)
        elif "posterior" in tree.children:
            posterior = tree["posterior"].to_dataset()
            draws[name] = (posterior[name].dims[1:], _from_posterior(posterior, name, draws.sizes["year"]))
    return draws


def _tables_to_json(tables: Mapping[str, pd.DataFrame]) -> dict[str, object]:
    return {name: table.to_dict("split") for name, table in tables.items()}


def _tables_from_json(stored: Mapping[str, Keys]) -> dict[str, pd.DataFrame]:
    return {name: pd.DataFrame(**parts) for name, parts in stored.items()}


def _about(fit: Fit) -> Keys:
    """Return all of a fit that is not an array."""
    model = fit.model
    return {
        "settings": model.settings.model_dump(mode="json", exclude_none=True),
        "stated": model.stated,
        "data_notes": to_json(model.data_notes),
        "input_hashes": dict(model.input_hashes),
        "shown": _tables_to_json(model.shown),
        "method": fit.method,
        "notes": to_json(fit.notes),
        "convergence": asdict(fit.convergence) | {"problems": to_json(fit.convergence.problems)},
        "seed": fit.seed,
        "draft": fit.draft,
        "seconds": dict(fit.seconds),
        "tables": _tables_to_json(fit.tables),
    }


def save_fit(fit: Fit, path: str | Path) -> None:
    """Write a fit as one file, which `load_fit` and ArviZ both open.

    Parameters
    ----------
    fit : Fit
        The result of `sample`, `fit_deterministic` or `mix`.
    path : str or Path
        The file, usually named `fit.nc`. An existing file is replaced whole or not at all.

    Examples
    --------
    >>> import tempfile
    >>> import bayesassess as ba
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ba.save_fit(ba.fit_deterministic(ba.load_model("round_herring")), f"{folder}/fit.nc")
    ...     print(ba.load_fit(folder).method)
    deterministic
    """
    require("save_fit", fit, Fit)
    require("save_fit", path, str, os.PathLike)
    path = Path(path)
    groups = {name: node.to_dataset() for name, node in fit.idata.children.items()} if fit.idata else {}
    groups |= {"stock": fit.model.stock.to_dataset(), "draws": _without_copies(fit)}
    tree = xr.DataTree.from_dict(groups)
    tree.attrs = {
        "format_version": FORMAT_VERSION,
        "bayesassess_version": fit.release or version("bayesassess"),
        "converged": int(fit.converged),
        "caution": ", ".join(fit.cautions),
        "about": json.dumps(_about(fit)),
    }
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_netcdf(tree, partial)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _stored_model(tree: xr.DataTree, about: Keys, path: Path, life_cycles: Mapping[str, LifeCycle]) -> Model:
    found = tree.attrs["format_version"]
    keys = about["settings"] if found >= 3 else migrated_keys(about["settings"], tree["stock"].to_dataset())
    settings = validate(keys, path)
    life_cycle = life_cycles[settings.life_cycle]
    model = Model(
        settings=settings,
        stock=life_cycle.stock_type.from_dataset(tree["stock"].to_dataset()),
        life_cycle=life_cycle,
        data_notes=tuple(from_json(about["data_notes"])),
        input_hashes=about["input_hashes"],
        origin=str(path),
        stated=about.get("stated", {}),
        shown=_tables_from_json(about.get("shown", {})),
    )
    if found == 1 and about["method"] in ("bayesian", "mixture"):
        model = life_cycle.as_in_format_1(model)
    return model


def _stored_fit(tree: xr.DataTree, path: Path, life_cycles: Mapping[str, LifeCycle]) -> Fit:
    found = int(tree.attrs["format_version"])
    if found > FORMAT_VERSION:
        raise InputError.at(path, "", message("fit_is_newer", found=found, known=FORMAT_VERSION))
    about = json.loads(tree.attrs["about"])
    model = _stored_model(tree, about, path, life_cycles)
    problems = tuple(from_json(about["convergence"]["problems"]))
    sampled = {name: node.to_dataset() for name, node in tree.children.items() if name not in _OWN_GROUPS}
    return Fit(
        model=model,
        method=about["method"],
        draws=_with_copies(tree, model),
        convergence=Convergence(**about["convergence"] | {"problems": problems}),
        idata=xr.DataTree.from_dict(sampled) if sampled else None,
        notes=tuple(from_json(about["notes"])),
        seed=about["seed"],
        draft=about["draft"],
        seconds=about["seconds"],
        tables=_tables_from_json(about.get("tables", {})),
        release=str(tree.attrs.get("bayesassess_version", "")),
    )


def read_fit(path: str | Path, life_cycles: Mapping[str, LifeCycle]) -> Fit:
    """Return the fit in a file, or in a folder's fit.nc, of this format or any earlier one."""
    path = Path(path) / "fit.nc" if Path(path).is_dir() else Path(path)
    if not path.is_file():
        raise InputError.at(path, "", message("no_saved_fit"))
    try:
        return _stored_fit(xr.load_datatree(path, engine="h5netcdf"), path, life_cycles)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError.at(path, "", message("fit_is_damaged")) from error
