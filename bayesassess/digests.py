"""Short digests that tell whether stored work is still that of this code, model or fit."""

import functools
import hashlib
from pathlib import Path

import numpy as np

from .fit import Fit
from .inputs.model import Model

_FITTING_TABLES = {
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


@functools.cache
def code_digest() -> str:
    """Return a digest of the package's source, the same on every platform. It cannot change within a process."""
    paths = sorted(Path(__file__).parent.rglob("*.py"), key=Path.as_posix)
    source = b"".join(path.read_bytes() for path in paths)
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()


def fingerprint(model: Model, *more: object) -> str:
    """Return a digest of everything that a fit depends on. Few of the settings for advice are among that."""
    settings = model.settings.model_dump_json(include=_FITTING_TABLES)
    from_advice = (model.settings.projection.f_current_years,)
    digest = hashlib.sha256(repr((code_digest(), settings, from_advice, more)).encode())
    for values in model.stock.to_dataset().variables.values():
        array = np.asarray(values)
        digest.update(repr(array.tolist()).encode() if array.dtype.kind in "OUT" else array.tobytes())
    return digest.hexdigest()[:20]


def draws_digest(fit: Fit) -> str:
    """Return a digest of a fit's draws."""
    values = fit.draws["numbers" if "numbers" in fit.draws else "index"].values
    return hashlib.sha256(values.tobytes()).hexdigest()[:20]
