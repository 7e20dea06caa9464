"""A manager who estimates the stock late, and with an error that persists from one assessment to the next."""

import numpy as np

from ..projection.caps import capped
from ..projection.future import Future
from ..projection.policy import Decision, Manager, Policy, Record, in_tonnes
from .lag import Lag


def error_sd(start: Future) -> float:
    """That which is stated, or else the fit's own sd of the last log SSB."""
    return (
        float(np.log(start.present_ssb).std()) if start.settings.error_sd is None else start.settings.error_sd
    )


class Shortcut(Lag):
    """u[t] = persistence u[t-1] + noise, with a stationary sd of `error_sd`.

    Today's assessment has been made, so u starts from each draw's own error, and the first ABC is one number.
    """

    name = "shortcut"

    def __init__(self, start: Future, today: Manager) -> None:
        settings, log_ssb = start.settings, np.log(start.present_ssb)
        self.today, self.first = today, settings.interim_years
        self.errors = (
            error_sd(start)
            * np.sqrt(1 - settings.error_persistence**2)
            * start.rng(7).standard_normal(start.shape)
        )
        self.errors[self.first] = np.median(log_ssb) - log_ssb
        for t in range(self.first + 1, len(self.errors)):
            self.errors[t] += settings.error_persistence * self.errors[t - 1]

    def error(self, t: int) -> np.ndarray:
        return self.errors[t]

    def decide(self, policy: Policy, record: Record) -> Decision:
        if record.stock.t > self.first or not self.errors.any():
            return super().decide(policy, record)
        each = capped(
            in_tonnes(self.today.decide(policy, record), record.stock), record.last_catch, policy.settings
        )
        return Decision(np.full(len(each), each.mean()), announced=True, ssb_error=self.error(self.first))
