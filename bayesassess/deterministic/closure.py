"""The recruits of a closure at the end of the data, which only the indices have seen."""

import numpy as np

from ..inputs.index_design import index_design
from .tuning import LEAST_SD, IndexFit
from .vpa import Vpa


def tune_closed_years(vpa: Vpa, numbers: np.ndarray, f: np.ndarray, fit: IndexFit) -> None:
    """Move those recruits from their past mean, as far as the indices' errors and their own spread allow."""
    from scipy.optimize import least_squares

    stock, analysis, last = vpa.model.age_stock, vpa.analysis, vpa.last
    rows = stock.indices.query(f"value > 0 and {stock.years[last]} < year <= {stock.years[-1]}")
    if not vpa.tuning or rows.empty or not len((design := index_design(vpa.model, rows)).observations):
        return
    series = vpa.tuning.design.series.index.get_indexer(design.series.index)[design.observations["series"]]
    tuned, log_index = series >= 0, np.log(design.observations["value"].to_numpy())
    past = np.log(numbers[:, analysis.fished, 0])
    centre, spread = past.mean(axis=1), past.std(axis=1).clip(LEAST_SD)

    def misfit(log_recruits: np.ndarray, k: int) -> np.ndarray:
        numbers[k, last + 1 :, 0] = np.exp(log_recruits)
        analysis.through_closure(last, len(stock.years), numbers[k : k + 1], f[k : k + 1])
        abundance = np.log(design.abundance(numbers[k], f[k], stock.m))
        residual = log_index - fit.log_q[k, series] - fit.exponent[k, series] * abundance
        return np.append(
            (residual / fit.sd[k, series].clip(LEAST_SD))[tuned],
            (log_recruits - centre[k]) / spread[k],
        )

    for k in range(len(numbers)):
        misfit(least_squares(misfit, np.log(numbers[k, last + 1 :, 0]), args=(k,)).x, k)
