"""What `advise` returns."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from ..display import Displayed
from ..errors import InputError, choices
from ..fit import Fit
from ..inputs.model import Model
from .reference.points import Reference, Thresholds
from .rules.choice import rule_of


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Displayed):
    """The result of `advise`. The tables are those of the CSV files, which docs/results.md describes.

    Attributes
    ----------
    trajectories
        SSB and catch by scenario, year and replicate, and mean numbers at age or stage.
    largest_beta
        The largest beta that meets the goal in `goal_year`; None if none does, or the rule has no beta.
    """

    fit: Fit
    status: pd.Series
    summary: pd.DataFrame
    projection: pd.DataFrame
    abc: pd.DataFrame
    risk: pd.DataFrame
    recovery: pd.DataFrame | None
    trajectories: xr.Dataset
    goal_year: int
    largest_beta: float | None
    notes: tuple[str, ...]
    uncertainty: tuple[str, ...]
    seed: int
    seconds: Mapping[str, float]
    _reference: Reference

    @property
    def model(self) -> Model:
        return self.fit.model

    @property
    def reference_points(self) -> pd.DataFrame:
        return self._reference.table

    @property
    def reference_f(self) -> pd.DataFrame:
        return self._reference.f_table

    @property
    def thresholds(self) -> Thresholds:
        """The fixed target, limit and ban levels of the rule and the tables."""
        return self._reference.thresholds

    @property
    def goal(self) -> str:
        """The threshold that headline probabilities refer to: the target or, under the earlier rule, the limit."""
        return rule_of(self.model).goal

    @property
    def headline(self) -> str:
        """The scenario that the ABC comes from: the rule at the model's beta, or the first scenario's limit."""
        return rule_of(self.model).headline

    def table(self, quantity: str = "target") -> pd.DataFrame:
        """A projected quantity in FRA's layout, scenarios down and years across.

        `quantity` is target, limit or ban for a probability, ssb or catch for a mean, or a column of `projection`.
        """
        names = {k: f"prob_above_{k}_percent" for k in Thresholds._fields} | {
            k: f"mean_{k}_tonnes" for k in ("ssb", "catch")
        }
        column = names.get(quantity, quantity)
        if column not in self.projection:
            raise InputError.at("table", "", f"unknown quantity {quantity!r}", choices(quantity, list(names)))
        rows, years = (self.trajectories.indexes[dim] for dim in ("scenario", "year"))
        return pd.DataFrame(self.projection[column].to_numpy().reshape(len(rows), -1), rows, years)
