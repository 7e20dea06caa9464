"""The hatchery fish that recruit after the last catch. The fit's year ahead and the projections both read this."""

from collections.abc import Iterable

import numpy as np

from .model import Model
from .units import THOUSANDS

EFFICIENCY_YEARS = 10


def efficiency_rows(model: Model) -> np.ndarray:
    """Return the positions of the last years for which the data give both releases and hatchery recruits."""
    stock = model.age_stock
    if not stock.hatchery.any():
        return np.array([], int)
    last_counted = np.flatnonzero(stock.hatchery > 0)[-1]
    return np.flatnonzero(stock.releases[: last_counted + 1] > 0)[-EFFICIENCY_YEARS:]


def release_efficiencies(model: Model) -> np.ndarray:
    """Return the shares of released fish that may recruit: those stated, or else the data's, or else all."""
    if (stated := model.settings.projection.release_efficiency) is not None:
        return np.array(stated)
    stock = model.age_stock
    rows = efficiency_rows(model)
    return stock.hatchery[rows] / stock.releases[rows] if len(rows) else np.ones(1)


def planned_releases(model: Model, years: Iterable[int]) -> np.ndarray:
    """Return `projection.releases` for these years of recruitment, in thousands."""
    releases = model.settings.projection.releases
    by_year = [releases.get(int(year), 0.0) if isinstance(releases, dict) else releases for year in years]
    return np.array(by_year) * THOUSANDS[model.settings.data.catch_unit]


def hatchery_recruits(model: Model, years: np.ndarray) -> np.ndarray:
    """Return the hatchery recruits of years from the stock's first, in thousands.

    They are the data's up to the last catch, and afterwards the planned releases times their mean efficiency.
    """
    past = model.age_stock.hatchery[: len(years)]
    coming = planned_releases(model, years[len(past) :]) * release_efficiencies(model).mean()
    return np.concatenate([past, coming])
