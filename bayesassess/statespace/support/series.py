"""Which series of the indices share a parameter, and which observations belong to each, as arrays."""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pytensor.tensor as pt

from ...inputs.index_design import IndexDesign, correlated_surveys, index_design
from ...inputs.model import Model
from ...inputs.processes import drifting_indices
from ...inputs.settings.index import Index
from ..priors import Parameter
from ..reconstruction import Reconstruction, modelled_years
from .densities import Correlation, Observed
from .variables import Tensor, dimension, sum_by, variable


@dataclass(frozen=True, eq=False)
class Indices:
    """A series is an index, or one age of a survey. Arrays are by series unless they say otherwise."""

    design: IndexDesign
    observed: Observed
    settings: list[Index]
    years: np.ndarray  # that are modelled
    # Measuring ln q from these two keeps q and b from forming a ridge.
    mean_log_abundance: np.ndarray
    mean_log_index: np.ndarray
    correlated: pd.Categorical  # the survey of each series whose errors are correlated over ages
    drifting: dict[str, str]  # by index: whether it drifts as a survey or a fishery does

    @classmethod
    def of(cls, model: Model, reconstruction: Reconstruction, m: np.ndarray) -> Self:
        design = index_design(model)
        points = design.observations
        series = points["series"].to_numpy()
        names = design.series["name"]
        years = points["year"].to_numpy()
        observed = Observed.of(design.series.index[series], years, points["value"].to_numpy(), series)
        log_abundance = np.log(design.abundance(reconstruction.numbers, reconstruction.f, m).clip(1e-300))
        by_name = {index.name: index for index in model.settings.index}
        surveys = correlated_surveys(model)
        return cls(
            design=design,
            observed=observed,
            settings=[by_name[name] for name in names],
            years=modelled_years(model),
            mean_log_abundance=np.bincount(series, log_abundance) / np.bincount(series),
            mean_log_index=np.bincount(series, observed.log_value) / np.bincount(series),
            correlated=pd.Categorical(names.where(names.isin(surveys)), surveys),
            drifting=drifting_indices(model),
        )

    @property
    def series_of_observation(self) -> np.ndarray:
        return self.design.observations["series"].to_numpy()

    @staticmethod
    def estimated(values: Tensor, prior: Parameter, groups: pd.Categorical, dims: str) -> Tensor:
        """Return `values`, with one estimate under `prior` for each group. Those in no group are kept."""
        if groups.categories.empty:
            return values
        estimates = variable(prior, dimension(dims, groups.categories))
        return pt.where(groups.codes >= 0, estimates[groups.codes.astype(int)], values)

    # The exponent

    @property
    def fixed_exponent(self) -> np.ndarray:
        return self.design.series["exponent"].fillna(1.0).to_numpy(float)

    def exponent_groups(self, how: str) -> pd.Categorical:
        """Return the group of each series whose `exponent` key is `how`."""
        return _in_order(
            self.design.series["exponent_group"].where([i.exponent == how for i in self.settings])
        )

    # Catchability

    @property
    def catchability_group(self) -> np.ndarray:
        return pd.factorize(self.design.series["catchability_group"])[0]

    def catchability_dimension(self) -> str:
        groups = self.design.series["catchability_group"]
        return "series" if groups.is_unique else dimension("catchability_group", groups.unique())

    def mean_of_group(self, values: Tensor) -> Tensor:
        return sum_by(self.catchability_group, values) / np.bincount(self.catchability_group)

    def level_prior(self, default: Parameter) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and sd of `index_level` by group. A stated catchability replaces the default."""
        group = self.catchability_group
        entries = [self.settings[first] for first in np.unique(group, return_index=True)[1]]
        stated = np.array([index.catchability for index in entries], float)
        stated_sd = np.array([index.catchability_sd for index in entries])
        reconstructed = np.bincount(group, self.mean_log_index - self.mean_log_abundance) / np.bincount(group)
        default_mean, default_sd = default.prior.values
        mean = np.where(np.isnan(stated), default_mean, np.log(stated) - reconstructed)
        return mean, np.where(np.isnan(stated), default_sd, stated_sd)

    # Its drift

    def drifting_as(self, kind: str) -> pd.Categorical:
        return _in_order(pd.Series([name if own == kind else None for name, own in self.drifting.items()]))

    def _drifting_index_of_observation(self) -> np.ndarray:
        position = pd.Index(self.drifting).get_indexer(self.design.series["name"])
        return position[self.series_of_observation]

    def years_seen(self) -> np.ndarray:
        """Return, by modelled year and drifting index, whether it has a value."""
        index = self._drifting_index_of_observation()
        seen = np.zeros((len(self.years), len(self.drifting)), bool)
        seen[self.observed.year[index >= 0] - self.years[0], index[index >= 0]] = True
        return seen

    def at_observations(self, drift: Tensor) -> Tensor:
        """Return each observation's cell of a table by year and drifting index, or 0 if it does not drift."""
        index = self._drifting_index_of_observation()
        return pt.where(index >= 0, drift[self.observed.year - self.years[0], index], 0.0)

    # The errors

    @property
    def error_groups(self) -> np.ndarray:
        return self.design.series["error_group"].unique()

    @property
    def error_group(self) -> np.ndarray:
        return pd.factorize(self.design.series["error_group"])[0]

    def between_ages(self, rho: Tensor) -> Correlation:
        """Return each observation's correlation with the next younger age seen: rho to the power of their gap."""
        neighbour, gap = self.design.neighbours()
        powers = pt.stack([pt.zeros_like(rho), *itertools.accumulate([rho] * gap.max(), pt.mul)])
        return Correlation(neighbour, powers[gap, self.series_of_observation])


def _in_order(labels: pd.Series) -> pd.Categorical:
    """Return labels as groups, in the order in which they first appear."""
    return pd.Categorical(labels, labels.dropna().unique())
