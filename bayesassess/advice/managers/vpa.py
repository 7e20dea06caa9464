"""A manager who refits the stock's own VPA every year, and keeps today's curve and reference points."""

import functools
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from ...deterministic.estimate import trusted_deterministic
from ...deterministic.refit import Refitted, refit
from ...deterministic.vpa import Vpa
from ...draws import history, in_regime, parents
from ...inputs.model import Model
from ...inputs.stock.ages import ALL_AGES
from ...inputs.variants import variant
from ...population.cohorts import total
from ...population.curves import stationary_variance
from ..projection.future import future_of
from ..projection.policy import Decision, Policy, Record
from ..reference.cohorts import Pressure, by_age
from ..rules.choice import rule_of
from .estimating import Estimating
from .monitoring import Monitoring, Observed, Observer

if TYPE_CHECKING:
    from ...life_cycles.ages.future import AgeFuture


class VpaManager(Observer, Estimating):
    """The manager forecasts from each refit with the curve, M and biology of today's VPA.

    Where the fit estimated M, the manager assumes its median, as today's reference points do, and never learns more.
    """

    name = "vpa"

    def __init__(self, monitoring: Monitoring, seed: int) -> None:
        super().__init__(monitoring)
        self.m_multiplier = monitoring.m_multiplier
        model = self._with_assumed_m(monitoring.model)
        model = model.life_cycle.refittable(model)
        n_replicates = len(monitoring.start.numbers)
        today = trusted_deterministic(model).draws
        self.model = model
        draws = rule_of(model).recruitment(in_regime(model, today), history(model, today))
        believed = future_of(variant(model, projection={"replicates": n_replicates}), draws, seed)
        self.believed = cast("AgeFuture", believed)
        with np.errstate(all="ignore"):  # wild trials are judged by their results
            self.terminal_f = np.repeat(Vpa(model).solve().terminal_f, n_replicates, axis=0)
        self.vpa = functools.cache(self._vpa)

    def _with_assumed_m(self, model: Model) -> Model:
        if self.m_multiplier == 1:
            return model
        # An adopted curve counts its recruits under the given M.
        return variant(model.life_cycle.with_m_times(model, self.m_multiplier), recruitment={"adopted": None})

    def _vpa(self, n_years: int) -> Vpa:
        """Return the VPA of the first years of the real and simulated data."""
        longer = self._with_assumed_m(self.monitoring.longer).age_stock
        stock = longer.peel(len(longer.years) - n_years)
        # Only the values that measure the stock of those years have been simulated.
        rows = longer.indices
        years_to_recruit = np.where(rows["age"] == ALL_AGES, 0, (stock.ages[0] - rows["age"]).clip(0))
        indices = rows[rows["year"] + years_to_recruit <= stock.years[-1]]
        return Vpa(variant(self.model, replace(stock, indices=indices)))

    def _refit(self, data: Observed) -> Refitted:
        assert data.catch_at_age is not None
        vpa = self.vpa(len(data.years))
        n_past = self.monitoring.n_past
        catch = data.catch_at_age.copy()
        catch[:, :n_past] = vpa.analysis.catch[:n_past]
        log_index = None
        if vpa.tuning:
            design = vpa.tuning.design
            labels = design.series.index[design.observations["series"]]
            columns = design.observations["year"] - data.years[0]
            log_index = np.log(
                [data.indices[label][:, i] for label, i in zip(labels, columns, strict=True)]
            ).T
        # Start from last year's F, moved as the catch has.
        change = np.nansum(catch[:, -1], axis=1) / np.nansum(catch[:, vpa.analysis.fished[-2]], axis=1)
        start = (self.terminal_f * change[:, None]).clip(1e-12, 2)
        found = refit(vpa, catch, log_index, start)
        self.terminal_f = np.where(found.failed[:, None], start, found.f[:, -1, : start.shape[1]])
        return found

    def _estimate(self, found: Refitted, n_years: int) -> "AgeFuture":
        """Return the stock at the start of the year after the data, as a refit shows it."""
        model = self.vpa(n_years).model
        t = n_years - self.monitoring.n_past
        # The last year, and as many before it as hold its recruits' parents.
        recent = np.s_[..., -model.recruit_lag - 1 :, : self.believed.numbers.shape[1]]
        failed = found.failed[:, None, None]
        numbers = np.where(failed, 1.0, found.numbers[recent])
        f = np.where(failed, 1.0, found.f[recent])
        biology = model.biology.map(lambda table: table[recent])
        spawning_weight = biology.spawning_weight(f)

        on_curve = self.believed.curves[t - 1](parents(model, numbers, spawning_weight)[:, 0])
        wild = numbers[:, -1, 0] - self.believed.hatchery[t - 1].mean()
        variance = stationary_variance(self.believed.noise.sd[t - 1], self.believed.noise.rho)
        deviation = np.log(np.maximum(wild / on_curve, 0.01)) + variance / 2

        pressure = Pressure.of(biology.map(lambda table: table[-1]), f[:, -1])
        ssb = list(total(numbers, spawning_weight).T)
        return self.believed.resumed(t, by_age(numbers[:, -1]), ssb, pressure, deviation)

    def advise(self, policy: Policy, record: Record, data: Observed) -> Decision:
        assert data.last_abc is not None, "the first catch is today's ABC"
        found = self._refit(data)
        estimate = self._estimate(found, len(data.years))
        truth = record.years[estimate.t].stock if estimate.t in record.years else record.stock
        ssb_error = np.where(found.failed, np.nan, np.log(estimate.last_ssb / truth.last_ssb))
        abc = self.catch_from(estimate, policy, record)
        return Decision(np.where(found.failed, data.last_abc, abc), failed=found.failed, ssb_error=ssb_error)
