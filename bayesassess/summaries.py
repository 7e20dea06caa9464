"""The median and 90% interval that every table and figure reports."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def quantiles(values: np.ndarray) -> np.ndarray:
    """The 5%, 50% and 95% points over the first axis."""
    # Sorting outright is several times faster than the partitions that np.quantile makes.
    ordered, at = np.sort(values, axis=0), np.array([0.05, 0.5, 0.95]) * (len(values) - 1)
    below, above = ordered[np.floor(at).astype(int)], ordered[np.ceil(at).astype(int)]
    return below + ((above - below).T * (at % 1)).T


def interval(values: np.ndarray) -> dict[str, np.ndarray]:
    """The same as a table's columns. A single draw has no limits."""
    low, median, high = quantiles(values)
    spread = 1.0 if len(values) > 1 else np.nan
    return {"estimate": median, "p05": low * spread, "p95": high * spread}


def percent_above(values: np.ndarray | float, level: np.ndarray | float) -> np.ndarray:
    """Over the last axis. NaN where there is no level."""
    return np.where(np.isnan(level).all(), np.nan, 100 * np.mean(np.atleast_1d(values > level), axis=-1))[()]


def summary_table(years: np.ndarray, series: Mapping[str, np.ndarray]) -> pd.DataFrame:
    parts = [
        pd.DataFrame({"year": years, "quantity": name, **interval(values)}) for name, values in series.items()
    ]
    return pd.concat(parts, ignore_index=True)


def revision(earlier: ArrayLike, full: ArrayLike) -> np.ndarray:
    """A peel's relative error, whose mean is Mohn's rho. NaN where the full estimate is zero."""
    return np.asarray(earlier) / np.where(np.asarray(full) > 0, full, np.nan) - 1
