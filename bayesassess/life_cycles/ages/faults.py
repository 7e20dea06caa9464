"""Settings that do not suit a stock with ages."""

from collections.abc import Iterator

import numpy as np

from ...errors import choices
from ...inputs.limits import MIN_INDEX_YEARS, MIN_YEARS
from ...inputs.model import recruit_lag
from ...inputs.settings.whole import Settings
from ...inputs.stock.ages import ALL_AGES, AgeStock
from ...life_cycle import Fault


def _index_faults(settings: Settings, stock: AgeStock) -> Iterator[Fault]:
    rows = list(stock.indices["name"].unique())
    source = settings.data.indices or "the indices file"
    if rows and not settings.index:
        yield (
            "index",
            f"missing, though {source} has {', '.join(rows)}",
            "Add an [[index]] with name and tracks",
        )
    first, last = stock.ages[0], stock.ages[-1]
    for i, index in enumerate(settings.index):
        key = f"index ({index.name})"
        if not settings.data.indices and not settings.data.ices:
            yield key, "there is no indices file", "Name one under [data]"
        if index.name not in rows:
            problem = f"{source} has no such row with values in {stock.years[0]}-{stock.years[-1] + 1}"
            yield key, problem, choices(index.name, rows) if rows else "Check its years"
        if index.name in [other.name for other in settings.index[:i]]:
            yield key, "appears twice", "Give each index one entry and a name of its own"
        own = stock.indices[stock.indices["name"] == index.name]
        if stock.index_years(index.name) < MIN_INDEX_YEARS:
            yield (
                key,
                f"has fewer than {MIN_INDEX_YEARS} years of positive values",
                "Add years, or leave the index out",
            )
        low = first if index.min_age is None else index.min_age
        high = last if index.max_age is None else index.max_age
        if not first <= low <= high <= last:
            yield key, f"ages {low} to {high} are not within the stock's", f"Use ages from {first} to {last}"
        for name in ("catchability_groups", "sd_groups", "exponent_groups", "plus_group"):
            if getattr(index, name) and (own["age"] == ALL_AGES).all():
                yield key, f"{name} needs a survey by age", "Remove it, or give the index by age"
        cells = np.ix_(
            np.minimum(own["year"], stock.years[-1]) - stock.years[0], np.arange(low, high + 1) - first
        )
        if not stock.exists[cells][:, 0].all():
            yield key, f"age {low} lies inside the plus group in some years", "Lower min_age"
        if index.tracks == "ssb" and not stock.maturity[cells].any(axis=1).all():
            yield key, f"tracks SSB, but ages {low} to {high} are immature", "Widen the ages"


def age_faults(settings: Settings, stock: AgeStock) -> Iterator[Fault]:
    yield from _index_faults(settings, stock)
    if settings.stages:
        yield "stages", "needs a moulting life cycle", 'Remove it, or set life_cycle = "moulting"'
    if (age := settings.process.share_f_from_age) is not None and age not in stock.ages[1:]:
        yield (
            "process.share_f_from_age",
            f"{age} is not an age above the youngest",
            f"Use {stock.ages[0] + 1} to {stock.ages[-1]}",
        )
    count, vpa, projection = stock.oldest[-1] + 1, settings.vpa, settings.projection
    for key, values in {
        "reference_points.adopted.f_msy": settings.reference_points.adopted.f_msy,
        "projection.weight_at_age": projection.weight_at_age,
        "projection.catch_weight_at_age": projection.catch_weight_at_age,
        "projection.selectivity": projection.selectivity,
        "projection.f_current": projection.f_current,
    }.items():
        if values is not None and (len(values) != count or not any(values)):
            yield key, f"needs {count} values, not all zero", "Give one for each age of the last year"
    if vpa.start_f and len(vpa.start_f) != count - 1:
        yield "vpa.start_f", f"needs {count - 1} values", "Give one for each age but the oldest"
    if (ices := settings.ices_rule) and not stock.ages[0] <= ices.fbar_ages[0] <= ices.fbar_ages[
        1
    ] <= stock.ages[count - 1]:
        yield (
            "ices_rule.fbar_ages",
            "are not within the stock's ages",
            f"Use {stock.ages[0]} to {stock.ages[count - 1]}",
        )
    if any(isinstance(m, tuple) and len(m) != len(stock.ages) for m in settings.m_sensitivity):
        yield (
            "m_sensitivity",
            f"each list needs {len(stock.ages)} values",
            "Give one for each age, or one number",
        )
    if vpa.ridge_ages and len(vpa.ridge_ages) != count:
        yield "vpa.ridge_ages", f"needs {count} weights", "Give one for each age of the last year"
    if vpa.ridge_years[0] < vpa.ridge_years[1]:
        yield "vpa.ridge_years", "is out of order", "Give how many years before the last they start, then end"
    if vpa.ridge == "retrospective" and (not settings.index or len(stock.years) < MIN_YEARS + 8):
        yield "vpa.ridge", "needs an index, and years enough for five peels", "Give a number"
    if vpa.terminal_f in ("selectivity", "free") and not settings.index:
        yield "vpa.terminal_f", "tuning needs an index", 'Add one, or use "recent_mean"'
    lag = recruit_lag(settings, stock)
    if lag > len(stock.years) - 4:
        yield "recruitment.lag", f"recruits of age {lag} leave too few years with parents", "Give more years"
    if lag == 0 and not stock.maturity[:, 1:].any(axis=1).all():
        yield "recruitment.lag", "recruits cannot be their own parents", "Use a lag of 1 or more"
    regime, labels = settings.recruitment.regime_of(stock.years)
    behind = np.bincount(regime[lag:], settings.recruitment.on_curve(stock.years[lag:]), len(labels))
    if behind.min() < 4:
        key = "recruitment.regimes" if settings.recruitment.regimes else "recruitment.years"
        yield (
            key,
            "leaves a curve fewer than 4 year classes",
            f"Use years within {stock.years[lag]}-{stock.years[-1]}",
        )
    if projection.regime and projection.regime not in labels:
        yield "projection.regime", "is not one of recruitment.regimes", choices(projection.regime, labels)
    window = vpa.recruits_per_spawner_years
    if window and not (lag and stock.years[0] <= window[0] <= min(window[1], stock.years[-1] - lag - 1)):
        remedy = "Give the first and last spawning year, for recruits of age 1 or more"
        yield "vpa.recruits_per_spawner_years", "does not suit the data", remedy
