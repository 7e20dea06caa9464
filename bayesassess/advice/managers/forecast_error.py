"""A manager who sets the catch from a forecast of the SSB, as for a short-lived stock."""

import numpy as np

from ...inputs.settings.advice import ForecastError
from ..projection.future import Future
from ..projection.policy import Decision, Manager, Policy, Record


class Forecaster(Manager):
    name = "forecast_error"

    def __init__(self, error: ForecastError, start: Future) -> None:
        self.error, self.shocks = error, start.rng(2).standard_normal(start.shape)

    def decide(self, policy: Policy, record: Record) -> Decision:
        stock = record.stock
        true, seen = stock.rule_ssb(), stock.fork()
        told = self.error.slope * true + self.error.sd_tonnes * self.shocks[stock.t]
        seen.rescale(np.where(told > 0, told, self.error.floor_tonnes) / np.maximum(true, 1e-300))
        return Decision(policy.tonnes(seen, record.last_catch))
