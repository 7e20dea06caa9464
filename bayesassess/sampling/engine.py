"""What the attempts need of a way to run nutpie on a PyMC model."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
import pymc as pm

from .outputs import outputs_of

JITTER = 0.3
STATISTICS = (
    "diverging",
    "energy",
    "logp",
    "depth",
    "n_steps",
    "step_size",
    "maxdepth_reached",
    "mean_tree_accept",
)


class Chains(NamedTuple):
    """Arrays that start with chain and draw."""

    position: np.ndarray  # every unconstrained value
    statistics: dict[str, np.ndarray]

    def thinned(self, step: int) -> "Chains":
        """Return one draw in `step`. Each answers for the cost and the divergences of the moves that it stands for."""
        starts = np.arange(0, self.position.shape[1], step)
        statistics = {name: values[:, starts] for name, values in self.statistics.items()}
        for name, combine in (
            ("diverging", np.logical_or),
            ("maxdepth_reached", np.logical_or),
            ("n_steps", np.add),
        ):
            if name in statistics:
                statistics[name] = combine.reduceat(self.statistics[name], starts, axis=1)
        return Chains(self.position[:, starts], statistics)


class Engine(ABC):
    def __init__(self, model: pm.Model) -> None:
        self.model = model
        self.outputs = outputs_of(model)
        self.notes: list[str] = []  # for the fit

    @abstractmethod
    def run(self, **options: Any) -> Chains:
        """Return fresh chains, with the options of `run_nutpie`."""

    @abstractmethod
    def _values(self, group: str, points: np.ndarray) -> list[np.ndarray]: ...

    @property
    def learns(self) -> bool:
        """This says whether `learn_from` does anything."""
        return False

    def learn_from(self, chains: Chains) -> None:
        """Make later runs easier, from the shape of the posterior that `chains` have shown."""
        return

    def evaluate(self, group: str, position: np.ndarray) -> dict[str, np.ndarray]:
        """Return one group of `outputs`, by chain and draw."""
        if not self.outputs[group]:
            return {}
        values = self._values(group, position.reshape(-1, position.shape[-1]))
        return {
            name: v.reshape(position.shape[:2] + v.shape[1:])
            for name, v in zip(self.outputs[group], values, strict=True)
        }
