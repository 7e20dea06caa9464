"""The direct estimate of an annual stock: an index divided by its assumed catchability."""

import numpy as np

from ...deterministic.curve_draws import fitted_draws
from ...deterministic.estimate import Deterministic, Estimate
from ...deterministic.vpa import HIGHEST_F
from ...errors import MethodError, spans
from ...inputs.index_design import index_design
from ...inputs.model import Model
from ...population import solve
from ...population.catch import caught_share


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


class AnnualMethod(Deterministic):
    def estimate(self, model: Model) -> Estimate:
        numbers, f, note = direct_estimate(model)
        notes = [note]
        return Estimate(fitted_draws(model, numbers, f, notes), notes)
