"""What is observed: landings, their age composition, and indices. The numbers are equations of docs/model.md."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..inputs.catch_design import landed_weight
from ..inputs.model import Model
from ..population.catch import caught_share
from .age_priors import AgePriors
from .priors import SD_FLOOR, Parameter
from .support.densities import observe_logs, observe_shares
from .support.layout import Composition
from .support.series import Indices
from .support.variables import Tensor, dimension, starting, sum_by, variable
from .support.walks import drift


def error_sd(parameter: Parameter, dims: str) -> Tensor:
    """Return an estimated sd of observation error, which cannot fall below `SD_FLOOR`."""
    return pt.sqrt(variable(parameter, dims) ** 2 + SD_FLOOR**2)


def observe_landings(tonnes: np.ndarray, expected: Tensor, sd: float, dims: str) -> None:
    """Observe the landings, with a lognormal error of known sd."""
    pm.Normal("log_landings", pt.log(expected), np.float64(sd), observed=np.log(tonnes), dims=dims)  # (14)


def observe_catch(model: Model, numbers: Tensor, f: Tensor, m: Tensor, priors: AgePriors) -> None:
    """Observe each year's catch as its total weight and, apart from that, its shares at age."""
    stock = model.age_stock
    process = model.settings.process
    catch = (numbers * caught_share(f, m, process.catch_equation, pt))[: len(stock.years)]  # (13)

    fished = np.flatnonzero(stock.landings > 0)
    landed = (catch * landed_weight(stock)).sum(axis=1)
    years = dimension("landings_year", stock.years[fished])
    observe_landings(stock.landings[fished], landed[fished], process.landings_sd, years)

    if priors.composition_sd:
        composition = Composition.of(model)
        sd = error_sd(priors.composition_sd, dimension("age_group", composition.groups))
        log_catch = pt.log(composition.cells_of(catch))
        observe_shares("composition", composition.observed, log_catch, sd[composition.group])  # (15)


def exponent(indices: Indices, priors: AgePriors) -> Tensor:
    """Return b by series: fixed, estimated, or estimated under a prior that holds it near 1."""
    b = pt.as_tensor(indices.fixed_exponent)
    if priors.exponent:
        b = indices.estimated(b, priors.exponent, indices.exponent_groups("estimate"), "estimated_index")
    if priors.survey_exponent:
        b = indices.estimated(
            b, priors.survey_exponent, indices.exponent_groups("near_one"), "near_one_index"
        )
    return pm.Deterministic("series_exponent", b, dims="series")


def log_catchability(indices: Indices, b: Tensor, prior: Parameter) -> Tensor:
    """Return ln q by series: an estimated level, plus the ln q that would fit the reconstructed stock."""
    mean, sd = indices.level_prior(prior)
    level = starting(pm.Normal("index_level", mean, sd, dims=indices.catchability_dimension()), mean)
    reconstructed = indices.mean_of_group(indices.mean_log_index - b * indices.mean_log_abundance)
    log_q = (level + reconstructed)[indices.catchability_group]
    pm.Deterministic("catchability", pt.exp(log_q), dims="series")
    return log_q


def catchability_drift(indices: Indices, priors: AgePriors) -> Tensor | float:
    """Return how far each observation's ln q has drifted from its mean. A survey's ages drift together."""
    if not indices.drifting:
        return 0.0
    dims = dimension("drifting_index", indices.drifting)
    step_sd = pt.zeros(len(indices.drifting))
    for kind, prior in (("survey", priors.survey_drift_sd), ("fishery", priors.fishery_drift_sd)):
        if prior:
            step_sd = indices.estimated(step_sd, prior, indices.drifting_as(kind), f"{kind}_index")
    pm.Deterministic("catchability_drift_sd", step_sd, dims=dims)
    walks = drift("catchability_drift", step_sd, indices.years_seen(), dims)  # (17)
    return indices.at_observations(walks)


def observe_indices(indices: Indices, numbers: Tensor, f: Tensor, m: Tensor, priors: AgePriors) -> None:
    """Observe each index, and each age of a survey, as a power of the abundance that it measures."""
    assert priors.index_level and priors.index_sd
    terms = indices.design.terms
    series = indices.series_of_observation
    dimension("series", indices.design.series.index)

    abundance = sum_by(terms.observation, terms.abundance(numbers.ravel(), f.ravel(), m.ravel(), pt))
    b = exponent(indices, priors)
    log_q = log_catchability(indices, b, priors.index_level)[series] + catchability_drift(indices, priors)
    expected = log_q + b[series] * pt.log(abundance)  # (16)

    sd = error_sd(priors.index_sd, dimension("index_group", indices.error_groups))[indices.error_group]
    pm.Deterministic("series_sd", sd, dims="series")
    correlation = None
    if priors.index_rho:
        rho = indices.estimated(pt.zeros_like(sd), priors.index_rho, indices.correlated, "correlated_index")
        correlation = indices.between_ages(pm.Deterministic("series_correlation", rho, dims="series"))  # (18)
    tail = variable(priors.index_tail) if priors.index_tail else None  # (19)
    observe_logs(
        "index", indices.observed, expected, indices.design.known.sd(sd[series], pt), correlation, tail
    )
