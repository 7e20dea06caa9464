"""Checks of settings against each other and against the data."""

from collections.abc import Iterator

from ..errors import InputError, at_key
from ..life_cycle import Fault, LifeCycle
from ..messages import message
from .limits import MAX_DRAWN_VALUES, MAX_PROJECTED_VALUES
from .settings.whole import Settings
from .stock.base import Stock


def check(life_cycle: LifeCycle, settings: Settings, stock: Stock, origin: str) -> None:
    """Raise an error for the first setting that does not suit the others or the data."""
    for find in (_order_faults, life_cycle.faults, _projection_faults, _past_year_faults, _size_faults):
        for key, problem, remedy in find(settings, stock):
            raise InputError.at(origin, at_key(key), problem, remedy)


def fault(key: str, problem_and_remedy: str) -> Fault:
    """Return a fault whose one message states both the problem and its remedy."""
    return key, problem_and_remedy, ""


def _order_faults(settings: Settings, stock: Stock) -> Iterator[Fault]:
    windows = [
        ("recruitment.years", settings.recruitment.years),
        ("vpa.recruits_per_spawner_years", settings.vpa.recruits_per_spawner_years),
        *(("earlier_advice.f_years", entry.f_years) for entry in settings.earlier_advice),
    ]
    for key, window in windows:
        if window and window[0] > window[1]:
            yield fault(key, message("years_are_out_of_order", first=window[0], last=window[1]))


def _projection_faults(settings: Settings, stock: Stock) -> Iterator[Fault]:
    rule = settings.harvest_rule
    first = stock.first_projected_year
    end = first + settings.projection.years - 1
    for key in ("goal_year", "limit_goal_year"):
        goal_year = getattr(rule, key)
        if goal_year and not first <= goal_year <= end:
            yield fault(f"harvest_rule.{key}", message("goal_outside_projection", first=first, end=end))
    for year in settings.projection.recruits:
        if not first <= year <= end:
            yield fault(
                "projection.recruits", message("year_outside_projection", year=year, first=first, end=end)
            )
    rules = [key for key in ("abc_rule", "proxy_rule", "ices_rule") if getattr(settings, key)]
    if len(rules) > 1:
        yield fault(rules[1], message("two_rules_are_set", other=rules[0]))
    for key in ("fixed_catch", "beta_by_year"):
        for year in getattr(rule, key):
            if year > end:
                yield fault(f"harvest_rule.{key}", message("year_after_projection", year=year, end=end))


def _past_year_faults(settings: Settings, stock: Stock) -> Iterator[Fault]:
    first = stock.years[0]
    last = stock.years[-1]
    for entry in settings.earlier_advice:
        f_is_known = all(first <= year <= last for year in entry.f_years or ())
        if not f_is_known or not first <= entry.year <= stock.first_projected_year:
            yield fault(
                "earlier_advice",
                message("earlier_advice_outside_data", year=entry.year, first=first, last=last),
            )
    if settings.abc_rule:
        goal_years = [scenario.ssb_of_year for scenario in settings.abc_rule.scenario]
        for year in (settings.abc_rule.b_limit_year, *goal_years):
            if year and year not in stock.years:
                yield fault("abc_rule", message("rule_year_outside_data", year=year, first=first, last=last))


def _size_faults(settings: Settings, stock: Stock) -> Iterator[Fault]:
    projection = settings.projection
    n_groups = stock.catch.shape[1]
    n_scenarios = len(settings.harvest_rule.betas) + 2
    if settings.abc_rule:
        n_scenarios = 2 * len(settings.abc_rule.scenario)
    most = MAX_PROJECTED_VALUES // (max(n_scenarios, 12) * projection.years + 20 * n_groups)
    if projection.replicates > most:
        yield fault("projection.replicates", message("projection_over_memory_limit", most=most))
    most = MAX_PROJECTED_VALUES // (20 * n_groups + 400)
    if settings.reference_points.replicates > most:
        yield fault("reference_points.replicates", message("key_over_memory_limit", most=most))
    most = max(MAX_DRAWN_VALUES // (stock.catch.size * settings.sampler.chains), 1000)
    if settings.sampler.draws > most:
        yield fault("sampler.draws", message("key_over_memory_limit", most=most))
