"""The scenarios of FRA's present harvest control rule, and of its earlier ABC rule."""

import numpy as np
import xarray as xr

from ..errors import InputError
from ..inputs import settings as keys
from ..inputs.model import Model
from ..population.curves import CURVES, stationary_variance
from .futures import Future
from .projection import project
from .reference_f import recruits_per_spawner, spr_name
from .rules import Scenario, Thresholds, constant, harvest_control_rule


def hcr_scenario(beta: float, f_msy: np.ndarray, settings: keys.HarvestRule) -> Scenario:
    return Scenario("hcr", f_msy, harvest_control_rule(beta, settings), beta)


def hcr_scenarios(future: Future, f_msy: np.ndarray, settings: keys.HarvestRule) -> list[Scenario]:
    betas = sorted({*settings.betas, settings.beta}, reverse=True)
    current = Scenario("f_current", future.f_current, constant(1.0, {}), managed=False)
    return [*(hcr_scenario(beta, f_msy, settings) for beta in betas), current]


def high_ssb(rule: keys.AbcRule, median_ssb: np.ndarray) -> float:
    return rule.high_ssb_tonnes or float(np.quantile(median_ssb, 0.9))


def with_capped_recruitment(model: Model, draws: xr.Dataset, cap: float) -> xr.Dataset:
    """The earlier rule's recruitment: recent recruits per spawner up to an SSB of `cap`, a hockey stick."""
    zero = 0 * draws["curve_a"]
    return draws.assign(
        curve=zero + CURVES.index("hockey_stick"),
        curve_a=zero + np.median(recruits_per_spawner(model, draws), axis=1),
        curve_b=zero + cap,
        curve_corner=zero,
        recruit_sd=np.sqrt(stationary_variance(draws["recruit_sd"], draws["recruit_rho"])),
        recruit_rho=zero,
    )


def _multiple_reaching(
    goal: float, future: Future, thresholds: Thresholds, settings: keys.HarvestRule
) -> float | None:
    """The multiple of current F whose mean SSB in the last year is `goal`; None if closure falls short."""
    from scipy.optimize import brentq

    def excess(multiple: float) -> float:
        trial = Scenario("", future.f_current, constant(multiple, {}), managed=False)
        return float(project(future, trial, thresholds, settings).ssb[-1].mean() - goal)

    if excess(0) < 0:
        return None
    return 20.0 if excess(20) > 0 else brentq(excess, 0, 20, xtol=1e-4)


def abc_scenarios(
    model: Model,
    future: Future,
    calm: Future,
    multiples: dict[str, np.ndarray],
    thresholds: Thresholds,
    notes: list[str],
) -> list[Scenario]:
    """A limit and a target for each scenario. `calm` is the future without recruitment noise."""
    rule, settings = model.settings.abc_rule, model.settings.harvest_rule
    assert rule
    # Below Blimit, a reference F is cut in proportion to the SSB.
    recovery = np.fmin(future.present_ssb / thresholds.limit, 1)[:, None]
    if (recovery < 1).mean() >= 0.5:
        notes.append("The SSB is below Blimit, so each reference F is cut by SSB / Blimit.")
    scenarios = []
    for entry in rule.scenario:
        if entry.ssb_of_year:
            goal = float(future.past["ssb_tonnes"].sel(year=entry.ssb_of_year).median())
            multiple = _multiple_reaching(goal, calm, thresholds, settings)
            if multiple is None:
                notes.append(
                    f"Scenario {entry.name} cannot reach {goal:,.0f} t even with no fishing, so its F is 0."
                )
            f = (multiple or 0.0) * future.f_current
        else:
            found = multiples[entry.f or spr_name(entry.spr_percent or 0)]
            if np.isnan(found).mean() >= 0.5:
                place, problem = f"key abc_rule.scenario ({entry.name})", "yield per recruit has no maximum"
                raise InputError.at(model.origin, place, problem, "Choose another reference F")
            f = np.nanmedian(found) * recovery * future.f_current
        for level, share in (("target", rule.alpha), ("limit", 1.0)):
            scenarios.append(Scenario(entry.name, f, constant(share, settings.beta_by_year), level=level))
    return scenarios


def largest_beta(
    future: Future, f_msy: np.ndarray, thresholds: Thresholds, settings: keys.HarvestRule, year: int
) -> float | None:
    """To 0.01, the largest beta up to the greatest tabled that meets the goal in `year`; None if none does."""

    def meets(hundredths: int) -> bool:
        scenario = hcr_scenario(hundredths / 100, f_msy, settings)
        ssb = project(future, scenario, thresholds, settings, year - future.years[0] + 1).ssb[-1]
        return bool((ssb > thresholds.target).mean() >= settings.goal_probability)

    low, high = -1, round(100 * max(settings.betas)) + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if meets(middle) else (low, middle)
    return low / 100 if low >= 0 else None
