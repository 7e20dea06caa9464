"""A manager who knows the true stock, but only as the latest data show it: two years before the catch, by default."""

from ..projection.future import Future
from ..projection.policy import Decision, Policy, Record
from .estimating import Estimating


def latest_known(record: Record) -> Future:
    """Return the true stock at the start of the first year whose data are not yet in."""
    stock = record.stock
    if not stock.settings.interim_years:
        return stock
    return record.years[stock.t - stock.settings.interim_years].stock


class Lag(Estimating):
    """The manager has no error in the assessment, and still cannot know the year classes that are yet to be seen."""

    name = "lag"

    def decide(self, policy: Policy, record: Record) -> Decision:
        return Decision(self.catch_from(latest_known(record).foreseen(), policy, record), ssb_error=0.0)
