"""What `advise` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd
import xarray as xr

from ..deterministic.estimate import trusted_deterministic
from ..display import Displayed
from ..errors import InputError
from ..fit import Fit
from ..inputs.model import Model
from .evaluation import Evaluation, shortcut_evaluation
from .fleets import fleet_notes
from .further import further_tables
from .monte_carlo import undecided_notes
from .notes import projection_notes
from .other_m import advice_by_m, estimated_m_notes, m_note, takes_m_as_known
from .projection.decision import catch_grid
from .projector import Projector
from .reference.points import Reference, Thresholds
from .reference.status import status_of
from .rules.rule import Scenario
from .scenario_tables import ScenarioTables, scenario_tables
from .tables import history_table, in_fra_layout


@dataclass(frozen=True, eq=False, repr=False)
class Advice(Displayed):
    """The result of `advise`. Its tables are those of the CSV files, which docs/results.md describes.

    Weights are in tonnes, numbers in thousands and probabilities in percent. Each table is worked out when it is
    first asked for.

    Examples
    --------
    >>> import bayesassess as ba
    >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
    >>> advice = ba.advise(fit, reference_points={"replicates": 100})
    >>> advice.headline, advice.goal, advice.goal_year
    ('f_current limit', 'limit', 2021)
    >>> advice.table("catch").shape  # scenarios by years
    (6, 6)
    """

    projector: Projector
    _scenarios: Sequence[Scenario]
    _earlier_seconds: Mapping[str, float]
    _added_notes: tuple[str, ...] = ()

    def with_note(self, note: str) -> "Advice":
        """Return the same advice with one more note, which every summary and report of it then shows.

        Parameters
        ----------
        note : str
            The sentence to add.

        Returns
        -------
        Advice

        Examples
        --------
        >>> import bayesassess as ba
        >>> advice = ba.advise(ba.fit_deterministic(ba.load_model("round_herring")))
        >>> "The last catch is provisional." in advice.with_note("The last catch is provisional.").notes
        True
        """
        return replace(self, _added_notes=(*self._added_notes, note))

    @property
    def fit(self) -> Fit:
        """The fit that was projected, with any settings that `advise` changed."""
        return self.projector.fit

    @property
    def _reference(self) -> Reference:
        return self.projector.reference

    @property
    def model(self) -> Model:
        """The data and settings."""
        return self.fit.model

    @property
    def seed(self) -> int:
        """The seed of the future's random numbers."""
        return self.projector.seed

    @property
    def uncertainty(self) -> tuple[str, ...]:
        """The sources of uncertainty that the projections carry."""
        return self.projector.uncertainty

    @property
    def rule(self) -> str:
        """The rule's name: harvest_control, earlier_abc, proxy, ices or short_forecast."""
        return self.projector.rule.name

    @property
    def manager(self) -> str:
        """The manager that `projection` assumes: perfect, or forecast_error."""
        return self.projector.convention.name

    @property
    def headline(self) -> str:
        """The scenario that the ABC comes from: the rule at the model's β, or the first scenario's limit."""
        return self.projector.rule.headline

    @property
    def goal(self) -> str:
        """The threshold that headline probabilities refer to: "target" or, under some rules, "limit"."""
        return self.projector.rule.goal

    @property
    def goal_year(self) -> int:
        """The year in which the goal is judged."""
        return self.projector.goal_year

    @property
    def thresholds(self) -> Thresholds:
        """The fixed target, limit and ban levels of SSB that the rule and the tables use, in tonnes."""
        return self._reference.thresholds

    @property
    def reference_points(self) -> pd.DataFrame:
        """The adopted and the estimated reference points."""
        return self._reference.table

    @property
    def reference_f(self) -> pd.DataFrame:
        """Each reference F, against current F."""
        return self._reference.f_table

    @property
    def p_star_catch(self) -> float | None:
        """The largest catch whose probability of overfishing is at most `harvest_rule.p_star`, in tonnes."""
        return self.projector.p_star_catch

    def table(self, quantity: str = "target") -> pd.DataFrame:
        """Return a projected quantity in FRA's layout, with scenarios down and years across.

        Parameters
        ----------
        quantity : str
            "target", "limit" or "ban" for the probability of being above it, in percent; "ssb" or "catch" for the
            mean, in tonnes; or any column of `projection`.

        Examples
        --------
        >>> import bayesassess as ba
        >>> fit = ba.fit_deterministic(ba.load_model("round_herring"))
        >>> ba.advise(fit, reference_points={"replicates": 100}).table("ssb").columns.tolist()
        [2016, 2017, 2018, 2019, 2020, 2021]
        """
        return in_fra_layout(self.projection, quantity)

    # The rest is worked out when it is first asked for.

    @cached_property
    def status(self) -> pd.Series:
        """The stock in the last assessed year, against its reference points."""
        projector = self.projector
        of_rule = projector.rule.status(self.fit.draws, projector.past, self.thresholds)
        return status_of(self.model, projector.past, self._reference, of_rule)

    @cached_property
    def _projected(self) -> ScenarioTables:
        return scenario_tables(self.projector, self._scenarios)

    @property
    def projection(self) -> pd.DataFrame:
        """The SSB, the catch and the probabilities, by scenario and year."""
        return self._projected.projection

    @property
    def abc(self) -> pd.DataFrame:
        """The catch of each advised scenario in the ABC year."""
        return self._projected.abc

    @property
    def risk(self) -> pd.DataFrame:
        """Each scenario's risks over all the years of the rule."""
        return self._projected.risk

    @property
    def trajectories(self) -> xr.Dataset:
        """The SSB, biomass and catch (a moulting stock's also by sex) by scenario, year and replicate, and the mean
        numbers, F and catch by age, stage or category."""
        return self._projected.trajectories

    @property
    def largest_beta(self) -> float | None:
        """The largest β that meets the goal in `goal_year`. It is None if none does, or the rule has no β."""
        return self._projected.largest_beta

    @property
    def monte_carlo_se(self) -> Mapping[str, float | None]:
        """The standard deviations that other seeds would give to the headline scenario's `abc_tonnes`, to its
        `prob_above_target_percent` and `prob_above_limit_percent` in `goal_year`, and to `largest_beta`."""
        return self._projected.monte_carlo_se

    @property
    def seconds(self) -> Mapping[str, float]:
        """The time that each stage took."""
        return {**self._earlier_seconds, **self._projected.seconds}

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The assumptions and cautions that belong beside these results."""
        projector = self.projector
        return (
            *self._reference.notes,
            *projector.plan.notes,
            *projection_notes(projector, self.projection),
            *estimated_m_notes(self.fit),
            *fleet_notes(self.model),
            *undecided_notes(projector, self.largest_beta, self.monte_carlo_se),
            *self._added_notes,
        )

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The stock's history: the median and 90% interval of each quantity, by year."""
        return history_table(self.projector)

    @cached_property
    def decision(self) -> pd.DataFrame:
        """The risks of taking one tonnage in the ABC year: the ABC, the P* catch and a grid of others."""
        projector = self.projector
        catches = [("abc", projector.abc)]
        if projector.p_star_catch is not None:
            catches.append(("p_star", projector.p_star_catch))
        if self.fit.method == "deterministic":
            catches.append(("deterministic_abc", projector.abc))
        grid = catch_grid(projector.abc_year_stock, projector.abc, projector.plan.limit_f)
        return projector.decision(*catches, *(("grid", tonnes) for tonnes in grid))

    @cached_property
    def recovery(self) -> pd.DataFrame | None:
        """How soon an annual stock comes back from its limit and ban levels. It is None for other stocks."""
        return self.model.life_cycle.recovery(self.model, self._reference, self.seed)

    @cached_property
    def unseen_share(self) -> float:
        """The share of the ABC, from 0 to 1, that comes from year classes that no index has seen."""
        stock = self.projector.abc_year_stock
        f = self.projector.headline.f
        by_group = stock.fishable(f if f.any() else stock.f_current).mean(axis=0)
        return float(by_group[stock.unseen(self.model)].sum() / by_group.sum())

    @cached_property
    def evaluation(self) -> Evaluation | None:
        """The same scenarios under the shortcut manager. A point estimate has no error to give it, and so has None."""
        if self.fit.n_draws == 1:
            return None
        perfect_catch = dict(zip(self.table().index, self.risk["mean_catch_tonnes"], strict=True))
        return shortcut_evaluation(self.projector, perfect_catch)

    @cached_property
    def deterministic(self) -> "Advice | None":
        """The deterministic method's advice on the same model. It is None unless this is a posterior's advice and
        that method can run."""
        from .advise import advise

        if self.fit.method not in ("bayesian", "mixture"):
            return None
        try:
            return advise(trusted_deterministic(self.model), seed=self.seed)
        except InputError:
            return None

    @cached_property
    def _by_m(self) -> pd.DataFrame | None:
        if not takes_m_as_known(self.fit) or self.deterministic is None:
            return None
        return advice_by_m(self.deterministic.projector)

    @property
    def m_note(self) -> str | None:
        """What other values of M would do to the advice. It is None unless a posterior took M as known."""
        return m_note(self.model, self._by_m) if takes_m_as_known(self.fit) else None

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Further results, by the name of their file."""
        tables = further_tables(self.projector, self.summary, self.trajectories)
        return tables if self._by_m is None else tables | {"advice_by_m": self._by_m}
