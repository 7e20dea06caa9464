"""A manager who sets the catch from a forecast of the SSB, as for a short-lived stock."""

import numpy as np

from ...inputs.settings.advice import ForecastError
from ..projection.future import Future
from ..projection.policy import Decision, Manager, Policy, Record


class Forecaster(Manager):
    """The forecast is a slope times the true SSB, plus a normal error. One that is not positive becomes the floor."""

    name = "forecast_error"

    def __init__(self, error: ForecastError, start: Future) -> None:
        self.error = error
        self.shocks = start.rng(2).standard_normal(start.shape)

    def decide(self, policy: Policy, record: Record) -> Decision:
        stock = record.stock
        true_ssb = stock.rule_ssb()
        forecast = self.error.slope * true_ssb + self.error.sd_tonnes * self.shocks[stock.t]
        forecast = np.where(forecast > 0, forecast, self.error.floor_tonnes)
        seen = stock.fork()
        seen.rescale(forecast / np.maximum(true_ssb, 1e-300))
        return Decision(policy.tonnes(seen, record.last_catch))
