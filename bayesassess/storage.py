"""Save a fit as one netCDF file, and load it. The file holds arrays and JSON only, so loading runs no code."""

import functools
import hashlib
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
from .errors import InputError
from .fit import Fit, by_draw
from .inputs.model import Model
from .inputs.settings.model_file import validate
from .inputs.settings.section import Keys
from .life_cycle import LifeCycle
from .messages import from_json, to_json

# Raise this when the layout changes, and add a migration in `read_fit` with a test on tests/fixtures.
FORMAT_VERSION = 3
_FITTING_KEYS = {
    "life_cycle",
    "data",
    "index",
    "recruitment",
    "process",
    "priors",
    "sampler",
    "vpa",
    "stages",
}
_OWN_GROUPS = ("stock", "draws")
_LARGE = ("numbers", "F")  # left out of `draws` where the posterior has the same values


@functools.cache
def code_digest() -> str:
    """Of the package's source, so that results stored by other code are not taken for this code's."""
    paths = sorted(Path(__file__).parent.rglob("*.py"), key=Path.as_posix)
    source = b"".join(path.read_bytes() for path in paths)
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()


def fingerprint(model: Model, *more: object) -> str:
    """A digest of everything that a fit depends on. Of the settings for advice, only the years of current F count."""
    settings = model.settings.model_dump_json(include=_FITTING_KEYS)
    digest = hashlib.sha256(
        repr((code_digest(), settings, model.settings.projection.f_current_years, more)).encode()
    )
    for values in model.stock.to_dataset().variables.values():
        array = np.asarray(values)
        digest.update(repr(array.tolist()).encode() if array.dtype.kind in "OUT" else array.tobytes())
    return digest.hexdigest()[:20]


def draws_digest(fit: Fit) -> str:
    return hashlib.sha256(
        fit.draws["numbers" if "numbers" in fit.draws else "index"].values.tobytes()
    ).hexdigest()[:20]


def _from_posterior(posterior: xr.Dataset, draws: xr.Dataset, name: str) -> np.ndarray:
    return by_draw(posterior[[name]])[name].values[:, : draws.sizes["year"]]


def _without_copies(fit: Fit) -> xr.Dataset:
    draws = fit.draws
    if "age" in draws.dims:
        given = given_biology(fit.model, draws["m_multiplier"].values)
        draws = draws.drop_vars([k for k in given if k in draws and draws[k].variable.equals(given[k])])
    if fit.idata is None:
        return draws
    posterior = fit.idata["posterior"].to_dataset()
    copies = [k for k in _LARGE if np.array_equal(_from_posterior(posterior, fit.draws, k), fit.draws[k])]
    kept = draws.drop_vars(copies).copy()
    for name in set(_LARGE) - set(copies):
        if np.array_equal(kept[name].values.astype(np.float32), kept[name]):
            kept[name].encoding["dtype"] = "float32"
    return kept


def _with_copies(tree: xr.DataTree, model: Model) -> xr.Dataset:
    draws = tree["draws"].to_dataset()
    if "age" in draws.dims:
        given = given_biology(model, draws["m_multiplier"].values)
        draws = draws.assign({name: values for name, values in given.items() if name not in draws})
    for name in _LARGE:
        if name in draws:
            draws[name] = draws[name].astype(float)
        elif "posterior" in tree.children:
            posterior = tree["posterior"].to_dataset()
            draws[name] = (posterior[name].dims[1:], _from_posterior(posterior, draws, name))
    return draws


def _as_json(tables: Mapping[str, pd.DataFrame]) -> dict[str, object]:
    return {name: table.to_dict("split") for name, table in tables.items()}


def _from_json(stored: Mapping[str, Keys]) -> dict[str, pd.DataFrame]:
    return {name: pd.DataFrame(**parts) for name, parts in stored.items()}


def _write_netcdf(tree: xr.DataTree, path: Path) -> None:
    """As `to_netcdf`, which would import Dask wherever that is installed, and take twice as long."""
    import h5netcdf

    with h5netcdf.File(path, "w") as file:
        for node in tree.subtree:
            store = xr.backends.H5NetCDFStore(file, group=None if node.is_root else node.name, mode="w")
            node.to_dataset(inherit=False).dump_to_store(store)


def save_fit(fit: Fit, path: str | Path) -> None:
    """Write a file that `load_fit` and ArviZ both open. An existing file is replaced whole or not at all."""
    path, model = Path(path), fit.model
    groups = {name: node.to_dataset() for name, node in fit.idata.children.items()} if fit.idata else {}
    tree = xr.DataTree.from_dict(groups | {"stock": model.stock.to_dataset(), "draws": _without_copies(fit)})
    about = {
        "settings": model.settings.model_dump(mode="json", exclude_none=True),
        "data_notes": to_json(model.data_notes),
        "notes": to_json(fit.notes),
        "stated": model.stated,
        "input_hashes": dict(model.input_hashes),
        "convergence": asdict(fit.convergence) | {"problems": to_json(fit.convergence.problems)},
        "seconds": dict(fit.seconds),
        "tables": _as_json(fit.tables),
        "shown": _as_json(model.shown),
    } | {name: getattr(fit, name) for name in ("method", "seed", "draft")}
    tree.attrs = {
        "format_version": FORMAT_VERSION,
        "bayesassess_version": version("bayesassess"),
        "converged": int(fit.converged),
        "caution": ", ".join(fit.cautions),
        "about": json.dumps(about),
    }
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _write_netcdf(tree, partial)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def read_fit(path: str | Path, life_cycles: Mapping[str, LifeCycle]) -> Fit:
    path = Path(path) / "fit.nc" if Path(path).is_dir() else Path(path)
    if not path.is_file():
        raise InputError.at(path, "", "no such file", "Give the folder that `bayesassess run` wrote")
    try:
        tree = xr.load_datatree(path, engine="h5netcdf")
        if (found := int(tree.attrs["format_version"])) > FORMAT_VERSION:
            problem = f"has format version {found}, and this release reads up to {FORMAT_VERSION}"
            raise InputError.at(path, "", problem, "Upgrade bayesassess")
        about = json.loads(tree.attrs["about"])
        settings = validate(about["settings"], path)
        life_cycle = life_cycles[settings.life_cycle]
        stock = life_cycle.stock_type.from_dataset(tree["stock"].to_dataset())
        model = Model(
            settings,
            stock,
            life_cycle,
            tuple(from_json(about["data_notes"])),
            about["input_hashes"],
            str(path),
            stated=about.get("stated", {}),
            shown=_from_json(about.get("shown", {})),
        )
        if found == 1 and about["method"] in ("bayesian", "mixture"):
            model = model.life_cycle.as_in_format_1(model)
        convergence = Convergence(
            **about["convergence"] | {"problems": tuple(from_json(about["convergence"]["problems"]))}
        )
        sampled = {name: node.to_dataset() for name, node in tree.children.items() if name not in _OWN_GROUPS}
        idata, draws = xr.DataTree.from_dict(sampled) if sampled else None, _with_copies(tree, model)
        notes = tuple(from_json(about["notes"]))
        return Fit(
            model,
            about["method"],
            draws,
            convergence,
            idata,
            notes,
            about["seed"],
            about["draft"],
            about["seconds"],
            _from_json(about.get("tables", {})),
        )
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError.at(
            path, "", "is damaged, or is not a bayesassess fit", "Run the model again"
        ) from error
