"""What is observed of abundance: indices, and surveys by age."""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from ..inputs.index_design import IndexDesign, correlated_surveys, index_design
from ..inputs.model import Model
from ..inputs.settings.estimation import Index
from .age_priors import AgePriors
from .observations import Observed, error_sd, observe, observe_correlated
from .priors import Parameter
from .rough import Rough
from .variables import Tensor, dimension, starting, sum_by, variable


@dataclass(frozen=True, eq=False)
class Indices:
    """Arrays are by series. Centring ln X on a rough value keeps q and b from forming a ridge."""

    design: IndexDesign
    observed: Observed
    abundance_centre: np.ndarray
    index_centre: np.ndarray
    settings: list[Index]
    correlated: list[str]

    @classmethod
    def of(cls, model: Model, rough: Rough, m: np.ndarray) -> Self:
        design = index_design(model)
        points, which = design.observations, design.observations["series"].to_numpy()
        observed = Observed.of(
            design.series.index[which], points["year"].to_numpy(), points["value"].to_numpy(), which
        )
        log_abundance = np.log(design.abundance(rough.numbers, rough.f, m).clip(1e-300))
        abundance_centre, index_centre = (
            np.bincount(which, x) / np.bincount(which) for x in (log_abundance, observed.log_value)
        )
        named = {index.name: index for index in model.settings.index}
        settings = [named[name] for name in design.series["name"]]
        return cls(design, observed, abundance_centre, index_centre, settings, correlated_surveys(model))


def _exponent(indices: Indices, priors: AgePriors) -> Tensor:
    """b: fixed, estimated, or estimated under a prior that holds it near 1."""
    series = indices.design.series
    b = pt.as_tensor(series["exponent"].fillna(1.0).to_numpy(float))
    for how, prior, dims in (
        ("estimate", priors.exponent, "estimated_index"),
        ("near_one", priors.survey_exponent, "near_one_index"),
    ):
        own = np.array([index.exponent == how for index in indices.settings])
        if prior and own.any():
            which, groups = pd.factorize(series["exponent_group"].where(own))
            b = pt.where(own, variable(prior, dimension(dims, groups))[which], b)
    return pm.Deterministic("series_exponent", b, dims="series")


def _log_catchability(indices: Indices, b: Tensor, prior: Parameter) -> Tensor:
    """ln q = index_level + a rough ln q, with one value for each group of ages."""
    group, groups = pd.factorize(indices.design.series["catchability_group"])
    members, first = np.bincount(group), np.unique(group, return_index=True)[1]
    stated, stated_sd = np.array([(i.catchability, i.catchability_sd) for i in indices.settings], float)[
        first
    ].T
    proportional = np.bincount(group, indices.index_centre - indices.abundance_centre) / members
    mean, sd = np.where(
        np.isnan(stated), np.array(prior.prior.values)[:, None], [np.log(stated) - proportional, stated_sd]
    )
    dims = dimension("catchability_group", groups) if members.max() > 1 else "series"
    level = starting(pm.Normal("index_level", mean, sd, dims=dims), mean)
    log_q = (level + sum_by(group, indices.index_centre - b * indices.abundance_centre) / members)[group]
    pm.Deterministic("catchability", pt.exp(log_q), dims="series")
    return log_q


def _correlation(indices: Indices, prior: Parameter) -> Tensor:
    """rho of neighbouring ages, by series: one for each correlated survey, and 0 for the rest."""
    which = pd.Index(indices.correlated).get_indexer(indices.design.series["name"])
    rho = pt.where(which >= 0, variable(prior, dimension("correlated_index", indices.correlated))[which], 0.0)
    return pm.Deterministic("series_correlation", rho, dims="series")


def observe_indices(indices: Indices, numbers: Tensor, f: Tensor, m: Tensor, priors: AgePriors) -> None:
    """ln I = ln q + b ln X + Normal(0, index_sd). A survey's errors at ages k apart have correlation index_rho^k."""
    assert priors.index_level and priors.index_sd
    design, which = indices.design, indices.design.observations["series"].to_numpy()
    dimension("series", design.series.index)
    abundance = sum_by(
        design.terms.observation, design.terms.abundance(numbers.ravel(), f.ravel(), m.ravel(), pt)
    )
    b = _exponent(indices, priors)
    expected = _log_catchability(indices, b, priors.index_level)[which] + b[which] * pt.log(abundance)
    group, groups = pd.factorize(design.series["error_group"])
    own_sd = pm.Deterministic(
        "series_sd", error_sd(priors.index_sd, dimension("index_group", groups))[group], dims="series"
    )
    sd = design.known.sd(own_sd[which], pt)
    if not priors.index_rho:
        return observe("index", indices.observed, expected, sd)
    (neighbour, gap), rho = design.neighbours(), _correlation(indices, priors.index_rho)
    powers = pt.stack([pt.zeros_like(rho), *itertools.accumulate([rho] * gap.max(), pt.mul)])
    return observe_correlated("index", indices.observed, expected, sd, neighbour, powers[gap, which])
