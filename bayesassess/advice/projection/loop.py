"""The one loop of every projection: the manager estimates, the rule sets a catch, and the true stock yields it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...inputs.settings.advice import HarvestRule
from .caps import capped, carried_over, limited, limits_catch
from .catch import f_for_catch
from .future import Future
from .policy import Decision, Manager, Policy, Record, Year, in_tonnes


@dataclass(frozen=True, eq=False)
class Outcome:
    """What happened to the true stock. Weights are in tonnes."""

    # By year and replicate
    ssb: np.ndarray
    catch: np.ndarray
    biomass: np.ndarray
    total_f: np.ndarray  # summed over the ages or categories
    cut: np.ndarray  # whether a catch that was set could not be taken
    failed: np.ndarray  # whether the manager's estimate failed
    ssb_error: np.ndarray  # the log of the manager's estimate over the truth
    catch_by_sex: np.ndarray  # then by sex
    # Means over the replicates, by year
    abc: np.ndarray  # within the caps, and before any reserve
    numbers: np.ndarray  # then by age or stage
    catch_by_group: np.ndarray  # then by age or category
    f: np.ndarray  # then by age or category


class _Tonnes(NamedTuple):
    """A year's catch limits, by replicate. Each is None where the year is fished at an F that nothing limits."""

    ruled: np.ndarray | None = None  # what the rule gives
    announced: np.ndarray | None = None  # that, within the caps
    quota: np.ndarray | None = None  # what is to be caught, after the reserve and carry-over


def _decision(policy: Policy, manager: Manager, record: Record) -> Decision:
    """Return this year's F or tonnes, before any cap or fixed catch."""
    stock = record.stock
    scenario = policy.scenario
    years_of_rule = stock.t - stock.settings.interim_years
    if years_of_rule < 0:
        return Decision(f=stock.interim_f)
    if not scenario.managed:
        return policy.apply(stock, record.last_catch)
    if years_of_rule == 0 and scenario.announced_tonnes is not None:
        return Decision(np.full(len(stock.numbers), scenario.announced_tonnes), announced=True)
    if years_of_rule % policy.settings.advice_years:
        return Decision(record.last_abc, announced=True)
    return manager.decide(policy, record)


def _tonnes(decision: Decision, policy: Policy, record: Record, carried: np.ndarray | float) -> _Tonnes:
    """Return what the caps, the reserve and the carry-over make of a decision."""
    settings = policy.settings
    stock = record.stock
    is_managed = policy.scenario.managed and stock.t >= stock.settings.interim_years
    if decision.tonnes is None and not (is_managed and limits_catch(settings)):
        return _Tonnes()
    ruled = in_tonnes(decision, stock)
    if decision.announced:
        return _Tonnes(ruled, ruled, np.where(ruled > 0, ruled + carried, 0) * (1 - settings.reserve))
    announced = capped(ruled, record.last_catch, settings)
    return _Tonnes(ruled, announced, limited(ruled, carried, record.last_catch, settings))


def _selectivity(policy: Policy, stock: Future) -> np.ndarray:
    """Return the F whose multiple takes a catch that is set in tonnes."""
    if stock.t < stock.settings.interim_years:
        return stock.interim_f
    return policy.scenario.f if policy.scenario.f.any() else stock.f_current


def project(start: Future, policy: Policy, manager: Manager, n_years: int | None = None) -> Outcome:
    """Project the stock from `start`, which is left as it was, for `n_years` or else to the end."""
    stock = start.fork()
    settings = policy.settings
    manager = manager.begin()
    record = Record(stock, start.last_catch)
    interim_years = start.settings.interim_years
    n_replicates = len(start.numbers)
    carried: np.ndarray | float = 0.0
    years = []
    for t, year in enumerate(stock.years[:n_years]):
        # The manager sets the catch.
        manager.observe(record)
        decision = _decision(policy, manager, record)
        tonnes = _tonnes(decision, policy, record, carried)
        standing_abc = tonnes.announced
        if year in settings.fixed_catch:
            if standing_abc is None and settings.advice_years > 1:
                standing_abc = in_tonnes(decision, stock)
            tonnes = _Tonnes(quota=np.full(n_replicates, settings.fixed_catch[year]))

        # The true stock yields it.
        f = decision.f
        cut = np.zeros(n_replicates, bool)
        if tonnes.quota is not None:
            f, cut = f_for_catch(stock.open_to_fishing(), _selectivity(policy, stock), tonnes.quota)
        assert f is not None
        fished = Year(stock.fork(), f, tonnes.quota)
        catch_by_group, ssb = stock.harvest(f)
        catch = catch_by_group.sum(axis=1)
        abc = catch
        if tonnes.announced is not None and (settings.reserve or decision.announced):
            abc = tonnes.announced

        # What later years need to know is recorded.
        carried = 0.0 if tonnes.ruled is None else carried_over(tonnes.ruled, catch, settings)
        record.add(fished, catch)
        if t >= interim_years:
            record.last_abc = catch if standing_abc is None else standing_abc

        years.append(
            {
                "ssb": ssb,
                "catch": catch,
                "biomass": fished.stock.biomass(),
                "total_f": f.sum(axis=1),
                "cut": cut,
                "failed": np.broadcast_to(decision.failed, n_replicates),
                "ssb_error": np.broadcast_to(decision.ssb_error, n_replicates),
                "catch_by_sex": stock.by_sex(catch_by_group).copy(),
                "abc": abc.mean(),
                "numbers": fished.stock.numbers.mean(axis=0),
                "catch_by_group": catch_by_group.mean(axis=0),
                "f": f.mean(axis=0),
            }
        )
    return Outcome(**{name: np.array([values[name] for values in years]) for name in years[0]})


def at_abc_year(start: Future, settings: HarvestRule) -> Future:
    """Return the true stock once the interim years have been fished."""
    stock = start.fork()
    while stock.t < stock.settings.interim_years:
        f = stock.interim_f
        if stock.year in settings.fixed_catch:
            f, _ = f_for_catch(stock.open_to_fishing(), f, settings.fixed_catch[stock.year])
        stock.last_catch = stock.catch(f)
        stock.fish(f)
    return stock
