"""The recruits of a closure at the end of the data, which only the indices have seen."""

import numpy as np

from ..inputs.index_design import positive_design
from .tuning import LEAST_SD, IndexFit
from .vpa import Vpa


def tune_closed_years(vpa: Vpa, numbers: np.ndarray, f: np.ndarray, fit: IndexFit) -> None:
    """Move those recruits from their past mean, as far as the indices' errors and their own spread allow."""
    from scipy.optimize import least_squares

    assert vpa.tuning
    stock = vpa.model.age_stock
    closed = slice(vpa.last + 1, None)
    design = positive_design(vpa.model, range(stock.years[closed][0], stock.years[-1] + 1))
    if design.observations.empty:
        return
    series = vpa.tuning.design.series.index.get_indexer(design.series.index)[design.observations["series"]]
    has_catchability = series >= 0
    log_index = np.log(design.observations["value"].to_numpy())
    error_sd = design.known.sd(fit.sd[:, series]).clip(LEAST_SD)
    past_log_recruits = np.log(numbers[:, vpa.analysis.fished, 0])
    past_mean = past_log_recruits.mean(axis=1)
    past_sd = past_log_recruits.std(axis=1).clip(LEAST_SD)

    def misfit(log_recruits: np.ndarray, trial: int) -> np.ndarray:
        """Put these recruits into the trial's numbers, and return the standardised residuals."""
        own = slice(trial, trial + 1)
        numbers[trial, closed, 0] = np.exp(log_recruits)
        vpa.analysis.through_closure(vpa.last, len(stock.years), numbers[own], f[own])
        log_abundance = np.log(design.abundance(numbers[trial], f[trial], stock.m))
        residual = log_index - fit.log_q[trial, series] - fit.exponent[trial, series] * log_abundance
        from_indices = (residual / error_sd[trial])[has_catchability]
        from_past = (log_recruits - past_mean[trial]) / past_sd[trial]
        return np.append(from_indices, from_past)

    for trial in range(len(numbers)):
        best = least_squares(misfit, np.log(numbers[trial, closed, 0]), args=(trial,)).x
        misfit(best, trial)
