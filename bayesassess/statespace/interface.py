"""A model's priors, as a table. Nothing here imports PyMC."""

import pandas as pd

from ..errors import require
from ..inputs.model import Model
from ..inputs.settings.priors import lognormal
from ..messages import message
from .priors import Parameter


def parameters(model: Model) -> dict[str, Parameter]:
    """Return the parameters that the model has, by name."""
    return model.life_cycle.priors(model).by_name()


def prior_table(model: Model) -> pd.DataFrame:
    """Return every prior of the Bayesian model. Change one under `priors`, in the model file or `Model.update`.

    Parameters
    ----------
    model : Model
        The result of `load_model`.

    Returns
    -------
    pandas.DataFrame
        By parameter: its `prior`, its `meaning`, and whether it was `set by` default or by the model file.

    Examples
    --------
    >>> import bayesassess as ba
    >>> ba.prior_table(ba.load_model("round_herring")).loc["recruit_sd", "prior"]
    'lognormal(median=0.5, sd=0.5)'
    """
    require("prior_table", model, Model)
    rows = {
        name: (str(p.prior), p.meaning, "model file" if name in model.settings.priors else "default")
        for name, p in parameters(model).items()
    }
    for index in model.settings.index:
        if index.catchability:
            stated = lognormal(index.catchability, index.catchability_sd)
            rows[f"catchability[{index.name}]"] = (
                str(stated),
                message("prior_stated_catchability"),
                "model file",
            )
    # As objects, the meanings stay messages, which the report can word in Japanese.
    names = pd.Index(rows, name="parameter")
    return pd.DataFrame(list(rows.values()), names, ["prior", "meaning", "set by"], dtype=object)
