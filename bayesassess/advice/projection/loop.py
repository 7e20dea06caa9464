"""The one loop of every projection: the manager estimates, the rule sets a catch, and the true stock yields it."""

from dataclasses import dataclass

import numpy as np

from ...inputs.settings.advice import HarvestRule
from .caps import capped, carried_over, limited, limits_catch
from .catch import f_for_catch
from .future import Future
from .policy import Decision, Manager, Policy, Record, Year, in_tonnes


@dataclass(frozen=True, eq=False)
class Outcome:
    """The first eight are by year and replicate. The rest are means over the replicates, by year and group."""

    ssb: np.ndarray
    catch: np.ndarray
    biomass: np.ndarray
    total_f: np.ndarray  # summed over the groups
    cut: np.ndarray  # a set catch could not be taken
    failed: np.ndarray
    ssb_error: np.ndarray
    catch_by_sex: np.ndarray  # then by sex
    abc: np.ndarray
    numbers: np.ndarray
    catch_by_group: np.ndarray
    f: np.ndarray


def _quota(
    decision: Decision, policy: Policy, record: Record, carried: np.ndarray | float
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The rule's tonnes, and the tonnes to be caught. Neither, where the decision is an F that nothing limits."""
    settings = policy.settings
    if decision.tonnes is None and not (policy.scenario.managed and limits_catch(settings)):
        return None, None
    abc = in_tonnes(decision, record.stock)
    return abc, abc * (1 - settings.reserve) if decision.announced else limited(
        abc, carried, record.last_catch, settings
    )


def project(start: Future, policy: Policy, manager: Manager, n_years: int | None = None) -> Outcome:
    stock, settings, manager = start.fork(), policy.settings, manager.begin()
    record, interim, count = Record(stock, start.last_catch), start.settings.interim_years, len(start.numbers)
    carried: np.ndarray | float = 0.0
    rows = []
    for t, year in enumerate(stock.years[:n_years]):
        if t < interim:
            decision, abc, quota = Decision(f=stock.interim_f), None, None
        else:
            decision = (
                manager.decide(policy, record)
                if policy.scenario.managed
                else policy.apply(stock, record.last_catch)
            )
            abc, quota = _quota(decision, policy, record, carried)
        if year in settings.fixed_catch:
            abc, quota = None, np.full(count, settings.fixed_catch[year])
        f, cut = decision.f, np.zeros(count, bool)
        if quota is not None:
            f, cut = f_for_catch(stock.catch, stock.interim_f if t < interim else policy.scenario.f, quota)
        assert f is not None
        caught, biomass, numbers = stock.fishable(f), stock.biomass(), stock.numbers.mean(axis=0)
        catch = advised = caught.sum(axis=1)
        if abc is not None and settings.reserve:
            advised = abc if decision.announced else capped(abc, record.last_catch, settings)
        carried = 0.0 if abc is None else carried_over(abc, catch, settings)
        record.years[t], record.last_catch = Year(stock.fork(), f, quota), catch
        record.years.pop(t - interim - 2, None)
        record.catches.append(catch)
        estimate = (np.broadcast_to(value, count) for value in (decision.failed, decision.ssb_error))
        rows.append(
            (
                stock.fish(f),
                catch,
                biomass,
                f.sum(axis=1),
                cut,
                *estimate,
                stock.by_sex(caught).copy(),
                advised.mean(),
                numbers,
                caught.mean(axis=0),
                f.mean(axis=0),
            )
        )
    return Outcome(*map(np.array, zip(*rows, strict=True)))


def at_abc_year(start: Future, settings: HarvestRule) -> Future:
    """The true stock once the interim years have been fished."""
    stock = start.fork()
    while stock.t < stock.settings.interim_years:
        fixed = settings.fixed_catch.get(stock.year)
        stock.fish(stock.interim_f if fixed is None else f_for_catch(stock.catch, stock.interim_f, fixed)[0])
    return stock
