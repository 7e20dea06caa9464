"""Which ages share an F, which recruits follow the curve, and which catches are observed, as arrays."""

from dataclasses import dataclass
from types import ModuleType
from typing import NamedTuple, Self

import numpy as np
import pytensor.tensor as pt

from ...inputs.catch_design import composition_groups, observed_catch, share_f_from_age
from ...inputs.hatchery import hatchery_recruits
from ...inputs.model import Model
from ...inputs.settings.recruitment import Recruitment
from ...population.arrays import Array
from ...population.cohorts import Diagonals, diagonals
from ...population.curves import Curve
from ..age_priors import fixed_survival_sd
from ..reconstruction import Reconstruction, extended, modelled_years
from .densities import Observed
from .variables import Tensor, dimension


@dataclass(frozen=True, eq=False)
class Fishery:
    """The ages that have an F of their own. Each has a column, and older ages share the last."""

    ages: np.ndarray
    column: np.ndarray  # by year and age
    share_of_landings: np.ndarray  # by column
    is_open: np.ndarray  # by year
    heavy_tails: bool  # of the steps in overall F
    start_overall: np.ndarray  # where the chains start: log overall F by year
    start_steps: np.ndarray  # and the change in log F from one column to the next

    @classmethod
    def of(cls, model: Model, reconstruction: Reconstruction) -> Self:
        stock = model.age_stock
        n_years = len(reconstruction.f)
        two_oldest_share = model.settings.process.oldest_share_f & (stock.oldest >= 2)
        last_column = extended(np.where(two_oldest_share, stock.oldest - 1, stock.oldest), n_years)
        last_column = last_column.clip(max=share_f_from_age(model) - stock.ages[0])
        width = last_column.max() + 1
        column = np.minimum(np.arange(len(stock.ages)), last_column[:, None])
        landed = np.nan_to_num(stock.catch * stock.catch_weight)
        share = np.bincount(column[: len(landed)].ravel(), landed.ravel(), width) / landed.sum()
        closed = np.pad(stock.landings == 0, (0, n_years - len(landed)))
        log_f = np.log(reconstruction.f[:, :width])
        return cls(
            ages=stock.ages[:width],
            column=column,
            share_of_landings=share,
            is_open=~closed,
            heavy_tails=model.settings.process.heavy_tailed_f,
            start_overall=log_f @ share,
            start_steps=np.diff(log_f.mean(axis=0)),
        )

    @property
    def n_years(self) -> int:
        return len(self.column)

    def at_every_age(self, f: Tensor) -> Tensor:
        """Return F by year and age, from F by year and column."""
        by_age = f[np.arange(self.n_years)[:, None], self.column]
        return pt.where(self.is_open[:, None], by_age, 0.0)


@dataclass(frozen=True, eq=False)
class Survival:
    """What is known of survival before the fit. Arrays are by modelled year and age."""

    fixed_sd: np.float64  # zero if it is estimated
    seen: np.ndarray  # 1 where later data show how many fish survived, and else 0
    start: np.ndarray  # F + M where the chains start

    @classmethod
    def of(cls, model: Model, reconstruction: Reconstruction, m: np.ndarray) -> Self:
        seen = np.ones(m.shape)
        seen[-1] = 0
        if not model.age_stock.plus_group:
            seen[:, -1] = 0
        return cls(np.float64(fixed_survival_sd(model)), seen, reconstruction.f + m)


class CurveParameters(NamedTuple):
    """The recruitment curve and its noise. Each is by year, but for `rho`."""

    a: Array
    b: Array
    sd: Array
    rho: Array


@dataclass(frozen=True, eq=False)
class Recruits:
    """What is known of recruitment before the fit. Arrays are by modelled year."""

    settings: Recruitment
    years: np.ndarray
    lag: int
    hatchery: np.ndarray
    typical_ssb: np.float64
    diagonals: Diagonals
    plus_group: bool
    start: np.ndarray  # the log wild recruits where the chains start

    @classmethod
    def of(cls, model: Model, reconstruction: Reconstruction) -> Self:
        years = modelled_years(model)
        hatchery = hatchery_recruits(model, years)
        recruits = reconstruction.numbers[:, 0]
        return cls(
            settings=model.settings.recruitment,
            years=years,
            lag=model.recruit_lag,
            hatchery=hatchery,
            typical_ssb=np.float64(reconstruction.typical_ssb),
            diagonals=diagonals(*reconstruction.f.shape),
            plus_group=model.age_stock.plus_group,
            start=np.log(np.maximum(recruits - hatchery, recruits / 4)),
        )

    @property
    def curve(self) -> Curve:
        assert self.settings.curve != "random_walk"
        return self.settings.curve

    @property
    def has_parents(self) -> np.ndarray:
        """Whether the year's recruits were spawned within the years of the data."""
        return np.arange(len(self.years)) >= self.lag

    @property
    def on_curve(self) -> np.ndarray:
        return self.settings.on_curve(self.years) & self.has_parents

    @property
    def follows_last_year(self) -> np.ndarray:
        """Whether the year and the one before it are both behind the curve."""
        return self.on_curve & np.append(False, self.on_curve[:-1])

    @property
    def regime(self) -> np.ndarray:
        return self.settings.regime_of(self.years)[0]

    def dimension_of(self, parameter: str) -> str | None:
        """Return the dimension of a, b or sd: the regime, if it differs among regimes."""
        if self.settings.regimes and parameter in self.settings.regime_parameters:
            return dimension("regime", self.settings.regime_of(self.years)[1])
        return None

    def by_year(self, parameter: Tensor) -> Tensor:
        return parameter[self.regime] if parameter.ndim else pt.full(len(self.years), parameter)

    def parents(self, ssb: Array, xp: ModuleType) -> Array:
        """Return the SSB that made each year's recruits, from SSB by year and age.

        With no lag, recruits are not among their own parents. Before the data, the typical SSB stands in.
        """
        total = ssb[:, 0 if self.lag else 1 :].sum(axis=1)
        spawning_year = (np.arange(len(self.years)) - self.lag).clip(0)
        return xp.where(self.has_parents, total[spawning_year], self.typical_ssb)


@dataclass(frozen=True, eq=False)
class Composition:
    """The cells of the catch at age that are observed, in the order of year and then age."""

    observed: Observed
    year: np.ndarray
    age: np.ndarray
    groups: list[str]  # which share an error sd
    group: np.ndarray
    beyond_oldest: np.ndarray  # by year and age: how far the age is above that year's oldest group

    @classmethod
    def of(cls, model: Model) -> Self:
        stock = model.age_stock
        counted = observed_catch(model)
        year, age = np.nonzero(~np.isnan(counted))
        observed = Observed.of(stock.ages[age], stock.years[year], counted[year, age], age)
        labels = [f"{y} age {a}" for y, a in zip(observed.year, stock.ages[age], strict=True)]
        groups, group = composition_groups(model)
        beyond_oldest = np.arange(len(stock.ages)) - stock.oldest[:, None]
        return cls(observed._replace(labels=labels), year, age, groups, group[year, age], beyond_oldest)

    def cells_of(self, catch: Tensor) -> Tensor:
        """Return the observed cells of a catch by year and age. Each year's oldest group takes in older ages."""
        if (self.beyond_oldest > 0).any():
            older = pt.where(self.beyond_oldest > 0, catch, 0.0).sum(axis=1, keepdims=True)
            catch = catch + pt.where(self.beyond_oldest == 0, older, 0.0)
        return catch[self.year, self.age]
