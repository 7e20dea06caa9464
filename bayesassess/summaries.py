"""The median and 90% interval that every table and figure reports."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

BATCHES = 40


def quantiles(values: np.ndarray) -> np.ndarray:
    """Return the 5%, 50% and 95% points over the first axis."""
    # Sorting outright is several times faster than the partitions that np.quantile makes.
    ordered = np.sort(values, axis=0)
    position = np.array([0.05, 0.5, 0.95]) * (len(values) - 1)
    below = ordered[np.floor(position).astype(int)]
    above = ordered[np.ceil(position).astype(int)]
    return below + ((above - below).T * (position % 1)).T


def interval(values: np.ndarray) -> dict[str, np.ndarray]:
    """Return the columns `estimate`, `p05` and `p95`, over the first axis. A single draw has no limits."""
    low, median, high = quantiles(values)
    spread = 1.0 if len(values) > 1 else np.nan
    return {"estimate": median, "p05": low * spread, "p95": high * spread}


def percent_above(values: np.ndarray | float, level: np.ndarray | float) -> np.ndarray:
    """Return the percentage of values above a level, over the last axis. It is NaN where there is no level."""
    percent = 100 * np.mean(np.atleast_1d(values > level), axis=-1)
    return np.where(np.isnan(level).all(), np.nan, percent)[()]


def se_of_mean(values: np.ndarray) -> float:
    """Return the Monte Carlo standard error of the mean of draws or replicates, which are in the sampler's order.

    The means of batches of neighbours carry the chains' autocorrelation. Their variance is taken from successive
    differences, so that the step between two fits of a mixture adds little.
    """
    if len(values) < 2:
        return 0.0
    means = np.array([batch.mean() for batch in np.array_split(values, min(BATCHES, len(values)))])
    return float(np.sqrt(np.mean(np.diff(means) ** 2) / 2 / len(means)))


def se_of_quantile(values: np.ndarray, share: float) -> float:
    """Return the same error for a quantile: that of the share below it, over the density there."""
    width = 0.2  # the share of the values from which the density is taken
    low, middle, high = np.quantile(values, [share * (1 - width), share, share * (1 - width) + width])
    return se_of_mean(values > middle) * float(high - low) / width


def summary_table(years: np.ndarray, series: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """Return a row for each quantity and year, from values by draw and year."""
    parts = [
        pd.DataFrame({"year": years, "quantity": name, **interval(values)}) for name, values in series.items()
    ]
    return pd.concat(parts, ignore_index=True)


def revision(earlier: ArrayLike, full: ArrayLike) -> np.ndarray:
    """Return a peel's relative error, whose mean is Mohn's rho. It is NaN where the full estimate is zero."""
    return np.asarray(earlier) / np.where(np.asarray(full) > 0, full, np.nan) - 1
