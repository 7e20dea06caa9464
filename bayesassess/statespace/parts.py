"""Pieces that every life cycle's PyMC model uses."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from .arrays import Arrays


class Parts:
    """Adds priors and observations to the PyMC model that is being built."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays, self.structure, self.has = arrays, arrays.structure, arrays.has

    def __getitem__(self, name: str) -> Any:
        return pt.constant(self.arrays.data[name], name=name)

    def prior_values(self, name: str) -> tuple[Any, ...]:
        return tuple(map(np.float64, self.arrays.priors[name].values))

    def parameter(self, name: str, dims: str | None = None) -> Any:
        first, *second = self.prior_values(name)
        family = self.arrays.priors[name].distribution
        if family == "lognormal":
            return pm.LogNormal(name, np.log(first), *second, dims=dims)
        others = {"normal": pm.Normal, "half_normal": pm.HalfNormal, "gamma": pm.Gamma, "beta": pm.Beta}
        return others.get(family, pm.Uniform)(name, first, *second, dims=dims)

    def overall_f(self, by: str | None = None) -> Any:
        """Log F as a random walk over the years; one walk for each label of `by`."""
        median, sd = self.prior_values("f_start")
        step = self.parameter("f_step_sd", by)
        first = pm.Normal.dist(pt.log(median), sd)
        dims = (by, "year") if by else ("year",)
        return pm.GaussianRandomWalk("log_overall_f", sigma=step, init_dist=first, dims=dims)

    def observe_landings(self, tonnes: Any, dims: str) -> None:
        pm.Normal(
            "log_landings", pt.log(tonnes), self["landings_sd"], observed=self["log_landings_data"], dims=dims
        )

    def error_sd(self, name: str, sd: Any) -> Any:
        return pt.sqrt(sd**2 + self[f"{name}_extra_variance"])

    def observe(self, name: str, log_expected: Any, sd: Any) -> None:
        """Lognormal observations, as `Arrays.add_observed` stored them."""
        pm.Normal(
            name, log_expected, self.error_sd(name, sd), observed=self[f"{name}_data"], dims=f"{name}_point"
        )
