"""Collect every scenario's replicates into `Advice.trajectories`."""

import numpy as np
import xarray as xr

from .projection.loop import Outcome
from .projector import Projector
from .rules.rule import Scenario


class Trajectories:
    """The paths of the scenarios, kept in single precision as each is projected, so that memory stays small."""

    def __init__(self, projector: Projector, scenarios: list[Scenario]) -> None:
        self.projector = projector
        self.scenarios = scenarios
        future = projector.future
        names = ("ssb", "catch", "biomass", *(f"catch_{sex}" for sex in future.sexes))
        self.paths = {name: np.empty((len(scenarios), *future.shape), np.float32) for name in names}
        by_year = (len(scenarios), len(future.years))
        self.numbers = np.empty((*by_year, future.numbers.shape[1]))
        self.f = np.empty((*by_year, future.f_current.shape[1]))
        self.catch = np.empty_like(self.f)

    def keep(self, scenario: Scenario, outcome: Outcome) -> None:
        i = self.scenarios.index(scenario)
        paths = (outcome.ssb, outcome.catch, outcome.biomass, *np.moveaxis(outcome.catch_by_sex, -1, 0))
        for kept, path in zip(self.paths.values(), paths, strict=True):
            kept[i] = path
        self.numbers[i] = outcome.numbers
        self.f[i] = outcome.f
        self.catch[i] = outcome.catch_by_group

    def labelled(self) -> xr.Dataset:
        draws = self.projector.draws
        counted_by = draws["numbers"].dims[-1]  # age or stage
        fished_by = draws["F"].dims[-1]  # age or category
        variables = {
            f"{name}_tonnes": (("scenario", "year", "replicate"), path) for name, path in self.paths.items()
        }
        means = {
            "mean_numbers_thousands": (("scenario", "year", counted_by), self.numbers),
            "mean_F": (("scenario", "year", fished_by), self.f),
            "mean_catch_tonnes": (("scenario", "year", fished_by), self.catch),
        }
        coords = {
            "scenario": [scenario.label for scenario in self.scenarios],
            "year": self.projector.future.years,
            counted_by: draws[counted_by].values[: self.numbers.shape[-1]],
            fished_by: draws[fished_by].values[: self.f.shape[-1]],
        }
        return xr.Dataset({**variables, **means}, coords)
