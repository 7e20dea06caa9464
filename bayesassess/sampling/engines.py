"""Choose how nutpie runs a model: on the tape if it can, else compiled by PyTensor. Both give the same posterior."""

import functools
import os
from collections.abc import Callable
from typing import Any

import numpy as np
import pymc as pm

from ..errors import InputError
from ..messages import message
from .engine import STATISTICS, Chains, Engine
from .nuts import compile_pymc, run_nutpie


class CompiledEngine(Engine):
    """The plain route, through the libraries' public interfaces alone."""

    def __init__(self, model: pm.Model) -> None:
        super().__init__(model)
        self.compiled = compile_pymc.compile_pymc_model(model)
        self.functions = functools.cache(self._function)

    def run(self, **options: Any) -> Chains:
        found = run_nutpie(
            self.compiled, ("unconstrained_draw", *STATISTICS), store_unconstrained=True, **options
        )
        return Chains(found.pop("unconstrained_draw"), found)

    def _function(self, group: str) -> Callable[[np.ndarray], list[np.ndarray]]:
        model = self.model
        outputs, flat = pm.pytensorf.join_nonshared_inputs(
            model.initial_point(), list(self.outputs[group].values()), model.value_vars
        )
        return pm.pytensorf.compile([flat], outputs, on_unused_input="ignore")

    def _values(self, group: str, points: np.ndarray) -> list[np.ndarray]:
        return [np.array(column) for column in zip(*map(self.functions(group), points), strict=True)]


def engine_for(model: pm.Model, announce: Callable[[str], None], changed: bool = False) -> Engine:
    """A `changed` model has a user's own terms, so its tape is checked against PyMC before it is trusted."""
    for variable in model.discrete_value_vars:
        raise InputError.at(
            "pymc_model", message("place_variable", name=variable.name), message("variable_is_discrete")
        )
    notes: list[str] = []
    if os.environ.get("BAYESASSESS_ENGINE") != "pytensor":
        try:
            from .tape.engine import TapeEngine

            engine = TapeEngine(model)
            if changed:
                engine.check()
            return engine
        except Exception as reason:  # the tape leans on internals, and a change in those could raise anything
            announce(message("tape_declined", reason=reason))
            notes.append(message("fell_back_from_tape", reason=reason))
    announce(message("compiling_slowly"))
    compiled = CompiledEngine(model)
    compiled.notes = notes
    return compiled
