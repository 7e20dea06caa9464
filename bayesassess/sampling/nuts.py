"""Run nutpie, and read its draws as arrays."""

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np


class _Deferred(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(importlib.import_module(self.__name__), name)


@contextmanager
def _deferring(name: str) -> Iterator[None]:
    """A module that is imported inside is loaded only when it is first used."""
    stand_in = sys.modules.setdefault(name, _Deferred(name))
    try:
        yield
    finally:
        if isinstance(stand_in, _Deferred):
            del sys.modules[name]


# nutpie imports all of ArviZ, which takes longer than building a model, only to label a trace that we read raw.
with _deferring("arviz"):
    import nutpie
    from nutpie import compile_pymc


def run_nutpie(
    compiled: compile_pymc.CompiledPyMCModel,
    names: tuple[str, ...],
    meanwhile: Callable[[], object] = lambda: None,
    **options: object,
) -> dict[str, np.ndarray]:
    """The variables and statistics in `names`, by chain and draw after tuning."""
    import pyarrow

    sampler = nutpie.sample(compiled, blocking=False, return_raw_trace=True, **options)
    try:
        meanwhile()
        # nutpie's blocking call swallows Ctrl-C and returns part of a posterior.
        draws, statistics = sampler.wait().get_arrow_trace()
    except BaseException:
        sampler.cancel()
        raise

    def column(name: str, chain: int) -> np.ndarray:
        batch = draws[chain] if name in draws[chain].column_names else statistics[chain]
        values = pyarrow.array(batch.column(name))
        if hasattr(values, "flatten"):
            return values.flatten().to_numpy(False).reshape(batch.num_rows, -1)
        return values.to_numpy(False)

    return {
        name: np.array([column(name, chain)[~column("tuning", chain)] for chain in range(len(draws))])
        for name in names
    }
