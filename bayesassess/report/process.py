"""process.csv, which says what a posterior let move from year to year, and by how much."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from ..draws import history
from ..fit import Fit
from ..summaries import interval

COLUMNS = ["quantity", "name", "year", "estimate", "p05", "p95"]
# Variables of the draws. Those by year come first, and then the parameters that govern them.
QUANTITIES = (
    "recruit_deviation",
    "survival_effect",
    "catchability_drift",
    "recruit_sd",
    "recruit_rho",
    "survival_effect_sd",
    "catchability_drift_sd",
    "index_tail",
    "m_multiplier",
)


def _by_index(fit: Fit, values: xr.DataArray) -> Iterator[tuple[str, xr.DataArray]]:
    """Yield each index's own draws. It has no catchability before its first year."""
    if "drifting_index" not in values.dims:
        yield "", values
        return
    first_years = fit.model.age_stock.indices.groupby("name")["year"].min()
    for name in map(str, values["drifting_index"].values):
        own = values.sel(drifting_index=name)
        if "index_year" in own.dims:
            own = own.sel(index_year=slice(first_years.get(name), None))
        yield name, own


def _moving(fit: Fit) -> dict[str, xr.DataArray]:
    """Return the draws of each quantity. Where F may jump, they include each year's step in the log of mean F."""
    found = {name: fit.draws[name] for name in QUANTITIES if name in fit.draws}
    if fit.model.settings.process.heavy_tailed_f:
        mean_f = history(fit.model, fit.draws)["mean_F"]
        found["mean_f_step"] = xr.ufuncs.log(mean_f.where(mean_f > 0)).diff("year")
    return found


def process_table(fit: Fit) -> pd.DataFrame | None:
    """Return the median and 90% interval of all that the fit lets move, or None if nothing does."""
    parts = []
    for quantity, draws in _moving(fit).items():
        for name, values in _by_index(fit, draws):
            by_year = values.values.reshape(fit.n_draws, -1)
            if not (np.ptp(by_year, axis=0) > 0).any():  # it was fixed
                continue
            years = values[values.dims[-1]].values if values.ndim > 1 else [pd.NA]
            labels = {"quantity": quantity, "name": name, "year": pd.array(years, "Int64")}
            parts.append(pd.DataFrame(labels | interval(by_year)))
    return pd.concat(parts, ignore_index=True).dropna(subset="estimate")[COLUMNS] if parts else None
