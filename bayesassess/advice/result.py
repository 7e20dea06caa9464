"""What `advise` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import xarray as xr

from ..display import Displayed
from ..fit import Fit
from ..inputs.model import Model
from .evaluation import Evaluation, evaluated
from .further import further_tables
from .managers.shortcut import Shortcut
from .projector import Projector
from .reference.points import Reference, Thresholds
from .rules.choice import rule_of
from .tables import in_fra_layout


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Displayed):
    """The result of `advise`. The tables are those of the CSV files, which docs/results.md describes.

    Attributes
    ----------
    trajectories
        SSB, biomass and catch (a moulting stock's also by sex) by scenario, year and replicate,
        and mean numbers at age or stage.
    unseen_share
        How much of the ABC comes from year classes that no index has seen, from 0 to 1.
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
    decision: pd.DataFrame
    unseen_share: float
    trajectories: xr.Dataset
    goal_year: int
    largest_beta: float | None
    notes: tuple[str, ...]
    uncertainty: tuple[str, ...]
    seed: int
    seconds: Mapping[str, float]
    projector: Projector

    @property
    def _prospect(self) -> Projector:
        return self.projector

    @property
    def _reference(self) -> Reference:
        return self.projector.reference

    @property
    def rule(self) -> str:
        """harvest_control, earlier_abc, proxy, ices or short_forecast."""
        return self.projector.rule.name

    @property
    def p_star_catch(self) -> float | None:
        """The largest catch whose probability of overfishing is at most `harvest_rule.p_star`."""
        return self.projector.p_star_catch

    @cached_property
    def evaluation(self) -> Evaluation | None:
        """The same scenarios under the shortcut manager. A point estimate has no error to give that manager."""
        projector = self.projector
        if self.fit.n_draws == 1:
            return None
        runs = [
            (
                Shortcut(projector.future, projector.convention),
                [s for s in projector.plan.scenarios if s.managed],
            )
        ]
        return evaluated(
            self.fit,
            projector,
            runs,
            dict(zip(self.table().index, self.risk["mean_catch_tonnes"], strict=True)),
        )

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
        return in_fra_layout(self.projection, quantity)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Further results, by the name of their file."""
        return further_tables(self.fit, self.summary, self.trajectories, self.projector)
