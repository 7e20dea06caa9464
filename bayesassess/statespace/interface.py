"""What the Bayesian model needs of a life cycle. Nothing here imports PyMC."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..inputs.model import Model
from ..inputs.settings.priors import lognormal
from .priors import Parameter

if TYPE_CHECKING:
    pass


def parameters(model: Model) -> dict[str, Parameter]:
    return model.life_cycle.priors(model).by_name()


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
