"""What `bridge` returns."""

from dataclasses import dataclass, replace

import pandas as pd

from ..display import Displayed
from ..fit import Fit
from ..messages import message


@dataclass(frozen=True, eq=False, repr=False)
class Bridge(Displayed):
    """The result of `bridge`. Printing it gives the steps and the findings, and `write_results` writes its page.

    Attributes
    ----------
    old, new : Fit
        The fits of the two runs.
    year : int
        The year of the new run's ABC, which every step is for.
    steps : DataFrame
        The table of bridge.csv: the ABC and the mean SSB of that year after each step, in tonnes.
    changes : DataFrame
        The table of changes.csv: every cell of the data and every setting that differs.
    forecast_check : DataFrame
        The table of forecast_check.csv: what the old run predicted, and how it turned out.
    series : DataFrame
        Both runs' histories and headline projections, with their 90% limits.
    old_abc : float
        The old run's own ABC in tonnes, which is for `old_year`.
    findings, surprises, notes : tuple of str
        The main results; the outcomes outside the old run's 90% intervals; and what to bear in mind.

    Examples
    --------
    >>> import bayesassess as ba
    >>> few = {"replicates": 100}
    >>> model = ba.load_model("pointhead_flounder", projection=few, reference_points=few)
    >>> old = ba.fit_deterministic(model.update(data={"last_year": 2022}))
    >>> result = ba.bridge(old, ba.fit_deterministic(model))
    >>> result.steps["step"].tolist()
    ['old', 'new_catch']
    """

    old: Fit
    new: Fit
    year: int
    steps: pd.DataFrame
    changes: pd.DataFrame
    forecast_check: pd.DataFrame
    series: pd.DataFrame
    old_year: int
    old_abc: float
    findings: tuple[str, ...]
    surprises: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def converged(self) -> bool:
        """Whether both runs and every step have converged."""
        return self.old.converged and self.new.converged and bool(self.steps["converged"].all())

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables, by the names of their files."""
        return {
            "bridge": self.steps,
            "changes": self.changes,
            "forecast_check": self.forecast_check,
            "both_runs": self.series,
        }

    @property
    def marked_fit(self) -> Fit:
        """The new fit, marked as a draft or as unconverged if anything in the bridge is."""
        problems = () if self.converged else (message("bridge_not_converged"),)
        convergence = replace(self.new.convergence, problems=problems)
        return replace(self.new, convergence=convergence, draft=self.old.draft or self.new.draft)
