"""The recruitment regime of each projected year."""

import xarray as xr

from ...draws import REGIME_VARIABLES
from ...inputs.model import Model


def coming_regimes(model: Model) -> dict[int, str]:
    """Return the entries of `recruitment.regimes` that start after the last assessed year, in order."""
    regimes = model.settings.recruitment.regimes
    return {year: regimes[year] for year in sorted(regimes) if year > model.stock.years[-1]}


def recruitment_by_year(model: Model, draws: xr.Dataset, years: list[int]) -> list[xr.Dataset]:
    """Return the draws for each year: as given until a coming regime starts, and then with that regime's curve.

    Years in one regime share one object. A regime that the fit never saw has no curve, and changes nothing.
    """
    fitted = draws["regime"].values if "regime" in draws.coords else ()
    by_year = [draws] * len(years)
    for start, label in coming_regimes(model).items():
        if label in fitted:
            curve = {name: draws[f"regime_{name}"].sel(regime=label, drop=True) for name in REGIME_VARIABLES}
            switched = draws.assign(curve)
            by_year = [switched if year >= start else own for year, own in zip(years, by_year, strict=True)]
    return by_year
