"""FRA's Type 2 rule: an ABC from one index and the catch, with no population model and so no projection."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...display import Displayed
from ...errors import MethodError
from ...fit import Fit
from ...inputs.model import Model
from ...summaries import summary_table


@dataclass(frozen=True, eq=False, repr=False)
class IndexAdvice(Displayed):
    """The result of `advise` for a stock that has only an index and its landings."""

    fit: Fit
    status: pd.Series
    abc: pd.DataFrame
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]

    @property
    def model(self) -> Model:
        return self.fit.model


def index_advice(fit: Fit) -> IndexAdvice:
    model, index = fit.model, fit.draws["index"].values[0]
    years, formula = model.stock.years, model.settings.index_rule.formula(model.stock.years)
    found, last = formula(index, model.stock.landings), years[~np.isnan(index)][-1]
    if not np.isfinite(found.abc):
        problem = "needs an index that varies, in consecutive years, and a catch in the last years"
        raise MethodError.at(model.origin, "key index_rule", problem, "Add data, or raise catch_years")
    target, limit = formula.index_at(np.array([formula.target, formula.limit]), index)
    status = {
        "year": int(last),
        "index": float(index[years == last][0]),
        "index_level_percent": 100 * float(found.level),
    }
    status |= {"target_index": target, "limit_index": limit, "index_aav": float(found.variability)}
    abc = {
        "year": years[-1] + 1 + model.settings.projection.interim_years,
        "scenario": "index_rule",
        "level": "abc",
    }
    abc |= {
        "abc_tonnes": float(found.abc),
        "multiplier": float(found.multiplier),
        "mean_catch_tonnes": float(found.mean_catch),
    }
    levels = np.linspace(0, 1, 101)
    tables = {
        "summary": summary_table(years, {"index": index[None], "catch_tonnes": model.stock.landings[None]}),
        "index_rule": pd.DataFrame(
            {"index_level_percent": 100 * levels, "multiplier": formula.multiplier(levels, found.variability)}
        ),
    }
    notes = [
        "This rule has no population model, so it gives no stock size and no probability of overfishing."
    ]
    if last < years[-1]:
        notes.append(f"The index ends in {last}, so the level is that of {last}.")
    return IndexAdvice(fit, pd.Series(status, dtype=object), pd.DataFrame([abc]), tables, tuple(notes))
