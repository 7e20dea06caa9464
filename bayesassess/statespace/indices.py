"""What is observed of abundance: indices, and surveys by age."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from ..inputs.index_design import IndexDesign, index_design
from ..inputs.model import Model
from .age_priors import AgePriors
from .observations import Observed, observe
from .priors import SD_FLOOR, Parameter
from .rough import Rough
from .variables import Tensor, dimension, fixed_or_estimated, starting, sum_by, variable


@dataclass(frozen=True, eq=False)
class Indices:
    """Arrays are by series. Centring ln X on a rough value keeps q and b from forming a ridge."""

    design: IndexDesign
    observed: Observed
    abundance_centre: np.ndarray
    index_centre: np.ndarray
    stated_q: np.ndarray  # NaN where none is stated
    stated_q_sd: np.ndarray

    @classmethod
    def of(cls, model: Model, rough: Rough, m: np.ndarray) -> Self:
        design = index_design(model)
        points, which = design.observations, design.observations["series"].to_numpy()
        labels = [f"{design.series.index[s]} {year}" for s, year in zip(which, points["year"], strict=True)]
        observed = Observed.of(labels, points["value"].to_numpy(), which)
        log_abundance = np.log(design.abundance(rough.numbers, rough.f, m).clip(1e-300))
        centres = (np.bincount(which, x) / np.bincount(which) for x in (log_abundance, observed.log_value))
        stated = {index.name: (index.catchability, index.catchability_sd) for index in model.settings.index}
        return cls(
            design, observed, *centres, *np.array([stated[name] for name in design.series["name"]], float).T
        )


def _exponent(series: pd.DataFrame, prior: Parameter | None) -> Tensor:
    fixed = series["exponent"].to_numpy(float)
    if not prior:
        return pt.as_tensor(fixed)
    which, names = pd.factorize(series["name"].where(np.isnan(fixed)))
    return fixed_or_estimated(fixed, variable(prior, dimension("estimated_index", names)), which)


def _log_catchability(indices: Indices, exponent: Tensor, prior: Parameter) -> Tensor:
    stated, (mean, sd) = ~np.isnan(indices.stated_q), prior.prior.values
    centre = np.where(
        stated, np.log(indices.stated_q) + indices.abundance_centre - indices.index_centre, mean
    )
    level = pm.Normal("index_level", centre, np.where(stated, indices.stated_q_sd, sd), dims="series")
    level.tag.is_prior = True
    return starting(level, centre) + indices.index_centre - exponent * indices.abundance_centre


def observe_indices(indices: Indices, numbers: Tensor, f: Tensor, m: Tensor, priors: AgePriors) -> None:
    """ln I = ln q + b ln X + Normal(0, index_sd)"""
    assert priors.index_level and priors.index_sd
    series, terms, which = (
        indices.design.series,
        indices.design.terms,
        indices.design.observations["series"].to_numpy(),
    )
    dims = dimension("series", series.index)
    abundance = sum_by(terms.observation, terms.abundance(numbers.ravel(), f.ravel(), m.ravel(), pt))
    b = pm.Deterministic("series_exponent", _exponent(series, priors.exponent), dims=dims)
    log_q = _log_catchability(indices, b, priors.index_level)
    pm.Deterministic("catchability", pt.exp(log_q), dims=dims)
    group, groups = pd.factorize(series["error_group"])
    sd = variable(priors.index_sd, dimension("index_group", groups))[group]
    pm.Deterministic("series_sd", pt.sqrt(sd**2 + SD_FLOOR**2), dims=dims)
    observe("log_index", indices.observed, log_q[which] + b[which] * pt.log(abundance), sd[which])
