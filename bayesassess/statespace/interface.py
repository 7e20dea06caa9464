"""What the Bayesian model needs of a life cycle. Nothing here imports PyMC."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from ..inputs.model import Model
from ..inputs.settings.priors import lognormal
from .priors import Parameter, Priors

if TYPE_CHECKING:
    import pymc as pm


class Modelled(ABC):
    @abstractmethod
    def priors(self, model: Model) -> Priors: ...

    @abstractmethod
    def build(self, model: Model) -> "pm.Model": ...

    @abstractmethod
    def draws(self, model: Model, posterior: xr.Dataset) -> xr.Dataset:
        """From the PyMC variables by `draw` to the draws that every estimator shares."""

    @abstractmethod
    def assumptions(self, model: Model) -> list[str]:
        """What the results rest on that the data cannot check."""

    @abstractmethod
    def as_in_format_1(self, model: Model) -> Model:
        """The model with the defaults that a fit of that format was made under, wherever today's differ."""


def parameters(model: Model) -> dict[str, Parameter]:
    return model.role(Modelled).priors(model).by_name()


def prior_table(model: Model) -> pd.DataFrame:
    """Every prior of the Bayesian model. Change one under `priors`, in the model file or `Model.update`."""
    rows = {
        name: (str(p.prior), p.meaning, "model file" if name in model.settings.priors else "default")
        for name, p in parameters(model).items()
    }
    for index in model.settings.index:
        if index.catchability:
            stated = lognormal(index.catchability, index.catchability_sd)
            rows[f"catchability[{index.name}]"] = (str(stated), "replaces index_level", "model file")
    return pd.DataFrame(
        np.array(list(rows.values())), pd.Index(rows, name="parameter"), ["prior", "meaning", "set by"]
    )
