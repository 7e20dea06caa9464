"""Run one scenario through the projected years."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...inputs.settings.advice import HarvestRule
from ..reference.points import Thresholds
from ..rules.rule import Quota, Scenario, State
from .caps import carried_over, limited, limits_catch
from .catch import f_for_catch
from .future import Future


class Manager(ABC):
    """What is known of the stock when a catch is set."""

    @abstractmethod
    def perceive(self, stock: Future) -> Future:
        """The stock as the manager believes it to be. The rule's catch is worked out on this."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """The first four are by year and replicate; the rest are means over the replicates, by year and group."""

    ssb: np.ndarray
    catch: np.ndarray
    cut: np.ndarray  # a set catch could not be taken
    biomass: np.ndarray
    numbers: np.ndarray
    catch_by_group: np.ndarray
    f: np.ndarray


def _checked(answer: ArrayLike, scenario: Scenario, state: State) -> np.ndarray:
    try:
        values = np.broadcast_to(np.asarray(answer, float), state.ssb.shape)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if not (np.isfinite(values) & (values >= 0)).all():
        remedy = "Return one number of 0 or more, or one for each replicate"
        raise InputError.at(f"rule {scenario.name}", f"year {state.year}", "gave an unusable answer", remedy)
    return values


def _scaled(multiple: np.ndarray, shape: np.ndarray) -> np.ndarray:
    return np.multiply(multiple[:, None], shape, order="F")


def project(
    start: Future,
    scenario: Scenario,
    manager: Manager,
    thresholds: Thresholds,
    settings: HarvestRule,
    n_years: int | None = None,
) -> Outcome:
    stock, last_catch = start.fork(), start.last_catch
    carried: np.ndarray | float = 0.0
    rows = []
    for t, year in enumerate(stock.years[:n_years]):
        abc = quota = None
        biomass = stock.biomass()
        if t < stock.settings.interim_years:
            f = shape = stock.f_current if t else stock.f_interim
        else:
            seen, shape = manager.perceive(stock) if scenario.managed else stock, scenario.f
            erring = seen is not stock
            state = State(
                int(year), seen.rule_ssb(), seen.biomass() if erring else biomass, last_catch, thresholds
            )
            answer = scenario.rule(state)
            if isinstance(answer, Quota):
                abc = _checked(answer.tonnes, scenario, state)
            else:
                f = _scaled(_checked(answer, scenario, state), shape)
                abc = seen.catch(f) if erring or (scenario.managed and limits_catch(settings)) else None
            quota = None if abc is None else limited(abc, carried, last_catch, settings)
        if year in settings.fixed_catch:
            abc, quota = None, np.full(len(biomass), settings.fixed_catch[year])
        cut = np.zeros(len(biomass), bool)
        if quota is not None:
            multiple, cut = f_for_catch(stock.catch, shape, quota)
            f = _scaled(multiple, shape)
        caught, numbers = stock.fishable(f), stock.numbers.mean(axis=0)
        last_catch = caught.sum(axis=1)
        carried = 0.0 if abc is None else carried_over(abc, last_catch, settings)
        rows.append(
            (stock.fish(f), last_catch, cut, biomass.mean(), numbers, caught.mean(axis=0), f.mean(axis=0))
        )
    return Outcome(*map(np.array, zip(*rows, strict=True)))
