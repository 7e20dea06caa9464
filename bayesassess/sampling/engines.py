"""Two ways to hand a PyMC model to nutpie: on a tape, or compiled by PyTensor. Both give the same posterior."""

import os
from collections.abc import Callable
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import nutpie
import pandas as pd
import pymc as pm
import xarray as xr
from nutpie.compile_pymc import CompiledPyMCModel

from .labels import labelled
from .starts import starts_of
from .tape import machine
from .tape.recorder import Tape
from .tape.translate import Unsupported, record

JITTER = 0.3
STATISTICS = [
    "diverging",
    "energy",
    "logp",
    "depth",
    "n_steps",
    "step_size",
    "maxdepth_reached",
    "mean_tree_accept",
]
Groups = dict[str, dict[str, np.ndarray]]


class Chains(NamedTuple):
    """Arrays that start with chain and draw."""

    stored: dict[str, np.ndarray]
    statistics: dict[str, np.ndarray]

    def then(self, more: "Chains") -> "Chains":
        return Chains(
            *({k: np.concatenate([a[k], b[k]], axis=1) for k in a} for a, b in zip(self, more, strict=True))
        )


class CompiledEngine:
    """The plain route: nutpie compiles the model through PyTensor."""

    def __init__(self, model: pm.Model) -> None:
        self.model, self.with_prior = model, [v for v in model.free_RVs if not hasattr(v.tag, "is_state")]
        self.compiled = self._compile()

    def _compile(self) -> CompiledPyMCModel:
        return nutpie.compile_pymc_model(self.model)

    def run(self, **options: object) -> Chains:
        sampler = nutpie.sample(self.compiled, blocking=False, save_warmup=False, **options)
        try:
            # nutpie's blocking call swallows Ctrl-C and returns part of a posterior.
            trace = sampler.wait()
        except BaseException:
            sampler.cancel()
            raise
        stored = {name: values.values for name, values in trace["posterior"].data_vars.items()}
        return Chains(stored, {name: trace["sample_stats"][name].values for name in STATISTICS})

    def free_values(self, chains: Chains) -> dict[str, np.ndarray]:
        return {v.name: chains.stored[v.name] for v in self.model.free_RVs}

    def groups(self, chains: Chains) -> Groups:
        posterior = {v.name: chains.stored[v.name] for v in self.model.free_RVs + self.model.deterministics}
        tree = xr.DataTree.from_dict({"posterior": labelled(self.model, posterior)})
        shared = {"model": self.model, "progressbar": False, "extend_inferencedata": False}
        found = {
            "log_likelihood": pm.compute_log_likelihood(tree, **shared),
            "log_prior": pm.stats.compute_log_prior(
                tree, var_names=[v.name for v in self.with_prior], **shared
            ),
        }
        return {"posterior": posterior} | {
            k: {n: v.values for n, v in g.data_vars.items()} for k, g in found.items()
        }


class TapeEngine(CompiledEngine):
    """Records the model on a tape, which nutpie runs through its own C interface for PyMC models."""

    def _compile(self) -> CompiledPyMCModel:
        model = self.model
        start = starts_of(model)
        self.named = {
            "posterior": model.free_RVs + model.deterministics,
            "log_likelihood": model.observed_RVs,
            "log_prior": self.with_prior,
        }
        outputs = [model.logp(), *model.replace_rvs_by_values(self.named["posterior"])]
        outputs += model.logp(model.observed_RVs + self.with_prior, jacobian=False, sum=False)
        recorder, values = record({k: v.shape for k, v in start.items()}, outputs, model.check_bounds)
        self.density, self.results = recorder.finish(values[:1]), recorder.finish(values[1:])
        self.free = recorder.finish(values[1 : 1 + len(model.free_RVs)])
        self.start = centre = np.concatenate([v.ravel() for v in start.values()])
        logp, copy = machine.entry_points()
        size = len(centre)
        return CompiledPyMCModel(
            compiled_logp_func=SimpleNamespace(address=logp.address),
            compiled_expand_func=SimpleNamespace(address=copy.address),
            initial_point_func=lambda seed: (
                centre + np.random.default_rng(seed).uniform(-JITTER, JITTER, size)
            ),
            user_data=self.density.words,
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

    def _evaluate(self, tape: Tape, chains: Chains) -> list[np.ndarray]:
        position = chains.stored["position"]
        values = tape.evaluate(position.reshape(-1, position.shape[-1]))
        return [value.reshape(position.shape[:2] + value.shape[1:]) for value in values]

    def free_values(self, chains: Chains) -> dict[str, np.ndarray]:
        return dict(
            zip((v.name for v in self.model.free_RVs), self._evaluate(self.free, chains), strict=True)
        )

    def groups(self, chains: Chains) -> Groups:
        values = iter(self._evaluate(self.results, chains))
        return {group: {v.name: next(values) for v in variables} for group, variables in self.named.items()}


def engine_for(model: pm.Model, announce: Callable[[str], None]) -> CompiledEngine:
    if os.environ.get("BAYESASSESS_ENGINE") != "pytensor":
        try:
            return TapeEngine(model)
        # The last two are what a change in PyTensor's or nutpie's internals would raise.
        except (Unsupported, TypeError, AttributeError) as reason:
            announce(f"The quick route cannot take this model ({reason}).")
    announce("Compiling with PyTensor, which takes a minute or more")
    return CompiledEngine(model)
