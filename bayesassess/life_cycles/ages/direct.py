"""The deterministic method of a stock with ages: a VPA."""

import numpy as np
import pandas as pd

from ...deterministic.closure import tune_closed_years
from ...deterministic.curve_draws import fitted_draws
from ...deterministic.estimate import Estimate
from ...deterministic.ridge import ridge_curve
from ...deterministic.vpa import Solution, Vpa, share_at_bounds
from ...errors import MethodError
from ...inputs.model import Model
from ...inputs.variants import variant
from ...life_cycle import LifeCycle


def _estimate(vpa: Vpa, solution: Solution, log_index: np.ndarray | None = None) -> Estimate:
    numbers, f = vpa.history(solution.terminal_f)
    if not (np.isfinite(numbers).all() and np.isfinite(f).all()):
        raise MethodError.at(
            vpa.model.origin, "", "the VPA diverges to impossible numbers", "Check the catches, or [vpa]"
        )
    if vpa.tuning and not vpa.model.stock.was_fished[-1]:
        tune_closed_years(vpa, numbers, f, vpa.tuning.fit(numbers, f, log_index))
    return Estimate(
        fitted_draws(vpa.model, numbers, f, solution.notes, log_index), solution.notes, solution.problems
    )


class CohortMethod(LifeCycle):
    method_name = "vpa"

    def _with_ridge(self, model: Model) -> tuple[Model, dict[str, pd.DataFrame]]:
        if model.settings.vpa.ridge != "retrospective":
            return model, {}
        curve = ridge_curve(model)
        return variant(model, vpa={"ridge": curve.loc[curve["chosen"], "ridge"].item()}), {"ridge": curve}

    def refittable(self, model: Model) -> Model:
        return self._with_ridge(model)[0]

    def estimate(self, model: Model) -> Estimate:
        chosen, tables = self._with_ridge(model)
        vpa = Vpa(chosen)
        solution = vpa.solve()
        if tables:
            solution.notes.append(
                f"The ridge's weight is {vpa.ridge:g}, which has the least retrospective bias; see ridge.csv."
            )
        if vpa.tuning and vpa.mode != "recent_mean":
            found = {
                "objective": vpa.objective(solution.terminal_f),
                "log_likelihood": vpa.log_likelihood(solution.terminal_f),
            }
            tables["tuning"] = pd.DataFrame({"ridge": vpa.ridge} | found)
        return _estimate(vpa, solution)._replace(tables=tables)

    def bootstrap(self, model: Model, count: int, seed: int) -> Estimate:
        vpa = Vpa(self.refittable(model))
        solution = vpa.solve()
        solution.terminal_f, log_index = vpa.bootstrap(solution.terminal_f, count, seed)
        if share := share_at_bounds(solution.terminal_f):
            solution.notes.append(
                f"{share:.1%} of the bootstrap replicates collapsed or diverged. They are kept."
            )
        return _estimate(vpa, solution, log_index)
