"""One assessment as a bridge sees it: a fit, projected under its rule's headline scenario."""

from collections.abc import Collection
from dataclasses import replace
from importlib.metadata import version
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..advice.advise import projector_for
from ..advice.monte_carlo import abc_se
from ..advice.projection.loop import Outcome
from ..advice.projector import Projector
from ..advice.rules.index_rule import index_advice
from ..draws import history
from ..fit import Fit, evenly
from ..inputs.variants import variant
from ..summaries import se_of_mean, summary_table

RECRUIT_REPLICATES = 2000


class Advised(NamedTuple):
    """What a run gives for one year, in tonnes."""

    abc: float
    ssb: float  # the mean over the replicates
    monte_carlo_se: float  # of the ABC
    catches: np.ndarray = np.zeros(0)  # by replicate; empty unless the ABC is their mean


class Run:
    """A fit with its projection. A stock with only an index has none, and gives its one ABC for any year."""

    def __init__(self, fit: Fit, seed: int | None = None, uncertainty: Collection[str] | None = None) -> None:
        self.fit = fit
        self.model = fit.model
        self.seed = (fit.seed or 0) if seed is None else seed
        self.asked_uncertainty = uncertainty
        self.projector: Projector | None = None
        if fit.model.life_cycle.has_population_model:
            self.projector = projector_for(fit, self.seed, uncertainty)

    @property
    def abc_year(self) -> int:
        """The year that the run's own ABC is for."""
        if self.projector:
            return self.projector.abc_year
        return int(index_advice(self.fit).abc["year"].item())

    @property
    def release(self) -> str:
        """The version of bayesassess that made the fit."""
        return self.fit.release or version("bayesassess")

    @property
    def about(self) -> dict[str, object]:
        """What distinguishes the run, apart from its model."""
        about: dict[str, object] = {
            "release": self.release,
            "method": self.fit.method,
            "seed": self.seed,
            "quick": self.fit.draft,
        }
        if self.fit.method == "bootstrap":
            about["bootstrap"] = self.fit.n_draws
        if self.projector:
            about["uncertainty"] = list(self.projector.uncertainty)
        return about

    def _reaching(self, year: int) -> tuple[Projector, Outcome]:
        """Return the headline projection, made longer if it ends before this year."""
        projector = self.projector
        assert projector
        if year > projector.future.years[-1]:
            longer = variant(self.model, projection={"years": int(year - projector.future.years[0]) + 1})
            fit = replace(self.fit, model=longer)
            projector = Projector(fit, projector.reference, self.seed, projector.uncertainty)
        return projector, projector.headline_outcome

    def advised(self, year: int) -> Advised:
        """Return the run's ABC, or for a later year the one that it projects, with that year's SSB."""
        if not self.projector:
            return Advised(index_advice(self.fit).abc["abc_tonnes"].item(), np.nan, 0.0)
        projector, outcome = self._reaching(year)
        t = year - projector.future.years[0]
        catches = outcome.catch[t]
        ssb = float(outcome.ssb[t].mean())
        if year != projector.abc_year:
            return Advised(float(outcome.abc[t]), ssb, se_of_mean(catches), catches)
        is_mean = bool(np.isclose(projector.abc, catches.mean()))
        return Advised(projector.abc, ssb, abc_se(projector), catches if is_mean else catches[:0])

    def in_year(self, year: int) -> dict[str, np.ndarray]:
        """Return SSB, mean F, recruits and catch: by draw in an assessed year, and by replicate in a later one."""
        assert self.projector
        if year <= self.model.stock.years[-1]:
            past = self.projector.past.sel(year=year)
            return {name: past[name].values for name in ("ssb_tonnes", "mean_F", "recruits_thousands")}
        projector, outcome = self._reaching(year)
        t = year - projector.future.years[0]
        f = outcome.total_f[t, :, None] / outcome.f.shape[1]
        return {
            "ssb_tonnes": outcome.ssb[t],
            "mean_F": projector.future.overall_f(f, outcome.catch[t], outcome.biomass[t]),
            "recruits_thousands": _projected_recruits(projector, outcome, t),
            "catch_tonnes": outcome.catch[t],
        }

    def series(self) -> pd.DataFrame:
        """Return the median and 90% limits of each quantity in the past and, for SSB and catch, as projected."""
        years = self.model.stock.years
        if not self.projector:
            return index_advice(self.fit).tables["summary"].assign(projected=False)
        past = {str(name): values.values for name, values in self.projector.past.items()}
        outcome = self.projector.headline_outcome
        future = {"ssb_tonnes": outcome.ssb.T, "catch_tonnes": outcome.catch.T}
        parts = [
            summary_table(years, past).assign(projected=False),
            summary_table(self.projector.future.years, future).assign(projected=True),
        ]
        return pd.concat(parts, ignore_index=True)


def _projected_recruits(projector: Projector, outcome: Outcome, t: int) -> np.ndarray:
    """Return the recruits of the projection's year `t`, counted as the life cycle counts those of the past."""
    stock = projector.future.fork()
    for before in range(t):
        overall_f = outcome.total_f[before, :, None]
        selectivity = outcome.f[before] / max(outcome.f[before].sum(), 1e-300)
        stock.fish(overall_f * selectivity)
    chosen = evenly(len(stock.numbers), min(len(stock.numbers), RECRUIT_REPLICATES))
    draws = projector.draws.isel(draw=stock.of_draw[chosen])
    numbers = draws["numbers"].values.copy()
    numbers[:, -1, : stock.numbers.shape[1]] = stock.numbers[chosen]
    moved_on = draws.assign(numbers=draws["numbers"].copy(data=numbers))
    return history(projector.model, moved_on)["recruits_thousands"].values[:, -1]
