"""Add variables to the PyMC model that is being built, each with a place for the chains to start from."""

from collections.abc import Iterable

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from numpy.typing import ArrayLike
from pymc.logprob.transforms import Transform
from pytensor.tensor import TensorVariable

from ...inputs.settings.priors import POSITIVE, Prior
from ...messages import message
from ..priors import Parameter

type Tensor = TensorVariable


def dimension(name: str, labels: Iterable[object]) -> str:
    """Add a dimension to the model, and return its name."""
    pm.modelcontext(None).add_coord(name, list(labels))
    return name


def starting(variable: Tensor, unconstrained: ArrayLike) -> Tensor:
    """Say where a variable's chains start. PyMC's own `initval` would bar the model from `pm.do` and the like."""
    variable.tag.start = unconstrained
    return variable


def state(variable: Tensor, start: ArrayLike = 0.0) -> Tensor:
    """Mark a latent state. Its density is the process model, so it is no part of `log_prior`."""
    variable.tag.is_state = True
    return starting(variable, start)


def scored_by_year(observed: Tensor, years: np.ndarray, dim: str) -> None:
    """Store one log likelihood for each year, since a year's errors hang together."""
    observed.tag.pooled = (dim, years)


def distribution(prior: Prior) -> tuple[type[pm.Continuous], tuple[float, ...]]:
    """Return PyMC's class for a prior, and its arguments."""
    kinds = {
        "normal": pm.Normal,
        "lognormal": pm.LogNormal,
        "half_normal": pm.HalfNormal,
        "gamma": pm.Gamma,
        "beta": pm.Beta,
        "uniform": pm.Uniform,
    }
    first, *second = np.array(prior.values)
    return kinds[prior.distribution], (np.log(first) if prior.distribution == "lognormal" else first, *second)


def variable(parameter: Parameter, dims: str | None = None, start: ArrayLike | None = None) -> Tensor:
    """Return a parameter under its prior."""
    kind, arguments = distribution(parameter.prior)
    made = kind(parameter.name, *arguments, dims=dims)
    return starting(made, parameter.prior.unconstrained_centre if start is None else start)


class _NearlyLinear(Transform):
    """A positive number as a softplus, which is the number itself from a few times `SOFTNESS` up."""

    name = "nearly_linear"
    SOFTNESS = np.float64(0.2)

    def forward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return value + self.SOFTNESS * pt.log1mexp(-value / self.SOFTNESS)

    def backward(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return self.SOFTNESS * pt.softplus(value / self.SOFTNESS)

    def log_jac_det(self, value: Tensor, *inputs: Tensor) -> Tensor:
        return -pt.softplus(-value / self.SOFTNESS)


def multiplier(parameter: Parameter) -> Tensor:
    """Return a parameter near 1 under its prior, which the sampler moves as itself and not as its log.

    Log numbers and log F follow a multiplier of M almost in a straight line. Against its log, that ridge is curved.
    """
    if parameter.prior.support != POSITIVE:
        return variable(parameter)
    kind, arguments = distribution(parameter.prior)
    made = kind(parameter.name, *arguments, default_transform=_NearlyLinear())
    return starting(made, np.exp(parameter.prior.unconstrained_centre))


def log_normal_of(parameter: Parameter) -> Tensor:
    """Return the distribution of the log of a parameter whose prior is lognormal."""
    median, sd = np.array(parameter.prior.values)
    return pm.Normal.dist(np.log(median), sd)


def shocks(name: str, dims: str | tuple[str, ...]) -> Tensor:
    """Return independent standard normal states."""
    return state(pm.Normal(name, dims=dims))


def partly_centred(name: str, sd: Tensor, resolved: float, dims: str | tuple[str, ...]) -> Tensor:
    """Return states that are Normal(0, sd).

    Each is sampled as itself where its sd is well over `resolved`, the size that the data can see, and as a multiple
    of its sd where that is well under. So neither case makes a funnel, and the posterior is the same.
    """
    spread = pt.sqrt(1 + (sd / resolved) ** 2)
    return state(pm.Normal(name, 0, spread, dims=dims)) * sd / spread


def sum_by(group: np.ndarray, values: Tensor) -> Tensor:
    """Return the sum of the values in each group. Groups are numbered from zero."""
    return pt.inc_subtensor(pt.zeros(group.max() + 1)[group], values)


def fixed_or_estimated(fixed: np.ndarray, estimated: Tensor, which: np.ndarray) -> Tensor:
    """Return `fixed`, with its NaNs replaced by the estimates that `which` picks."""
    return pt.where(np.isnan(fixed), estimated[which], fixed)


def record_ssb(ssb: Tensor, f: Tensor, last: int) -> None:
    """Record the SSB, and have the convergence gate watch the last year's SSB and F, on whose tails advice rests."""
    recorded = pm.Deterministic("ssb", ssb, dims="year")
    recorded.tag.watched = {message("watched_ssb"): ssb[last], message("watched_f"): f[last]}
