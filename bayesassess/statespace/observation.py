"""What is observed of an age-structured stock: landings, their age composition, and indices."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from ..inputs.index_design import Terms
from ..population.catch import caught_share
from .arrays import log_shares
from .parts import Parts


def _sum_by(group: Any, values: Any, count: int) -> Any:
    return pt.inc_subtensor(pt.zeros(count)[group], values)


class _LogisticNormal:
    """Log shares of each year's catch: normal errors on the log catch at age, then rescaled to sum to one."""

    def __init__(self, year: np.ndarray) -> None:
        self.year, self.count = year, np.bincount(year)

    def logp(self, log_share: Any, log_catch: Any, sd: Any) -> Any:
        """By cell. Each year's unknown level is integrated out, and that term is shared among its cells."""
        year, residual, weight = self.year, log_share - log_catch, 1 / sd**2
        precision = _sum_by(year, weight, len(self.count))
        level = _sum_by(year, weight * residual, len(self.count)) / precision
        shared = pt.log(precision / (2 * np.pi)) / (2 * self.count)
        return pm.logp(pm.Normal.dist(level[year], sd), residual) - shared[year]

    def random(self, log_catch: Any, sd: Any, rng: np.random.Generator, size: Any = None) -> np.ndarray:
        return log_shares(rng.normal(log_catch, sd), self.year)


def observe_catch(parts: Parts, numbers: Any, f: Any, m: Any) -> None:
    catch = numbers * caught_share(f, m, parts.structure.equation, pt)
    parts.observe_landings(
        (catch * parts["landed_weight"]).sum(axis=1)[parts["landings_row"]], "landings_year"
    )
    if not parts.has("composition_sd"):
        return
    pooled = catch + parts["is_oldest"] * (catch * parts["above_oldest"]).sum(axis=1, keepdims=True)
    sd = parts.error_sd(
        "log_composition", parts.parameter("composition_sd", "age_group")[parts["age_group_of"]]
    )
    composition = _LogisticNormal(parts.arrays.data["catch_row"])
    pm.CustomDist(
        "log_composition",
        pt.log(pooled.ravel()[parts["catch_cell"]]),
        sd,
        logp=composition.logp,
        random=composition.random,
        observed=log_shares(parts.arrays.data["log_composition_data"], composition.year),
        dims="log_composition_point",
    )


def observe_indices(parts: Parts, numbers: Any, f: Any, m: Any) -> None:
    """ln I = ln q + b ln X, with ln X centred so that q and b do not form a ridge."""
    terms, series = Terms(*(parts[f"term_{name}"] for name in Terms._fields)), parts["series_of"]
    each = terms.abundance(numbers.ravel(), f.ravel(), m.ravel(), pt)
    abundance = _sum_by(terms.observation, each, len(parts.arrays.data["series_of"]))
    exponent = parts["fixed_exponent"]
    if parts.has("exponent"):
        exponent += (parts["exponent_applies"] * parts.parameter("exponent", "estimated_index")).sum(axis=1)
    level = pm.Normal("index_level", parts["index_level_mean"], parts["index_level_sd"], dims="series")
    log_q = level + parts["index_centre"] - exponent * parts["abundance_centre"]
    pm.Deterministic("catchability", pt.exp(log_q), dims="series")
    expected = log_q[series] + exponent[series] * pt.log(abundance)
    parts.observe("log_index", expected, parts.parameter("index_sd", "index_group")[parts["index_group_of"]])
