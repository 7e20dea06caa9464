"""The direct estimate of an annual stock: an index divided by its assumed catchability."""

import numpy as np
import xarray as xr

from ...advice.reference.basis import Curves
from ...deterministic.curve_draws import fitted_draws
from ...deterministic.estimate import Estimate
from ...deterministic.vpa import HIGHEST_F
from ...draws import history
from ...errors import MethodError, at_key, spans
from ...inputs.hatchery import hatchery_recruits
from ...inputs.index_design import IndexDesign, index_design
from ...inputs.index_use import used_rows
from ...inputs.model import Model
from ...inputs.settings.index import Index
from ...life_cycle import LifeCycle
from ...messages import message
from ...population import solve
from ...population.catch import caught_share


def _scaling_index(model: Model) -> tuple[Index, float]:
    """Return the first index with a stated catchability, and that catchability."""
    for index in model.settings.index:
        if index.catchability:
            return index, index.catchability
    raise MethodError.at(model.origin, at_key("index"), message("direct_estimate_needs_catchability"))


def _numbers(design: IndexDesign, catchability: float, f: np.ndarray, m: np.ndarray) -> np.ndarray:
    """Return the numbers at the start of each observed year, if it is fished at `f`."""
    unseen = np.zeros_like(f)
    unseen.flat[design.terms.cell] = design.terms.hatchery
    per_thousand = design.abundance(unseen + 1, f, m)
    seen = design.observations["value"].to_numpy() / catchability / per_thousand
    return (seen + design.terms.hatchery)[:, None]


def direct_estimate(model: Model) -> tuple[np.ndarray, np.ndarray, str]:
    """Return numbers and F by draw, year and age, and a note of what they rest on."""
    stock = model.age_stock
    index, catchability = _scaling_index(model)
    rows = used_rows(index, stock, stock.indices)
    rows = rows[(rows["value"] > 0) & rows["year"].isin(stock.years)]
    has_gap = ~np.isin(stock.years, rows["year"]) | np.isnan(stock.landings)
    if has_gap.any():
        place = message("place_in_years", years=spans(stock.years[has_gap]))
        raise MethodError.at(
            model.origin, place, message("direct_estimate_needs_every_year", name=index.name)
        )
    design = index_design(model, rows)

    def excess_catch(f: np.ndarray) -> np.ndarray:
        share = caught_share(f, stock.m, model.settings.process.catch_equation)
        return _numbers(design, catchability, f, stock.m) * share - stock.catch

    f = solve.root(excess_catch, np.zeros(stock.catch.shape), np.array(HIGHEST_F))
    impossible = f[:, 0] >= HIGHEST_F
    if impossible.any():
        place = message("place_in_years", years=spans(stock.years[impossible]))
        raise MethodError.at(model.origin, place, message("catch_exceeds_indexed_stock", name=index.name))
    note = message("size_rests_on_catchability", name=index.name, catchability=catchability)
    return _numbers(design, catchability, f, stock.m)[None], f[None], note


def _with_next_year(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """Add the stock of the year after the last catch if the index has seen it, taking it to be fished as the last."""
    stock = model.age_stock
    index, catchability = _scaling_index(model)
    rows = used_rows(index, stock, stock.indices)
    rows = rows[(rows["value"] > 0) & (rows["year"] > stock.years[-1])]
    if rows.empty:
        return draws
    f, m = (np.vstack([table, table[-1:]]) for table in (draws["F"].values[0], stock.m))
    numbers = _numbers(index_design(model, rows), catchability, f, m)
    parent_ssb = history(model, draws)["ssb_tonnes"].values[:, -model.recruit_lag]
    hatchery = hatchery_recruits(model, np.append(stock.years, stock.years[-1] + 1))[-1:]
    if hatchery.any():
        draws = draws.assign(next_hatchery_recruits=("draw", hatchery))
    if numbers.item() <= hatchery.item():
        place = message("place_in_years", years=stock.years[-1] + 1)
        raise MethodError.at(model.origin, place, message("hatchery_exceeds_recruits"))
    deviation = np.log((numbers[:, 0] - hatchery) / Curves(draws)(parent_ssb))
    return draws.assign(next_numbers=(("draw", "age"), numbers), next_recruit_deviation=("draw", deviation))


class AnnualMethod(LifeCycle):
    """The direct estimate, as a life cycle's deterministic method."""

    def estimate(self, model: Model) -> Estimate:
        numbers, f, note = direct_estimate(model)
        notes = [note]
        draws = fitted_draws(model, numbers, f, notes)
        return Estimate(_with_next_year(model, draws), notes)
