"""The checks and design matrices that the sample functions share."""

from collections.abc import Sequence
from types import ModuleType

import numpy as np
import pandas as pd

from ..errors import InputError
from ..messages import message


def statsmodels() -> ModuleType:
    """Return `statsmodels.api`, or say how to install it."""
    try:
        import statsmodels.api
    except ImportError:
        raise InputError.at("samples", "", message("samples_need_statsmodels")) from None
    return statsmodels.api


def checked(
    frame: pd.DataFrame,
    name: str,
    labels: Sequence[str] = (),
    positive: Sequence[str] = (),
    counts: Sequence[str] = (),
) -> pd.DataFrame:
    """Return the named columns if they are complete, with `positive` above zero and `counts` zero or more."""
    columns = [*labels, *positive, *counts]
    if absent := [column for column in columns if column not in frame]:
        place = message("samples_place_column", column=absent[0])
        raise InputError.at(name, place, message("samples_lack_column", columns=columns))
    if frame.empty:
        raise InputError.at(name, "", message("samples_have_no_rows"))
    for column in columns:
        if column in labels:
            usable = frame[column].notna()
        else:
            values = pd.to_numeric(frame[column], errors="coerce")
            usable = np.isfinite(values) & (values > 0 if column in positive else values >= 0)
        if not usable.all():
            place = message("samples_place_cell", column=column, row=usable.idxmin())
            raise InputError.at(
                name, place, message("samples_value_unusable", value=frame[column][~usable].iloc[0])
            )
    return frame[columns].astype(dict.fromkeys([*positive, *counts], float)).reset_index(drop=True)


def indicators(
    frame: pd.DataFrame, factors: Sequence[str], known: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return a design matrix: an intercept, and a column for each level of each factor but its first.

    The levels are those of `known`, if that is given.
    """
    levels = frame if known is None else known
    columns = {"intercept": 1.0}
    for factor in factors:
        for level in sorted(levels[factor].unique())[1:]:
            columns[f"{factor}={level}"] = frame[factor] == level
    return pd.DataFrame(columns, frame.index).astype(float)
