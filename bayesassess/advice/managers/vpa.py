"""A manager who refits the stock's own VPA every year, and keeps today's curve and reference points."""

import functools
from dataclasses import replace
from typing import Protocol, cast

import numpy as np

from ...deterministic.estimate import trusted_deterministic
from ...deterministic.refit import Refitted, refit
from ...deterministic.vpa import Vpa
from ...draws import history, in_regime, parents
from ...inputs.variants import variant
from ...population.cohorts import total
from ..projection.future import Future, future_of
from ..projection.policy import Decision, Policy, Record
from ..reference.basis import Curves
from ..reference.cohorts import Pressure, by_age
from ..rules.choice import rule_of
from .monitoring import Monitoring, Observed, Observer


class Resumable(Protocol):
    def resumed(
        self,
        t: int,
        numbers: np.ndarray,
        ssb: list[np.ndarray],
        pressure: Pressure,
        deviation: np.ndarray | None,
    ) -> Future: ...


class VpaManager(Observer):
    name = "vpa"

    def __init__(self, monitoring: Monitoring, seed: int) -> None:
        super().__init__(monitoring)
        given = monitoring.model
        self.model = model = given.life_cycle.refittable(given)
        today = trusted_deterministic(model).draws
        self.draws = rule_of(model).recruitment(in_regime(model, today), history(model, today))
        count = len(monitoring.start.numbers)
        copies = self.draws.isel(
            draw=np.zeros(2, int)
        )  # more than one, so that the future has every replicate
        self.outlook = future_of(variant(model, projection={"replicates": count}), copies, seed, noise=False)
        self.terminal_f = np.repeat(Vpa(model).solve().terminal_f, count, axis=0)
        self.vpa = functools.cache(self._vpa)

    def _vpa(self, n_years: int) -> Vpa:
        longer = self.monitoring.longer.age_stock
        stock = longer.peel(len(longer.years) - n_years)
        return Vpa(
            variant(
                self.model, replace(stock, indices=longer.indices[longer.indices["year"] <= stock.years[-1]])
            )
        )

    def _refit(self, data: Observed) -> Refitted:
        assert data.catch_at_age is not None
        vpa, n_past, log_index = self.vpa(len(data.years)), self.monitoring.n_past, None
        catch = data.catch_at_age.copy()
        catch[:, :n_past] = vpa.analysis.catch[:n_past]
        if vpa.tuning:
            design, first = vpa.tuning.design, data.years[0]
            points = zip(
                design.series.index[design.observations["series"]], design.observations["year"], strict=True
            )
            log_index = np.log([data.indices[name][:, year - first] for name, year in points]).T
        # Start from last year's F, moved as the catch has.
        change = np.nansum(catch[:, -1], axis=1) / np.nansum(catch[:, vpa.analysis.fished[-2]], axis=1)
        start = (self.terminal_f * change[:, None]).clip(1e-12, 2)
        found = refit(vpa, catch, log_index, start)
        self.terminal_f = np.where(found.failed[:, None], start, found.f[:, -1, : start.shape[1]])
        return found

    def advise(self, policy: Policy, record: Record, data: Observed) -> Decision:
        t, shape = len(data.years) - self.monitoring.n_past, policy.scenario.f
        if not t:  # today's assessment, of the real data
            abc = policy.tonnes(record.carried_forward(self.outlook.fork(), shape), record.last_catch)
            return Decision(
                np.full(len(abc), abc.mean()),
                ssb_error=np.log(self.outlook.present_ssb / record.stock.present_ssb),
            )
        assert data.last_abc is not None
        found, model = self._refit(data), self.vpa(len(data.years)).model
        sound, width, lag = ~found.failed[:, None, None], record.stock.numbers.shape[1], model.recruit_lag
        numbers, f = (
            np.where(sound, table[:, -lag - 1 :, :width], 1.0) for table in (found.numbers, found.f)
        )
        biology = model.biology.map(lambda table: table[-lag - 1 :, :width])
        ssb = total(numbers, biology.spawning_weight(f))
        expected = Curves(self.draws)(parents(model, numbers, biology.spawning_weight(f))[:, 0])
        pressure = Pressure.of(biology.map(lambda table: table[-1]), f[:, -1])
        seen = cast(Resumable, self.outlook).resumed(
            t, by_age(numbers[:, -1]), list(ssb.T), pressure, np.log(numbers[:, -1, 0] / expected)
        )
        abc = policy.tonnes(record.carried_forward(seen, shape), record.last_catch)
        true_ssb = (record.years[t].stock if t in record.years else record.stock).last_ssb
        error = np.where(found.failed, np.nan, np.log(ssb[:, -1] / true_ssb))
        return Decision(np.where(found.failed, data.last_abc, abc), failed=found.failed, ssb_error=error)
