"""The one protocol that a life cycle follows. `life_cycles/` has an object for each kind of stock."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar, Protocol

from .errors import MethodError, at_key
from .messages import message

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import pymc as pm
    import xarray as xr

    from .advice.projection.future import Future
    from .advice.reference.points import PerRecruit, Reference
    from .deterministic.estimate import Estimate
    from .diagnostics.fitted import Fitted
    from .draws import Totals
    from .fit import Fit
    from .inputs.model import Model
    from .inputs.settings.section import Keys
    from .inputs.settings.whole import Settings
    from .inputs.stock.base import Stock
    from .inputs.stock.sources import Sources
    from .statespace.priors import Priors

Fault = tuple[str, str, str]  # key, problem, remedy
IndexEntry = dict[str, object]


class LifeCycle(Protocol):
    """Everything that differs between kinds of stock, in the order in which an assessment needs it."""

    stock_type: ClassVar[type[Stock]]
    method_name: ClassVar[str] = "direct"  # of the deterministic method
    has_population_model: ClassVar[bool] = True

    # Reading the data

    @abstractmethod
    def read(self, sources: Sources, settings: Settings) -> tuple[Stock, list[IndexEntry]]:
        """Return the stock, and any [[index]] entries that its files imply."""

    @abstractmethod
    def faults(self, settings: Settings, stock: Stock) -> Iterator[Fault]:
        """Yield the settings that do not suit each other or the data."""

    @abstractmethod
    def describe(self, settings: Settings, stock: Stock) -> list[str]:
        """Return what was understood, in lines for `check`."""

    def notes(self, settings: Settings, stock: Stock) -> Iterable[str]:
        """Return notes on how the settings treat the data, and on what they leave unused."""
        return ()

    # The deterministic method

    @abstractmethod
    def estimate(self, model: Model) -> Estimate:
        """Return the point estimate, as one draw."""

    def bootstrap(self, model: Model, count: int, seed: int) -> Estimate:
        """Return `count` estimates from resampled residuals, as draws."""
        raise MethodError.at(model.origin, "", message("no_residuals_to_resample"))

    def refittable(self, model: Model) -> Model:
        """Return the model as a manager refits it each year, with whatever was chosen from the data held fixed."""
        raise MethodError.at(model.origin, "", message("no_vpa_to_refit"))

    # The Bayesian model

    @abstractmethod
    def priors(self, model: Model) -> Priors:
        """Return the parameters that this model has, each with its prior."""

    @abstractmethod
    def build(self, model: Model) -> pm.Model:
        """Return the PyMC model."""

    @abstractmethod
    def draws(self, model: Model, posterior: xr.Dataset) -> xr.Dataset:
        """Turn the PyMC variables, by `draw`, into the draws that every estimator shares."""

    @abstractmethod
    def assumptions(self, model: Model) -> list[str]:
        """Return notes on what the results rest on that the data cannot check."""

    @abstractmethod
    def as_in_format_1(self, model: Model) -> Model:
        """Return the model with the defaults under which a fit of that format was made, wherever today's differ."""

    # Sums over the draws

    @abstractmethod
    def totals(self, model: Model, draws: xr.Dataset) -> Totals:
        """Return SSB, biomass, recruits, catch and mean F, by draw and year."""

    @abstractmethod
    def by_group(self, model: Model, draws: xr.Dataset) -> dict[str, xr.DataArray]:
        """Return further quantities by draw, year, and age, stage or category."""

    @abstractmethod
    def groups(self, model: Model, values: xr.DataArray) -> tuple[list[str], np.ndarray]:
        """Return the name of each age, stage or category of `numbers` or `F`, and the years in which it exists."""

    # Reference points and projections

    @abstractmethod
    def reference(
        self, model: Model, draws: xr.Dataset, adopted: dict[str, float], points: xr.Dataset | None
    ) -> Reference:
        """Return the reference points. `points` are the rule's long-run SSB, catch and F by draw, if it has any."""

    @abstractmethod
    def per_recruit(self, model: Model, draws: xr.Dataset) -> PerRecruit:
        """Return the curves of yield and SSB per recruit."""

    @abstractmethod
    def catch_in(
        self, model: Model, draws: xr.Dataset, year: int, f: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return, by draw, what `f` would take from each group of an assessed year's stock, and its biomass."""

    def defaults(self, model: Model, draws: xr.Dataset) -> Keys:
        """Return, by table and key, the value that each default worked out from the data has taken."""
        return {}

    def tables(self, model: Model, reference: Reference, seed: int) -> dict[str, pd.DataFrame]:
        """Return further results, by file name."""
        return {}

    def recovery(self, model: Model, reference: Reference, seed: int) -> pd.DataFrame | None:
        """Return how soon the stock comes back from its limit and ban levels, where FRA checks that."""
        return None

    @abstractmethod
    def future(self, model: Model, draws: xr.Dataset, past: xr.Dataset, seed: int, noise: bool) -> Future:
        """Return the replicates of the stock at the start of the first projected year. `past` has the totals."""

    # Checks of a fit

    @abstractmethod
    def fitted(self, model: Model, draws: xr.Dataset) -> dict[str, Callable[[], Fitted]]:
        """Return, by kind of data, whatever the estimator treats as uncertain. A VPA takes its catches as exact."""

    @abstractmethod
    def with_observations(self, model: Model, made: Mapping[str, pd.DataFrame]) -> Stock:
        """Return the stock with simulated values at the points of `fitted`."""

    def has_index(self, model: Model) -> bool:
        """Return whether anything but the catch tells of the stock's size."""
        return bool(model.settings.index)

    @abstractmethod
    def hindcasts(self, model: Model, peel: Fit, seed: int) -> pd.DataFrame | None:
        """Return series, year, observed, predicted, and the previous observation as the naive forecast."""

    @abstractmethod
    def with_m_times(self, model: Model, multiplier: float) -> Model:
        """Return the model with its natural mortality multiplied."""

    @abstractmethod
    def why_m_is_fixed(self, model: Model) -> str | None:
        """Return a sentence that says why M cannot be estimated, or None if it can."""


def no_population_model(model: Model) -> MethodError:
    """Return the refusal of a stock that is known only by an index and its landings."""
    return MethodError.at(model.origin, at_key("life_cycle"), message("no_population_model"))


def require_population_model(model: Model) -> None:
    """Refuse a stock that has no population model, before any slow work begins."""
    if not model.life_cycle.has_population_model:
        raise no_population_model(model)
