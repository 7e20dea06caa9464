"""Checks of settings against each other and against the data."""

from collections.abc import Iterator

from ..errors import InputError
from ..life_cycle import Fault, LifeCycle
from .limits import MAX_DRAWN_VALUES, MAX_PROJECTED_VALUES
from .settings.whole import Settings
from .stock.base import Stock


def check(life_cycle: LifeCycle, settings: Settings, stock: Stock, origin: str) -> None:
    for find in (life_cycle.faults, _advice_faults, _size_faults):
        for key, problem, remedy in find(settings, stock):
            raise InputError.at(origin, f"key {key}", problem, remedy)


def _advice_faults(settings: Settings, stock: Stock) -> Iterator[Fault]:
    rule, last = settings.harvest_rule, stock.years[-1]
    first = stock.first_projected_year
    end = first + settings.projection.years - 1
    for key, goal_year in (("goal_year", rule.goal_year), ("limit_goal_year", rule.limit_goal_year)):
        if goal_year and not first <= goal_year <= end:
            yield (
                f"harvest_rule.{key}",
                f"is outside the projection, {first}-{end}",
                "Change it or projection.years",
            )
    if outside := [year for year in settings.projection.recruits if not first <= year <= end]:
        yield (
            "projection.recruits",
            f"{outside[0]} is outside the projection, {first}-{end}",
            "Correct the year",
        )
    if len(rules := [key for key in ("abc_rule", "proxy_rule", "ices_rule") if getattr(settings, key)]) > 1:
        yield rules[1], f"cannot stand beside {rules[0]}", "Keep one rule"
    for key in ("fixed_catch", "beta_by_year"):
        if late := [year for year in getattr(rule, key) if year > end]:
            yield (
                f"harvest_rule.{key}",
                f"{late[0]} is after the projection ends in {end}",
                "Correct the year",
            )
    for entry in settings.earlier_advice:
        if (
            not all(stock.years[0] <= year <= last for year in entry.f_years or ())
            or not stock.years[0] <= entry.year <= first
        ):
            yield (
                "earlier_advice",
                f"the years of its entry for {entry.year} are outside the data",
                f"Use {stock.years[0]} to {last}",
            )
    if settings.abc_rule:
        for year in (settings.abc_rule.b_limit_year, *(s.ssb_of_year for s in settings.abc_rule.scenario)):
            if year and year not in stock.years:
                yield "abc_rule", f"{year} is outside the data", f"Use a year from {stock.years[0]} to {last}"


def _size_faults(settings: Settings, stock: Stock) -> Iterator[Fault]:
    projection, width = settings.projection, stock.catch.shape[1]
    scenarios = (
        2 * len(settings.abc_rule.scenario) if settings.abc_rule else len(settings.harvest_rule.betas) + 2
    )
    most = MAX_PROJECTED_VALUES // (max(scenarios, 12) * projection.years + 20 * width)
    if projection.replicates > most:
        yield (
            "projection.replicates",
            "over the memory limit",
            f"Use at most {most:,}, or fewer years or betas",
        )
    most = MAX_PROJECTED_VALUES // (20 * width + 400)
    if settings.reference_points.replicates > most:
        yield "reference_points.replicates", "over the memory limit", f"Use at most {most:,}"
    most = MAX_DRAWN_VALUES // (stock.catch.size * settings.sampler.chains)
    if settings.sampler.draws > max(most, 1000):
        yield "sampler.draws", "over the memory limit", f"Use at most {max(most, 1000):,}"
