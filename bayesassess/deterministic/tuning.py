"""Fit the indices to trial histories of abundance."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import MethodError, at_key
from ..inputs.index_design import positive_design
from ..inputs.model import Model
from ..messages import message

# The likelihood has no bound where an index can be fitted exactly, so its sd is held to at least this.
LEAST_SD = 0.01
MAX_REWEIGHTINGS = 50


class IndexFit(NamedTuple):
    """The fit of each trial. `residual` is then by observation, and the parameters are by series."""

    log_q: np.ndarray
    exponent: np.ndarray
    sd: np.ndarray
    residual: np.ndarray
    objective: np.ndarray


class _Groups:
    """Series that share a parameter. Each result is given once for every series of its group."""

    def __init__(self, labels: pd.Series, count: np.ndarray) -> None:
        self.first_observation = np.cumsum(count) - count
        self.together = np.equal.outer(labels.to_numpy(), labels.to_numpy()).astype(float)
        self.are_single = labels.is_unique
        self.count = count @ self.together

    def total(self, values: np.ndarray) -> np.ndarray:
        by_series = np.add.reduceat(values, self.first_observation, axis=-1)
        return by_series if self.are_single else by_series @ self.together

    def mean(self, values: np.ndarray, weight: np.ndarray | None = None) -> np.ndarray:
        if weight is None:
            return self.total(values) / self.count
        return self.total(weight * values) / self.total(weight)


class Tuning:
    """The indices that tune a VPA, in the years up to the last one that was fished.

    As in frasyr, each series has its own catchability and exponent, unless its entry puts ages in groups.
    """

    def __init__(self, model: Model) -> None:
        stock = model.age_stock
        self.m = stock.m
        self.design = positive_design(model, range(stock.years[0], stock.years[stock.was_fished][-1] + 1))
        if self.design.observations.empty:
            raise MethodError.at(model.origin, at_key("index"), message("no_index_in_fished_years"))
        self.series = self.design.observations["series"].to_numpy()
        self.log_index = np.log(self.design.observations["value"].to_numpy())
        self.count = np.bincount(self.series)
        self.fixed_exponent = self.design.series["exponent"].to_numpy(float)
        self.is_weighted = bool(self.design.observations["variance"].notna().any())
        separate_sds = model.settings.vpa.objective == "likelihood"
        # Stated variances can be weighed against an estimated one only by the likelihood.
        self.likelihood = separate_sds or self.is_weighted

        series = self.design.series
        indices = model.settings.index
        groups_exponents = series["name"].isin([index.name for index in indices if index.exponent_groups])
        groups_errors = series["name"].isin([index.name for index in indices if index.sd_groups])
        q_labels = series["catchability_group"]
        exponent_labels = series["exponent_group"].where(groups_exponents, q_labels)
        sd_labels = series["error_group"].where(groups_errors, series.index)
        if (exponent_labels.groupby(q_labels).nunique() > 1).any():
            raise MethodError.at(model.origin, at_key("index"), message("q_group_spans_exponent_groups"))
        self.q_groups = _Groups(q_labels, self.count)
        self.exponent_groups = _Groups(exponent_labels, self.count)
        self.sd_groups = _Groups(sd_labels if separate_sds else pd.Series("all", series.index), self.count)

    def fit(self, numbers: np.ndarray, f: np.ndarray, log_index: np.ndarray | None = None) -> IndexFit:
        """Fit ln I = ln q + b ln X to each trial. The objective is a sum of squares, or minus the log-likelihood."""
        log_index = self.log_index if log_index is None else log_index
        log_abundance = np.log(self.design.abundance(numbers, f, self.m))
        log_q, exponent, residual = self._regress(log_index, log_abundance)
        variance = self.sd_groups.mean(residual**2)
        if not self.likelihood:
            return IndexFit(log_q, exponent, np.sqrt(variance), residual, (residual**2).sum(axis=-1))
        sd = np.sqrt(variance).clip(LEAST_SD)
        for _ in range(MAX_REWEIGHTINGS if self.is_weighted else 0):
            weight = self.observation_sd(sd) ** -2
            log_q, exponent, residual = self._regress(log_index, log_abundance, weight)
            previous_sd = sd
            sd = self._own_sd(residual, weight)
            if not (np.abs(sd / previous_sd - 1) > 1e-7).any():
                break
        error_sd = self.observation_sd(sd)
        minus_log_density = np.log(np.sqrt(2 * np.pi) * error_sd) + (residual / error_sd) ** 2 / 2
        return IndexFit(log_q, exponent, sd, residual, minus_log_density.sum(axis=-1))

    def observation_sd(self, sd: np.ndarray) -> np.ndarray:
        """Return the error sd of each observation, from that of each series and any stated variance."""
        return self.design.known.sd(sd[..., self.series]).clip(LEAST_SD)

    def _regress(
        self, log_index: np.ndarray, log_abundance: np.ndarray, weight: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return ln q, b and the residuals by weighted least squares, which has a closed form."""
        centred = log_abundance - self.q_groups.mean(log_abundance, weight)[..., self.series]
        covariance = self.exponent_groups.mean(centred * log_index, weight)
        slope = covariance / (self.exponent_groups.mean(centred**2, weight) + 1e-300)
        exponent = np.where(np.isnan(self.fixed_exponent), slope, self.fixed_exponent)
        residual = log_index - exponent[..., self.series] * log_abundance
        log_q = self.q_groups.mean(residual, weight)
        return log_q, exponent, residual - log_q[..., self.series]

    def _own_sd(self, residual: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """Return each series' sd apart from the stated variances, by one step of Fisher's scoring."""
        scale, added = self.design.known
        information = self.sd_groups.total((weight * scale) ** 2)
        score = self.sd_groups.total(weight**2 * scale * (residual**2 - added))
        # Where the stated variance is the whole of every error, the sd only describes the residuals.
        variance = np.where(information > 0, score / (information + 1e-300), self.sd_groups.mean(residual**2))
        return np.sqrt(variance.clip(LEAST_SD**2))

    def exactly_fitted(self, fit: IndexFit, n_free: int) -> list[str]:
        """Return the series that the likelihood fits exactly because they have no more points than parameters."""
        can_be_exact = self.count <= n_free + 1 + np.isnan(self.fixed_exponent)
        largest_sd = np.maximum.reduceat(self.observation_sd(fit.sd[0]), self.q_groups.first_observation)
        is_exact = largest_sd <= LEAST_SD
        data_have_no_error = (is_exact & ~can_be_exact).any()
        if not self.likelihood or data_have_no_error:
            return []
        return list(self.design.series.index[can_be_exact & is_exact])

    def resample(self, fit: IndexFit, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return log indices with each series' residuals drawn again, with replacement, at each year's own sd."""
        residual = fit.residual[0]
        sd = self.observation_sd(fit.sd[0])
        within_series = rng.integers(self.count[self.series], size=(count, len(self.series)))
        picks = self.q_groups.first_observation[self.series] + within_series
        return self.log_index - residual + residual[picks] * (sd / sd[picks])
