"""The deterministic method of a stock with ages: a VPA."""

import numpy as np
import pandas as pd

from ...deterministic.closure import tune_closed_years
from ...deterministic.curve_draws import fitted_draws
from ...deterministic.estimate import Estimate
from ...deterministic.ridge import ridge_curve
from ...deterministic.vpa import Solution, Vpa
from ...deterministic.vpa_checks import is_interior
from ...errors import MethodError
from ...inputs.model import Model
from ...inputs.variants import variant
from ...life_cycle import LifeCycle
from ...messages import message


def _estimate(vpa: Vpa, solution: Solution, log_index: np.ndarray | None = None) -> Estimate:
    numbers, f = vpa.history(solution.terminal_f)
    if not (np.isfinite(numbers).all() and np.isfinite(f).all()):
        raise MethodError.at(vpa.model.origin, "", message("vpa_gives_impossible_numbers"))
    if vpa.tuning and not vpa.model.stock.was_fished[-1]:
        tune_closed_years(vpa, numbers, f, vpa.tuning.fit(numbers, f, log_index))
    draws = fitted_draws(vpa.model, numbers, f, solution.notes, log_index, vpa.tuning)
    return Estimate(draws, solution.notes, solution.problems)


def _with_ridge(model: Model) -> tuple[Model, dict[str, pd.DataFrame]]:
    """Return the model with a number for its ridge, and the table that chose it if it was retrospective."""
    if model.settings.vpa.ridge != "retrospective":
        return model, {}
    curve = ridge_curve(model)
    weight = curve.loc[curve["chosen"], "ridge"].item()
    return variant(model, vpa={"ridge": weight}), {"ridge": curve}


class CohortMethod(LifeCycle):
    """The VPA, as a life cycle's deterministic method."""

    method_name = "vpa"

    def refittable(self, model: Model) -> Model:
        return _with_ridge(model)[0]

    def estimate(self, model: Model) -> Estimate:
        model, tables = _with_ridge(model)
        vpa = Vpa(model)
        solution = vpa.solve()
        if "ridge" in tables:
            solution.notes.append(message("ridge_was_chosen", weight=vpa.ridge))
        if vpa.is_tuned:
            objective = vpa.objective(solution.terminal_f)
            log_likelihood = vpa.log_likelihood(solution.terminal_f)
            tables["tuning"] = pd.DataFrame(
                {"ridge": vpa.ridge, "objective": objective, "log_likelihood": log_likelihood}
            )
        return _estimate(vpa, solution)._replace(tables=tables)

    def bootstrap(self, model: Model, count: int, seed: int) -> Estimate:
        vpa = Vpa(self.refittable(model))
        solution = vpa.solve()
        solution.terminal_f, log_index = vpa.bootstrap(solution.terminal_f, count, seed)
        if share := float((~is_interior(solution.terminal_f)).mean()):
            solution.notes.append(message("bootstrap_replicates_failed", share=share))
        return _estimate(vpa, solution, log_index)
