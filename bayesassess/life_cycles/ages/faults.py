"""Settings that do not suit a stock with ages."""

from collections.abc import Iterator

import numpy as np

from ...errors import choices
from ...inputs.consistency import fault
from ...inputs.index_use import counts_pre_recruits, covered_ages, used_rows, years_to_recruitment
from ...inputs.limits import MIN_INDEX_YEARS, MIN_YEARS
from ...inputs.model import recruit_lag
from ...inputs.settings.index import Index
from ...inputs.settings.whole import Settings
from ...inputs.stock.ages import ALL_AGES, AgeStock
from ...inputs.windows import MIN_CURVE_YEARS
from ...life_cycle import Fault
from ...messages import message


def age_faults(settings: Settings, stock: AgeStock) -> Iterator[Fault]:
    """Yield each setting that does not suit the others or the data. Only the first is certain to be meaningful."""
    yield from _index_faults(settings, stock)
    if settings.stages:
        yield fault("stages", message("stages_need_moulting"))
    yield from _by_age_faults(settings, stock)
    yield from _vpa_faults(settings, stock)
    yield from _recruitment_faults(settings, stock)


def _index_faults(settings: Settings, stock: AgeStock) -> Iterator[Fault]:
    names = list(stock.indices["name"].unique())
    source = settings.data.indices if isinstance(settings.data.indices, str) else message("the_indices_file")
    if names and not settings.index:
        yield fault("index", message("index_entries_are_missing", source=source, names=names))
    for position, index in enumerate(settings.index):
        key = f"index ({index.name})"
        if not names and not settings.data.indices and not settings.data.ices:
            yield fault(key, message("index_has_no_file"))
        if index.name not in names:
            problem = message(
                "index_is_not_in_file", source=source, first=stock.years[0], last=stock.years[-1] + 1
            )
            yield key, problem, choices(index.name, names) if names else message("check_the_index_years")
        if index.name in [other.name for other in settings.index[:position]]:
            yield fault(key, message("index_appears_twice"))
        if stock.index_years(index.name) < MIN_INDEX_YEARS:
            yield fault(key, message("index_is_too_short", least=MIN_INDEX_YEARS))
        for problem_and_remedy in _coverage_faults(index, stock):
            yield fault(key, problem_and_remedy)


def _coverage_faults(index: Index, stock: AgeStock) -> Iterator[str]:
    """Yield what is wrong with the ages and years that one index covers."""
    own = stock.indices[stock.indices["name"] == index.name]
    has_ages = (own["age"] != ALL_AGES).any()
    first = stock.ages[0]
    last = stock.ages[-1]
    lead = years_to_recruitment(index, stock, ALL_AGES)
    low = first - lead if index.min_age is None else index.min_age
    high = last if index.max_age is None else index.max_age
    if lead and not has_ages and low == high:
        if not counts_pre_recruits(index):
            yield message("pre_recruit_index_needs_numbers", age=high, first=first)
    else:
        youngest = min(first, own["age"].min()) if has_ages else first
        oldest = max(last, own["age"].max())
        low = youngest if index.min_age is None else low
        if not youngest <= low <= high <= oldest:
            yield message("index_ages_outside_stock", low=low, high=high, first=youngest, last=oldest)
    for name in ("catchability_groups", "sd_groups", "exponent_groups", "plus_group"):
        if getattr(index, name) and not has_ages:
            yield message("key_needs_survey_by_age", key=name)
    rows = np.minimum(own["year"], stock.years[-1]) - stock.years[0]
    columns = np.arange(low, high + 1).clip(first, last) - first
    cells = np.ix_(rows, columns)
    if not stock.exists[cells][:, 0].all():
        yield message("index_starts_inside_plus_group", age=low)
    if index.tracks == "ssb" and not stock.maturity[cells].any(axis=1).all():
        yield message("ssb_index_of_immature_ages", low=low, high=high)
    used = used_rows(index, stock, stock.indices)
    if used.loc[used["value"] > 0, "year"].nunique() < MIN_INDEX_YEARS:
        yield message("index_has_too_few_used_years", least=MIN_INDEX_YEARS)
    if index.wild_only and any(covered_ages(index, stock, age)[1:].any() for age in used["age"].unique()):
        yield message("wild_index_needs_recruits", age=first)


def _by_age_faults(settings: Settings, stock: AgeStock) -> Iterator[Fault]:
    """Yield the faults of keys that name an age, or give a value for each."""
    first = stock.ages[0]
    count = stock.oldest[-1] + 1
    projection = settings.projection
    age = settings.process.share_f_from_age
    if age is not None and age not in stock.ages[1:]:
        problem = message("shared_f_age_outside_stock", age=age, first=first + 1, last=stock.ages[-1])
        yield fault("process.share_f_from_age", problem)
    for key, values in {
        "reference_points.adopted.f_msy": settings.reference_points.adopted.f_msy,
        "projection.weight_at_age": projection.weight_at_age,
        "projection.catch_weight_at_age": projection.catch_weight_at_age,
        "projection.selectivity": projection.selectivity,
        "projection.f_current": projection.f_current,
    }.items():
        if values is not None and (len(values) != count or not any(values)):
            yield fault(key, message("needs_a_value_for_each_age", count=count))
    if settings.ices_rule:
        youngest, oldest = settings.ices_rule.fbar_ages
        last = stock.ages[count - 1]
        if not first <= youngest <= oldest <= last:
            yield fault("ices_rule.fbar_ages", message("fbar_ages_outside_stock", first=first, last=last))
    if any(isinstance(m, tuple) and len(m) != len(stock.ages) for m in settings.m_sensitivity):
        yield fault("m_sensitivity", message("m_sensitivity_needs_each_age", count=len(stock.ages)))


def _vpa_faults(settings: Settings, stock: AgeStock) -> Iterator[Fault]:
    vpa = settings.vpa
    count = stock.oldest[-1] + 1
    if vpa.start_f and len(vpa.start_f) != count - 1:
        yield fault("vpa.start_f", message("start_f_needs_each_age", count=count - 1))
    if vpa.ridge_ages and len(vpa.ridge_ages) != count:
        yield fault("vpa.ridge_ages", message("ridge_ages_needs_each_age", count=count))
    if vpa.ridge_years[0] < vpa.ridge_years[1]:
        yield fault("vpa.ridge_years", message("ridge_years_out_of_order"))
    if vpa.ridge == "retrospective" and (not settings.index or len(stock.years) < MIN_YEARS + 8):
        yield fault("vpa.ridge", message("retrospective_ridge_needs_data"))
    if vpa.terminal_f in ("selectivity", "free") and not settings.index:
        yield fault("vpa.terminal_f", message("tuning_needs_an_index"))
    age = vpa.share_f_from_age
    if age is not None and age not in stock.ages[1:-1]:
        problem = message("vpa_shared_f_age_outside_stock", age=age, first=stock.ages[0], last=stock.ages[-1])
        yield fault("vpa.share_f_from_age", problem)


def _recruitment_faults(settings: Settings, stock: AgeStock) -> Iterator[Fault]:
    recruitment = settings.recruitment
    years = stock.years
    lag = recruit_lag(settings, stock)
    if lag > len(years) - MIN_CURVE_YEARS:
        yield fault("recruitment.lag", message("lag_leaves_too_few_years", lag=lag))
    if lag == 0 and not stock.maturity[:, 1:].any(axis=1).all():
        yield fault("recruitment.lag", message("recruits_are_own_parents"))
    regime, labels = recruitment.regime_of(years)
    year_classes = np.bincount(regime[lag:], recruitment.on_curve(years[lag:]), len(labels))
    if year_classes.min() < MIN_CURVE_YEARS:
        key = "recruitment.regimes" if recruitment.regimes else "recruitment.years"
        yield fault(
            key, message("curve_has_too_few_years", least=MIN_CURVE_YEARS, first=years[lag], last=years[-1])
        )
    future_regime = settings.projection.regime
    if future_regime and future_regime not in labels:
        yield "projection.regime", message("regime_is_not_listed"), choices(future_regime, labels)
    if window := settings.vpa.recruits_per_spawner_years:
        latest_start = min(window[1], years[-1] - lag - 1)
        if not lag or not years[0] <= window[0] <= latest_start:
            yield fault("vpa.recruits_per_spawner_years", message("spawning_years_do_not_suit"))
