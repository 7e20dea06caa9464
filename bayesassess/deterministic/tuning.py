"""Fit the indices to trial histories of abundance."""

from typing import NamedTuple

import numpy as np

from ..errors import MethodError
from ..inputs.index_design import index_design
from ..inputs.model import Model

# The likelihood has no bound where an index can be fitted exactly, so its sd is held to at least this.
LEAST_SD = 0.01


class IndexFit(NamedTuple):
    """By trial, then by series; `residual` by trial and observation."""

    log_q: np.ndarray
    exponent: np.ndarray
    sd: np.ndarray
    residual: np.ndarray
    objective: np.ndarray


class Tuning:
    def __init__(self, model: Model) -> None:
        stock = model.age_stock
        rows = stock.indices[
            (stock.indices["value"] > 0) & (stock.indices["year"] <= stock.years[stock.was_fished][-1])
        ]
        self.design, self.m = index_design(model, rows), stock.m
        self.series = self.design.observations["series"].to_numpy()
        self.log_index = np.log(self.design.observations["value"].to_numpy())
        self.count = np.bincount(self.series)
        self.fixed_exponent = self.design.series["exponent"].to_numpy(float)
        if not len(self.series):
            problem = "no index has a value in the years that were fished"
            raise MethodError.at(model.origin, "key index", problem, "Use the Bayesian model")
        self.likelihood = model.settings.vpa.objective == "likelihood"

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, np.cumsum(self.count) - self.count, axis=-1) / self.count

    def fit(self, numbers: np.ndarray, f: np.ndarray, log_index: np.ndarray | None = None) -> IndexFit:
        """ln I = ln q + b ln X, where q and any estimated b have closed forms."""
        y = self.log_index if log_index is None else log_index
        x = np.log(self.design.abundance(numbers, f, self.m))
        centred = x - self._mean(x)[..., self.series]
        slope = self._mean(centred * y) / (self._mean(centred**2) + 1e-300)
        exponent = np.where(np.isnan(self.fixed_exponent), slope, self.fixed_exponent)
        residual = y - exponent[..., self.series] * x
        log_q = self._mean(residual)
        residual -= log_q[..., self.series]
        variance = self._mean(residual**2) + 1e-20
        if self.likelihood:
            found, variance = variance, variance.clip(LEAST_SD**2)
            objective = (self.count * (np.log(2 * np.pi * variance) + found / variance) / 2).sum(axis=-1)
        else:
            objective = (residual**2).sum(axis=-1)
            variance = np.broadcast_to(objective[..., None] / len(self.series), variance.shape)
        return IndexFit(log_q, exponent, np.sqrt(variance), residual, objective)

    def exactly_fitted(self, fit: IndexFit, n_free: int) -> list[str]:
        """Series with no more points than the parameters that can bend to them, and which the likelihood has used."""
        bendable = self.count <= n_free + 1 + np.isnan(self.fixed_exponent)
        exact = fit.sd[0] <= LEAST_SD
        return (
            list(self.design.series.index[bendable & exact])
            if self.likelihood and not (exact & ~bendable).any()
            else []
        )

    def resample(self, fit: IndexFit, count: int, rng: np.random.Generator) -> np.ndarray:
        """Log indices with each series' residuals drawn again, with replacement."""
        residual, first = fit.residual[0], np.cumsum(self.count) - self.count
        picks = first[self.series] + rng.integers(self.count[self.series], size=(count, len(self.series)))
        return self.log_index - residual + residual[picks]
