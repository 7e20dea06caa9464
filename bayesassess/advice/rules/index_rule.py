"""FRA's Type 2 rule: an ABC from one index and the catch, with no population model and so no projection."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...display import Displayed
from ...errors import MethodError, at_key
from ...fit import Fit
from ...inputs.model import Model
from ...messages import Message, message
from ...population.index_rule import mostly_gaps
from ...summaries import summary_table


@dataclass(frozen=True, eq=False, repr=False)
class IndexAdvice(Displayed):
    """The result of `advise` for a stock that has only an index and its landings.

    Attributes
    ----------
    fit : Fit
        The index and the landings.
    status : pandas.Series
        The last index, its level from 0 to 100, and the target and limit in the index's own units.
    abc : pandas.DataFrame
        One row, with the ABC and the recent mean catch in tonnes, and the multiplier between them.
    tables : dict of pandas.DataFrame
        The two series, and the multiplier at each level.
    notes : tuple of str
        What the advice rests on.
    """

    fit: Fit
    status: pd.Series
    abc: pd.DataFrame
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]

    @property
    def model(self) -> Model:
        return self.fit.model


def _notes(index: np.ndarray, last_index_year: int, last_catch_year: int) -> Iterator[Message]:
    yield message("index_rule_has_no_model")
    if last_index_year < last_catch_year:
        yield message("index_ends_before_landings", year=last_index_year)
    if last_index_year > last_catch_year:
        yield message("index_ends_after_landings", index_year=last_index_year, catch_year=last_catch_year)
    if mostly_gaps(index):
        yield message("index_variability_across_gaps")


def index_advice(fit: Fit) -> IndexAdvice:
    """Return the Type 2 advice. Its year follows the last landings, wherever the index ends."""
    model = fit.model
    years = model.stock.years
    index = fit.draws["index"].values[0]
    landings = model.stock.landings
    formula = model.settings.index_rule.formula(years)
    found = formula(index, landings)
    if not np.isfinite(found.abc):
        raise MethodError.at(model.origin, at_key("index_rule"), message("index_does_not_vary"))

    last_index_year = int(years[~np.isnan(index)][-1])
    last_catch_year = int(years[~np.isnan(landings)][-1])
    target_index, limit_index = formula.index_at(np.array([formula.target, formula.limit]), index)
    status = {
        "year": last_index_year,
        "index": float(index[years == last_index_year][0]),
        "index_level_percent": 100 * float(found.level),
        "target_index": target_index,
        "limit_index": limit_index,
        "index_aav": float(found.variability),
    }
    abc = {
        "year": last_catch_year + 1 + model.settings.projection.interim_years,
        "scenario": "index_rule",
        "level": "abc",
        "abc_tonnes": float(found.abc),
        "multiplier": float(found.multiplier),
        "mean_catch_tonnes": float(found.mean_catch),
    }
    levels = np.linspace(0, 1, 101)
    multipliers = formula.multiplier(levels, found.variability)
    tables = {
        "summary": summary_table(years, {"index": index[None], "catch_tonnes": landings[None]}),
        "index_rule": pd.DataFrame({"index_level_percent": 100 * levels, "multiplier": multipliers}),
    }
    notes = tuple(_notes(index, last_index_year, last_catch_year))
    return IndexAdvice(fit, pd.Series(status, dtype=object), pd.DataFrame([abc]), tables, notes)
