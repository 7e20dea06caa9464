"""The direct estimate of an annual stock: an index divided by its assumed catchability."""

import numpy as np
import xarray as xr

from ...advice.reference.basis import Curves
from ...deterministic.curve_draws import fitted_draws
from ...deterministic.estimate import Estimate
from ...deterministic.vpa import HIGHEST_F
from ...draws import history
from ...errors import MethodError, spans
from ...inputs.index_design import index_design
from ...inputs.model import Model
from ...life_cycle import LifeCycle
from ...population import solve
from ...population.catch import caught_share
from ...statespace.reconstruction import extended


def direct_estimate(model: Model) -> tuple[np.ndarray, np.ndarray, str]:
    """Numbers and F by draw, year and age, and a note of what they rest on."""
    stock, equation = model.age_stock, model.settings.process.catch_equation
    index = next((index for index in model.settings.index if index.catchability), None)
    if index is None or index.catchability is None:
        problem = "the direct estimate needs an index with a stated catchability"
        raise MethodError.at(model.origin, "key index", problem, "State one, or use the Bayesian model")
    rows = stock.indices
    rows = rows[(rows["name"] == index.name) & (rows["value"] > 0) & rows["year"].isin(stock.years)]
    if gaps := set(stock.years) - set(rows["year"]) | set(stock.years[np.isnan(stock.landings)]):
        problem = f"the direct estimate needs the catch and a positive {index.name} in every year"
        raise MethodError.at(model.origin, f"year {spans(gaps)}", problem, "Use the Bayesian model")
    design = index_design(model, rows)
    measured = design.observations["value"].to_numpy()[:, None] / index.catchability

    def numbers(f: np.ndarray) -> np.ndarray:
        return measured / design.abundance(np.ones_like(f), f, stock.m)[:, None]

    f = solve.root(
        lambda f: numbers(f) * caught_share(f, stock.m, equation) - stock.catch,
        0 * measured,
        np.array(HIGHEST_F),
    )
    if (impossible := f[:, 0] >= HIGHEST_F).any():
        place, problem = (
            f"year {spans(stock.years[impossible])}",
            "the catch exceeds the stock that the index implies",
        )
        raise MethodError.at(model.origin, place, problem, f"Check the catchability of {index.name}")
    note = f"The stock's absolute size is {index.name} divided by the assumed catchability, {index.catchability:g}."
    return numbers(f)[None], f[None], note


def _with_next_year(model: Model, draws: xr.Dataset) -> xr.Dataset:
    """An index that runs a year past the catch gives that year's stock too, if it is fished as the last year was."""
    stock, index = model.age_stock, next(index for index in model.settings.index if index.catchability)
    rows = stock.indices.query("name == @index.name and value > 0 and year > @stock.years[-1]")
    if rows.empty:
        return draws
    f, m = (extended(table, len(stock.years) + 1) for table in (draws["F"].values[0], stock.m))
    numbers = (
        rows["value"].to_numpy()
        / index.catchability
        / index_design(model, rows).abundance(np.ones_like(f), f, m)
    )
    expected = Curves(draws)(history(model, draws)["ssb_tonnes"].values[:, -model.recruit_lag])
    return draws.assign(
        next_numbers=(("draw", "age"), numbers[None]),
        next_recruit_deviation=("draw", np.log(numbers / expected)),
    )


class AnnualMethod(LifeCycle):
    def estimate(self, model: Model) -> Estimate:
        numbers, f, note = direct_estimate(model)
        notes = [note]
        return Estimate(_with_next_year(model, fitted_draws(model, numbers, f, notes)), notes)
