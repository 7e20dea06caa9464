"""The variables of `Fit.draws`, and the quantities that follow from them directly.

The draws hold everything that a fit estimated or assumed, its biology included, so that fits can be mixed and
projected. A table that is the same in every draw has no `draw` dimension.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .inputs.model import Model
from .population.per_recruit import Biology

REGIME_VARIABLES = ("curve_a", "curve_b", "recruit_sd")
# The dimensions that follow `draw`. docs/results.md gives the meanings.
AGE_VARIABLES = {
    "numbers": ("year", "age"),
    "F": ("year", "age"),
    "recruit_deviation": ("year",),
    "next_numbers": ("age",),
    "composition_sd": ("age_group",),
    "catchability": ("series",),
    "catchability_drift": ("index_year", "drifting_index"),
    "catchability_drift_sd": ("drifting_index",),
    "survival_effect": ("year",),
    "exponent": ("series",),
    "index_sd": ("series",),
    "index_correlation": ("series",),
} | {f"regime_{name}": ("regime",) for name in REGIME_VARIABLES}
# Each field of `Biology`, and its name among the draws.
BIOLOGY_VARIABLES = {
    "m": "M",
    "weight": "weight",
    "catch_weight": "catch_weight",
    "maturity": "maturity",
    "f_before_spawning": "f_before_spawning",
    "m_before_spawning": "m_before_spawning",
}


def label_draws(
    model: Model,
    dims: Mapping[str, tuple[str, ...]],
    coords: Mapping[str, object],
    values: Mapping[str, ArrayLike],
) -> xr.Dataset:
    """Return an estimator's arrays with their labels. Each is broadcast over the draws."""
    n_draws = np.shape(values["numbers"])[0]
    draws = xr.Dataset(coords={"draw": np.arange(n_draws), "year": model.stock.years, **coords})
    variables = {}
    for name, value in values.items():
        own_dims = ("draw", *dims.get(name, ()))
        variables[name] = (own_dims, np.broadcast_to(value, [draws.sizes[dim] for dim in own_dims]))
    return draws.assign(variables)


def make_draws(model: Model, coords: Mapping[str, object], **values: ArrayLike) -> xr.Dataset:
    """Return the draws of a stock with ages."""
    usual = {"m_multiplier": 1.0, "survival_sd": 0.0, "curve_corner": 0.0, "recruit_rho": 0.0}
    if model.settings.recruitment.regimes:
        coords = {**coords, "regime": model.settings.recruitment.regime_of(model.stock.years)[1]}
    draws = label_draws(model, AGE_VARIABLES, {"age": model.age_stock.ages, **coords}, usual | values)
    return draws.assign(given_biology(model, draws["m_multiplier"].values))


def given_biology(model: Model, m_multiplier: ArrayLike = 1.0) -> dict[str, xr.Variable]:
    """Return the data's biology as variables of the draws, with M times each draw's multiplier.

    Whatever the data give for the years after the last catch has the prefix `later_`.
    """
    stock = model.age_stock
    variables: dict[str, xr.Variable] = {}
    for field, name in BIOLOGY_VARIABLES.items():
        variables[name] = xr.Variable(("year", "age"), getattr(stock, field))
        if field in stock.later_biology:
            variables[f"later_{name}"] = stock.later_biology[field].variable
    if np.any(np.not_equal(m_multiplier, 1)):
        for name in {"M", "later_M"} & set(variables):
            variables[name] = xr.Variable("draw", m_multiplier) * variables[name]
    return variables


def biology_of(model: Model, draws: xr.Dataset, n_years: int | None = None) -> Biology:
    """Return the biology that the draws were made with. Its arrays end in year and age, and may start with the draw.

    With `n_years`, it runs on past the catch: with what is given for those years, or else with the last year's.
    """
    tables = {field: draws[name].values for field, name in BIOLOGY_VARIABLES.items()}
    n_catch_years = draws.sizes["year"]
    if n_years is not None and n_years > n_catch_years:
        later = later_biology_of(draws)
        for field, table in tables.items():
            tables[field] = _continued(table, later.get(field), n_years - n_catch_years)
    equation = model.settings.process.catch_equation
    return Biology(**tables, plus_group=model.age_stock.plus_group, equation=equation)


def later_biology_of(draws: xr.Dataset) -> dict[str, np.ndarray]:
    """Return, by field of `Biology`, what is given for the years after the last catch. NaN marks the rest."""
    names = {field: f"later_{name}" for field, name in BIOLOGY_VARIABLES.items()}
    return {field: draws[name].values for field, name in names.items() if name in draws}


def _continued(table: np.ndarray, given: np.ndarray | None, n_more: int) -> np.ndarray:
    last = table[..., -1, :]
    rows = [last] * n_more
    if given is not None:
        for year in range(min(n_more, given.shape[-2])):
            rows[year] = np.where(np.isnan(given[..., year, :]), last, given[..., year, :])
    more = np.stack(np.broadcast_arrays(*rows), axis=-2)
    past = np.broadcast_to(table, (*more.shape[:-2], *table.shape[-2:]))
    return np.concatenate([past, more], axis=-2)


def catchability_drift(
    model: Model, draws: xr.Dataset, names: Sequence[str], years: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Return how far the log catchability of each named index lies from its mean, in the year beside it.

    Both arrays are by draw and observation. The first is what the fit found, which after an index's last value
    stays where it was. The second is the variance that the drift has gained since then.
    """
    if "catchability_drift" not in draws:
        return np.zeros((1, len(names))), np.zeros((1, len(names)))
    which = draws.indexes["drifting_index"].get_indexer(names)
    known_years = draws["index_year"].values
    row = np.clip(years, known_years[0], known_years[-1]) - known_years[0]
    last_seen = model.age_stock.indices.groupby("name")["year"].max().reindex(names).to_numpy()
    drift = draws["catchability_drift"].values[:, row, which]
    variance = draws["catchability_drift_sd"].values[:, which] ** 2 * np.clip(years - last_seen, 0, None)
    return np.where(which >= 0, drift, 0), np.where(which >= 0, variance, 0)


def has_curve(draws: xr.Dataset) -> bool:
    """Return whether recruits come from a stock-recruit curve."""
    return "curve" in draws


def parents(model: Model, numbers: np.ndarray, spawning_weight: np.ndarray) -> np.ndarray:
    """Return the SSB that the curve reads, by spawning year. Recruits are not their own parents."""
    youngest_parent = 0 if model.recruit_lag else 1
    return (numbers * spawning_weight)[..., youngest_parent:].sum(axis=-1)


class Totals(NamedTuple):
    """The stock's totals, by draw and year."""

    ssb_tonnes: np.ndarray
    biomass_tonnes: np.ndarray
    recruits_thousands: np.ndarray
    catch_tonnes: np.ndarray
    mean_F: np.ndarray


def history(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """Return SSB, biomass, recruits, catch and mean F by draw and year."""
    totals = model.life_cycle.totals(model, draws)._asdict()
    variables = {name: (("draw", "year"), values) for name, values in totals.items()}
    return xr.Dataset(variables, {"year": draws["year"]})


def spawners_and_recruits(model: Model, draws: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return, by draw, the parents' SSB and the wild recruits of each year whose parents lie within the data."""
    spawning_weight = biology_of(model, draws).spawning_weight(draws["F"].values)
    return spawner_recruit_pairs(model, draws["numbers"].values, spawning_weight)


def spawner_recruit_pairs(
    model: Model, numbers: np.ndarray, spawning_weight: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the same as `spawners_and_recruits`, for an estimator that has not made its draws yet."""
    lag = model.recruit_lag
    ssb = parents(model, numbers, spawning_weight)
    wild_recruits = numbers[..., 0] - model.age_stock.hatchery
    return ssb[:, : ssb.shape[1] - lag], wild_recruits[:, lag:]


def in_regime(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """Return the draws with the curve of `projection.regime`, by default the last year's."""
    if "regime" not in draws.coords:
        return draws
    position, labels = model.settings.recruitment.regime_of(model.stock.years)
    chosen = model.settings.projection.regime or labels[position[-1]]
    return draws.assign(
        {name: draws[f"regime_{name}"].sel(regime=chosen, drop=True) for name in REGIME_VARIABLES}
    )


def regime_draws(model: Model, by_regime: Mapping[str, np.ndarray]) -> dict[str, ArrayLike]:
    """Return the curve's variables, from a, b and sd by draw and regime. One column stands for every regime."""
    position, labels = model.settings.recruitment.regime_of(model.stock.years)
    variables: dict[str, ArrayLike] = {}
    for name, values in by_regime.items():
        every_regime = np.broadcast_to(values, (len(values), len(labels)))
        variables[name] = every_regime[:, position[-1]]
        if model.settings.recruitment.regimes:
            variables[f"regime_{name}"] = every_regime
    return variables
