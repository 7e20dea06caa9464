"""A model reduced to the plain arrays that the PyMC graph is built on."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..inputs.priors import Prior
from ..population.catch import Equation
from ..population.curves import Curve
from ..population.stages import Step

# A zero is below detection, not missing: it counts as half the least positive value, with this extra error.
ZERO_SD = 1.0
# Error-free data would otherwise pull an estimated sd, and the sampler, into a funnel.
SD_FLOOR = 0.05


@dataclass(frozen=True)
class Structure:
    curve: Curve = "hockey_stick"
    equation: Equation = "pope"
    plus_group: bool = False
    survival_noise: bool = False
    steps: tuple[Step, ...] = ()  # the moults of a moulting stock


@dataclass(frozen=True)
class Arrays:
    structure: Structure
    priors: dict[str, Prior]  # a parameter's presence switches its part of the model on
    coords: dict[str, Any] = field(default_factory=dict)
    data: dict[str, np.ndarray] = field(default_factory=dict)
    start: dict[str, Any] = field(default_factory=dict)  # unconstrained; else the prior's centre

    def add(self, **data: Any) -> None:
        for name, value in data.items():
            kind = np.int64 if np.asarray(value).dtype.kind in "iu" else np.float64
            self.data[name] = np.array(value, kind, order="C")

    def add_observed(self, name: str, labels: Any, values: np.ndarray, series: np.ndarray) -> None:
        """Log observations and their extra variances. `series` groups those that share a detection limit."""
        zero, positive = values == 0, values > 0
        least = np.full(series.max() + 1, np.inf)
        np.minimum.at(least, series[positive], values[positive])
        limit = np.where(np.isfinite(least), least, least.min())[series] / 2
        self.coords[f"{name}_point"] = labels
        self.add(**{f"{name}_data": np.log(np.where(zero, limit, values))})
        self.add(**{f"{name}_extra_variance": zero * ZERO_SD**2 + SD_FLOOR**2})

    def has(self, parameter: str) -> bool:
        return parameter in self.priors

    def start_of(self, name: str, dims: tuple[str, ...]) -> np.ndarray:
        centre = self.priors[name].unconstrained_centre if name in self.priors else 0.0
        return np.broadcast_to(self.start.get(name, centre), [len(self.coords[dim]) for dim in dims])


def log_shares(log_values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Each value's log share of its group's total."""
    totals = np.full(group.max() + 1, -np.inf)
    np.logaddexp.at(totals, group, log_values)
    return log_values - totals[group]
