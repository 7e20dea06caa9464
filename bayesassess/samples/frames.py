"""Checks and design matrices that the sample functions share."""

from collections.abc import Sequence
from types import ModuleType

import numpy as np
import pandas as pd

from ..errors import InputError


def statsmodels() -> ModuleType:
    try:
        import statsmodels.api
    except ImportError:
        raise InputError.at(
            "samples", "", "this needs statsmodels", 'Install the extra: pip install ".[samples]"'
        ) from None
    return statsmodels.api


def checked(
    frame: pd.DataFrame,
    name: str,
    labels: Sequence[str] = (),
    positive: Sequence[str] = (),
    counts: Sequence[str] = (),
) -> pd.DataFrame:
    """The named columns, if they are complete: `positive` above zero, and `counts` zero or more."""
    columns = [*labels, *positive, *counts]
    if absent := [column for column in columns if column not in frame]:
        raise InputError.at(name, f"column {absent[0]}", "missing", f"Give the columns {', '.join(columns)}")
    if frame.empty:
        raise InputError.at(name, "", "has no rows", "Add the data")
    for column in columns:
        values = frame[column] if column in labels else pd.to_numeric(frame[column], errors="coerce")
        good = (
            values.notna()
            if column in labels
            else np.isfinite(values) & (values > 0 if column in positive else values >= 0)
        )
        if not good.all():
            problem = f"{frame[column][~good].iloc[0]} is not usable"
            raise InputError.at(
                name, f"column {column}, row {good.idxmin()}", problem, "Correct or drop the row"
            )
    return frame[columns].astype(dict.fromkeys([*positive, *counts], float)).reset_index(drop=True)


def indicators(
    frame: pd.DataFrame, factors: Sequence[str], known: pd.DataFrame | None = None
) -> pd.DataFrame:
    """An intercept, and a column for each level of each factor but its first. `known` supplies the levels."""
    levels = frame if known is None else known
    columns = {f"{f}={level}": frame[f] == level for f in factors for level in sorted(levels[f].unique())[1:]}
    return pd.DataFrame({"intercept": 1.0} | columns, frame.index).astype(float)
