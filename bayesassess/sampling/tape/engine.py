"""Run a tape through nutpie's own C interface for PyMC models."""

import functools
import inspect
import re
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor
from threadpoolctl import threadpool_limits

from ..engine import JITTER, STATISTICS, Chains, Engine
from ..metric import MOST_DIMENSIONS, Metric, curvature_metric
from ..nuts import compile_pymc, run_nutpie
from ..starts import starts_of
from . import machine
from .assembly import assemble
from .fusion import fused_total
from .recorder import Slots
from .translate import Unsupported, record


def _check_signatures() -> None:
    """Calling with another signature than nutpie's would crash, so compare with those that it states."""
    names = r"numba\.types\.(\w+)"
    for maker, ours in (
        (compile_pymc._make_c_logp_func, "int64 uint64" + 3 * " CPointer double" + " voidptr"),
        (compile_pymc._make_c_expand_func, "int64 uint64 uint64" + 2 * " CPointer double" + " voidptr"),
    ):
        if re.findall(names, inspect.getsource(maker)) != ours.split():
            raise Unsupported("nutpie's C interface has changed")


class TapeEngine(Engine):
    def __init__(self, model: pm.Model) -> None:
        super().__init__(model)
        _check_signatures()
        starts = starts_of(model)
        wanted = [output for group in self.outputs.values() for output in group.values()]
        recorder, values = record({k: v.shape for k, v in starts.items()}, wanted, model.check_bounds)
        left = iter(values)
        recorded = {name: [next(left) for _ in group] for name, group in self.outputs.items()}
        total = fused_total(recorder, Slots(recorder.slots(recorded["density"][0])))
        self.density = assemble(recorder, [total]).with_workspaces()
        self.tape = functools.cache(lambda group: assemble(recorder, recorded[group]))
        self.start = np.concatenate([v.ravel() for v in starts.values()])
        self.metric = Metric.plain(len(self.start))
        self._compiled()._make_model(None)  # fail now, while there is another route

    def check(self) -> None:
        """Compare the density and its gradient with PyMC's own, at one point."""
        model = self.model
        starts = starts_of(self.model)
        x = self.start + np.random.default_rng(0).uniform(-JITTER, JITTER, len(self.start))
        parts = np.split(x, np.cumsum([v.size for v in starts.values()])[:-1])
        point = {
            value.name: part.reshape(v.shape) for (value, v), part in zip(starts.items(), parts, strict=True)
        }
        uncompiled = pytensor.compile.Mode(linker="py", optimizer=None)
        # `dlogp` would merge sums into one with more terms than PyTensor can add up uncompiled.
        logp = model.logp()
        gradient = pm.pytensorf.gradient(logp, model.value_vars)
        with np.errstate(all="ignore"):
            theirs = model.compile_fn([logp, gradient], inputs=model.value_vars, mode=uncompiled)(point)
        ours = self.density.evaluate(x[None])[0][0], self.density.gradients(x[None])[0]
        # Uncompiled, PyTensor's own gradient can overflow where the tape's does not.
        if not all(
            (np.isclose(a, b, rtol=1e-6, atol=1e-6) | np.isnan(b)).all()
            for a, b in zip(ours, theirs, strict=True)
        ):
            raise Unsupported("its density differs from PyMC's")

    def _compiled(self) -> compile_pymc.CompiledPyMCModel:
        logp, store, _ = machine.entry_points()
        size = len(self.start)
        metric = self.metric
        return compile_pymc.CompiledPyMCModel(
            compiled_logp_func=SimpleNamespace(address=logp.address),
            compiled_expand_func=SimpleNamespace(address=store.address),
            initial_point_func=lambda seed: metric.coordinates(
                self.start + np.random.default_rng(seed).uniform(-JITTER, JITTER, size)
            ),
            user_data=self.density.under(metric).words,
            n_expanded=size,
            shape_info=(["position"], [slice(0, size)], [(size,)]),
            dims={"position": ("coordinate",)},
            _n_dim=size,
            _shapes={"position": (size,)},
            _coords={"coordinate": pd.RangeIndex(size)},
            shared_data={},
            shared_var_keys={},
            logp_func=None,
            expand_func=None,
        )

    def run(self, **options: Any) -> Chains:
        found = run_nutpie(self._compiled(), ("position", *STATISTICS), **options)
        return Chains(found.pop("position"), found)

    @property
    def learns(self) -> bool:
        return len(self.start) <= MOST_DIMENSIONS

    def learn_from(self, chains: Chains) -> None:
        with threadpool_limits(1):  # else the draws would depend on the number of cores
            draws = chains.position.reshape(-1, len(self.start))
            found = curvature_metric(self.density.gradients, draws)
        self.metric = found or self.metric

    def _values(self, group: str, points: np.ndarray) -> list[np.ndarray]:
        return self.tape(group).evaluate(points)
