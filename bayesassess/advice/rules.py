"""Harvest rules, and the limits on catch that managers lay over them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..inputs.settings import HarvestRule

# A catch can take at most this share of what unlimited fishing would.
MAX_TAKE = 0.99


class Thresholds(NamedTuple):
    """The manager's fixed SSB levels, in tonnes. NaN where a stock has none."""

    target: float
    limit: float
    ban: float


class Quota(NamedTuple):
    tonnes: Any


@dataclass(frozen=True, eq=False)
class State:
    """What a rule is told each year. Arrays have one value a replicate, in tonnes."""

    year: int
    ssb: np.ndarray
    biomass: np.ndarray
    last_catch: np.ndarray
    thresholds: Thresholds

    def quota(self, tonnes: Any) -> Quota:
        """Return this from a rule to set a catch instead of a multiple of F."""
        return Quota(tonnes)


Rule = Callable[[State], Any]


def beta_label(beta: float) -> str:
    return f"β = {beta:g}"


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    f: np.ndarray  # what the rule's answer multiplies
    rule: Rule
    beta: float = np.nan
    level: str = ""
    managed: bool = True  # whether forecast error, caps and carry-over apply

    @property
    def label(self) -> str:
        return beta_label(self.beta) if self.name == "hcr" else f"{self.name} {self.level}".strip()


def gamma(ssb: Any, thresholds: Thresholds) -> np.ndarray:
    """FRA's brake: one down to the limit, then falling in a line to zero at the ban level."""
    return np.clip((ssb - thresholds.ban) / max(thresholds.limit - thresholds.ban, 1e-9), 0, 1)


def harvest_control_rule(beta: float, settings: HarvestRule) -> Rule:
    return lambda state: settings.beta_by_year.get(state.year, beta) * gamma(state.ssb, state.thresholds)


def constant(share: float, by_year: dict[int, float]) -> Rule:
    return lambda state: by_year.get(state.year, share)


def limits_catch(settings: HarvestRule) -> bool:
    return bool(settings.reserve) or (settings.max_increase, settings.max_decrease) != (None, None)


def limited(abc: np.ndarray, carried: Any, last_catch: np.ndarray, settings: HarvestRule) -> np.ndarray:
    """The catch after carry-over, the upper cap and the lower cap, in that order."""
    catch = (abc + carried) * (1 - settings.reserve)
    if settings.max_increase is not None:
        # A share of nothing is nothing, so the cap would keep a closed fishery closed for ever.
        catch = np.where(last_catch > 0, np.minimum(catch, last_catch * (1 + settings.max_increase)), catch)
    if settings.max_decrease is not None:
        catch = np.maximum(catch, last_catch * (1 - settings.max_decrease))
    return np.where(abc > 0, catch, 0.0) if settings.closure_overrides_cap else catch


def carried_over(abc: np.ndarray, catch: np.ndarray, settings: HarvestRule) -> np.ndarray:
    return np.clip(abc - catch, 0, settings.carry_over * abc)


def f_for_catch(
    catch_at: Callable[[np.ndarray], np.ndarray], shape: np.ndarray, quota: Any
) -> tuple[np.ndarray, np.ndarray]:
    """The multiple of `shape` that takes `quota`, and where the quota had to be cut."""
    most = np.maximum(catch_at(1e9 * shape), 1e-300)
    goal = -np.log1p(-np.minimum(quota / most, MAX_TAKE))

    def depletion(multiple: np.ndarray) -> np.ndarray:
        return -np.log1p(-np.minimum(catch_at(multiple[:, None] * shape) / most, 1 - 1e-12))

    # Depletion is concave and nearly straight, so Newton's method climbs to the answer in a few steps.
    multiple = np.zeros(len(most))
    for _ in range(60):
        here, step = depletion(multiple), 1e-6 * (1 + multiple)
        slope = (depletion(multiple + step) - here) / step
        change = np.divide(goal - here, slope, out=np.zeros_like(slope), where=slope > 0)
        multiple = (multiple + change).clip(0)
        if (np.abs(change) <= 1e-7 * multiple).all():
            break
    return multiple, quota > MAX_TAKE * most
