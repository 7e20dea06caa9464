"""Values that are allowed but can hardly be meant: in the wrong unit, or left behind by the data.

They bring a note and are never refused, since an unusual stock may need them and stored fits may hold them.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from ..errors import spans
from ..messages import message
from .settings.rules import IcesRule
from .settings.section import Keys
from .settings.whole import Settings
from .settings.years import has_relative_year, relative_year
from .stated import StatedKey, stated_keys
from .stock.ages import AgeStock
from .stock.base import Stock
from .units import KILOGRAMS, THOUSANDS
from .windows import recruit_lag

# A number outside its range is questioned. Zero never is.
USUAL_RANGES = {
    "index.exponent": (0.1, 3),
    "index.catchability_sd": (0, 3),
    "recruitment.adopted.sd": (0, 3),
    "process.survival_sd": (0, 1),
    "process.landings_sd": (0, 1),
    "sampler.target_accept": (0.5, 1),
    "vpa.oldest_f_ratio": (0.1, 5),
    "reference_points.adopted.f_msy": (0, 5),
    "reference_points.equilibrium_years": (5, 300),
    "projection.f_current": (0, 5),
    "projection.error_sd": (0, 2),
    "projection.forecast_error.slope": (0.2, 5),
    "projection.fleet_scenario.f_multipliers": (0, 5),
    "harvest_rule.beta": (0, 2),
    "harvest_rule.beta_by_year": (0, 2),
    "harvest_rule.p_star": (0, 0.5),
    "harvest_rule.p_star_sd": (0, 2),
    "harvest_rule.goal_probability": (0.2, 1),
    "harvest_rule.reserve": (0, 0.5),
    "abc_rule.alpha": (0.3, 1),
    "ices_rule.f_msy": (0, 2),
    "ices_rule.f_msy_range": (0, 3),
    "ices_rule.f_pa": (0, 5),
    "ices_rule.f_lim": (0, 5),
    "index_rule.beta": (0, 2),
    "index_rule.delta": (0, 5),
    "m_sensitivity": (0, 5),
    "earlier_advice.f_multiple": (0, 5),
    "stages.category.natural_mortality": (0, 5),
    "stages.category.catch_factor": (0.2, 5),
    "stages.moult.rate": (0, 5),
    "stages.moult.rate_f": (0, 3),
    "stages.terminal_mortality": (0, 5),
    "stages.moulting_mortality": (0, 5),
}
CATCHES = (
    "harvest_rule.fixed_catch",
    "ices_rule.tac_tonnes",
    "ices_rule.previous_advice_tonnes",
    "earlier_advice.abc_tonnes",
    "reference_points.adopted.msy_tonnes",
)
BIOMASSES = (
    "reference_points.adopted.sb_msy_tonnes",
    "reference_points.adopted.sb_limit_tonnes",
    "abc_rule.b_limit_tonnes",
    "abc_rule.high_ssb_tonnes",
    "abc_rule.scenario.ssb_tonnes",
    "ices_rule.b_lim_tonnes",
    "ices_rule.b_trigger_tonnes",
    "ices_rule.b_pa_tonnes",
    "projection.forecast_error.sd_tonnes",
)
PAST_YEARS = (
    "recruitment.years",
    "vpa.recruits_per_spawner_years",
    "stages.rates_from_year",
    "stages.net_change_year",
)
WEIGHTS = ("projection.weight_at_age", "projection.catch_weight_at_age")

# A fixed window that ends this many years early, or fewer, looks forgotten. A short one does so for longer.
FORGOTTEN_YEARS = 5
SHORT_WINDOW = 10


def doubts(settings: Settings, stated: Keys, stock: Stock) -> Iterator[str]:
    """Yield a note for each stated value that is probably not what was meant."""
    for key in stated_keys(settings, stated):
        yield from _range_doubts(key)
        yield from _unit_doubts(key, settings, stock)
        yield from _reach_doubts(key, settings, stock)
        yield from _window_doubts(key, settings, stock)
    if rule := settings.ices_rule:
        yield from _ices_order_doubts(rule)


def _numbers(value: object) -> list[float]:
    """Return the numbers other than zero in a value, a list or a table of values."""
    if isinstance(value, Mapping):
        value = tuple(value.values())
    if isinstance(value, tuple):
        return [number for part in value for number in _numbers(part)]
    return [value] if isinstance(value, int | float) and value else []


def _outside(value: object, low: float, high: float) -> float | None:
    return next((number for number in _numbers(value) if not low <= number <= high), None)


def _range_doubts(key: StatedKey) -> Iterator[str]:
    if key.key in USUAL_RANGES:
        low, high = USUAL_RANGES[key.key]
        if number := _outside(key.value, low, high):
            yield message("value_is_unusual", key=key.label, value=number, low=low, high=high)
    is_percent = key.key.endswith(("_percent", "_percents"))
    if is_percent and (small := [number for number in _numbers(key.value) if abs(number) < 1]):
        yield message("percent_looks_like_share", key=key.label, value=small[0], meant=100 * small[0])
    if key.key == "harvest_rule.max_increase" and key.value > 1:
        yield message("max_increase_over_one", value=key.value, meant=key.value / 100)


def _ices_order_doubts(rule: IcesRule) -> Iterator[str]:
    lower, upper = rule.f_msy_range or (rule.f_msy, rule.f_msy)
    if not lower <= rule.f_msy <= upper:
        yield message("f_msy_is_outside_its_range", f=rule.f_msy, lower=lower, upper=upper)
    if rule.f_pa and rule.f_lim and rule.f_pa > rule.f_lim:
        yield message("f_pa_is_above_f_lim", f_pa=rule.f_pa, f_lim=rule.f_lim)


def _unit_doubts(key: StatedKey, settings: Settings, stock: Stock) -> Iterator[str]:
    """Yield a note where a quantity is so far from the data's that its unit may be another."""
    landings = stock.landings[stock.landings > 0]
    if key.key in CATCHES + BIOMASSES and len(landings):
        most = (20 if key.key in CATCHES else 200) * landings.max()
        if number := _outside(key.value, np.median(landings) / 100, most):
            yield message(
                "catch_is_out_of_scale", key=key.label, value=number, low=landings.min(), high=landings.max()
            )
    if not isinstance(stock, AgeStock):
        return
    if key.key in WEIGHTS:
        unit = settings.data.weight_unit
        heaviest = stock.weight[-1].max() / KILOGRAMS[unit]
        if _outside(max(key.value), heaviest / 5, 5 * heaviest):
            yield message(
                "weight_is_out_of_scale", key=key.label, value=max(key.value), data=heaviest, unit=unit
            )
    if key.key == "projection.recruits":
        count_unit = settings.data.catch_unit
        caught = np.nansum(stock.catch, axis=1).mean() / THOUSANDS[count_unit]
        if number := _outside(key.value, caught / 100, 500 * caught):
            yield message(
                "recruits_are_out_of_scale", key=key.label, value=number, caught=caught, unit=count_unit
            )


def _reach_doubts(key: StatedKey, settings: Settings, stock: Stock) -> Iterator[str]:
    """Yield a note where a year or an age lies beyond those that the key can act on."""
    first = int(stock.years[0])
    last = int(stock.years[-1])
    if key.key in PAST_YEARS and (year := _outside(key.value, first, last)):
        yield message("year_is_outside_data", key=key.label, year=year, first=first, last=last)
    if key.key == "recruitment.regimes" and min(key.value) <= first:
        yield message("regime_starts_before_data", year=min(key.value), first=first)
    if key.key == "projection.releases" and isinstance(key.value, Mapping):
        start = stock.first_projected_year
        end = start + settings.projection.years - 1
        if idle := [year for year in key.value if not start <= year <= end]:
            why = message("idle_outside_projection", first=start, last=end)
            yield message("key_has_no_effect", key=f"{key.label} {spans(idle)}", why=why)
    if key.key.endswith("_groups") and isinstance(stock, AgeStock) and max(key.value) > stock.ages[-1]:
        yield message("group_is_beyond_ages", key=key.label, age=max(key.value), oldest=stock.ages[-1])


def _window_doubts(key: StatedKey, settings: Settings, stock: Stock) -> Iterator[str]:
    """Yield a note where a window ends in a fixed year, a little before the latest that it could."""
    last = int(stock.years[-1])
    latest = last
    if key.key == "index_rule.levels_until":
        first = int(stock.years[0])
        end = key.value
        written_end = key.written
    elif key.key in ("recruitment.years", "vpa.recruits_per_spawner_years"):
        first, end = key.value
        written_end = key.written[-1]
    else:
        return
    if key.key == "vpa.recruits_per_spawner_years" and isinstance(stock, AgeStock):
        # Its last year class is the one before the last year's recruits, which it sets.
        latest -= 1 + recruit_lag(settings, stock)
    is_short = end - first < SHORT_WINDOW
    looks_forgotten = 0 < latest - end <= (SHORT_WINDOW if is_short else FORGOTTEN_YEARS)
    if looks_forgotten and not has_relative_year(written_end):
        yield message(
            "window_lags_the_data",
            key=key.label,
            end=end,
            latest=latest,
            as_latest=relative_year(latest, last),
            as_now=relative_year(end, last),
        )
