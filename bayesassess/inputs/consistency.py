"""Checks of settings against each other and against the data."""

from collections.abc import Iterator

import numpy as np

from ..errors import InputError
from ..population.stages import stage_name
from .life_cycle import life_cycle
from .limits import MAX_DRAWN_VALUES, MAX_PROJECTED_VALUES, MIN_INDEX_YEARS
from .model_file import choices
from .settings import Settings
from .stock import AgeStock, StageStock, Stock

Faults = Iterator[tuple[str, str, str]]  # key, problem, remedy


def check(settings: Settings, stock: Stock, origin: str) -> None:
    own = _age_faults(settings, stock) if isinstance(stock, AgeStock) else _stage_faults(settings, stock)
    for faults in (own, _advice_faults(settings, stock), _size_faults(settings, stock)):
        for key, problem, remedy in faults:
            raise InputError.at(origin, f"key {key}", problem, remedy)


def _index_faults(settings: Settings, stock: AgeStock) -> Faults:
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
        if own.loc[own["value"] > 0, "year"].nunique() < MIN_INDEX_YEARS:
            yield (
                key,
                f"has fewer than {MIN_INDEX_YEARS} years of positive values",
                "Add years, or leave the index out",
            )
        low = first if index.min_age is None else index.min_age
        high = last if index.max_age is None else index.max_age
        if not first <= low <= high <= last:
            yield key, f"ages {low} to {high} are not within the stock's", f"Use ages from {first} to {last}"
        cells = np.ix_(
            np.minimum(own["year"], stock.years[-1]) - stock.years[0], np.arange(low, high + 1) - first
        )
        if not stock.exists[cells][:, 0].all():
            yield key, f"age {low} lies inside the plus group in some years", "Lower min_age"
        if index.tracks == "ssb" and not stock.maturity[cells].any(axis=1).all():
            yield key, f"tracks SSB, but ages {low} to {high} are immature", "Widen the ages"


def _age_faults(settings: Settings, stock: AgeStock) -> Faults:
    yield from _index_faults(settings, stock)
    if settings.stages:
        yield "stages", "needs a moulting life cycle", 'Remove it, or set life_cycle = "moulting"'
    count, vpa, projection = stock.oldest[-1] + 1, settings.vpa, settings.projection
    for key, values in {
        "reference_points.adopted.f_msy": settings.reference_points.adopted.f_msy,
        "projection.weight_at_age": projection.weight_at_age,
        "projection.selectivity": projection.selectivity,
        "projection.f_current": projection.f_current,
    }.items():
        if values is not None and (len(values) != count or not any(values)):
            yield key, f"needs {count} values, not all zero", "Give one for each age of the last year"
    if vpa.start_f and len(vpa.start_f) != count - 1:
        yield "vpa.start_f", f"needs {count - 1} values", "Give one for each age but the oldest"
    if vpa.terminal_f in ("selectivity", "free") and not settings.index:
        yield "vpa.terminal_f", "tuning needs an index", 'Add one, or use "recent_mean"'
    lag = stock.ages[0] if settings.recruitment.lag is None else settings.recruitment.lag
    if lag > len(stock.years) - 4:
        yield "recruitment.lag", f"recruits of age {lag} leave too few years with parents", "Give more years"
    if lag == 0 and not stock.maturity[:, 1:].any(axis=1).all():
        yield "recruitment.lag", "recruits cannot be their own parents", "Use a lag of 1 or more"
    window = vpa.recruits_per_spawner_years
    if window and not (lag and stock.years[0] <= window[0] <= min(window[1], stock.years[-1] - lag - 1)):
        remedy = "Give the first and last spawning year, for recruits of age 1 or more"
        yield "vpa.recruits_per_spawner_years", "does not suit the data", remedy
    if not settings.has_scale:
        remedy = 'State mean_f = { distribution = "lognormal", median = 0.3, sd = 0.2 }, or a catchability'
        yield "priors.mean_f", "catch and indices do not give an annual stock's size", remedy


def _stage_faults(settings: Settings, stock: StageStock) -> Faults:
    stages, rule = settings.stages, settings.abc_rule
    assert stages
    if rule is None:
        yield (
            "abc_rule",
            "missing",
            "A moulting stock has no stock-recruit curve; add [abc_rule] with scenarios",
        )
        return
    for key in ("index", "recruitment", "vpa"):
        if getattr(settings, key) != Settings.model_fields[key].default:
            yield key, "not used for a moulting stock", "Remove it"
    if settings.process.estimate_m:
        yield "process.estimate_m", "M is part of a moulting stock's transition rates", "Remove it"
    for key in ("weight_at_age", "selectivity", "f_current"):
        if getattr(settings.projection, key):
            yield f"projection.{key}", "a moulting stock has no ages", "Remove it"
    if any(s.spr_percent or s.f not in (None, "f_current") for s in rule.scenario):
        yield "abc_rule.scenario", "not defined for a moulting stock", 'Use f = "f_current" or ssb_of_year'
    sexes = set(stages.recruit_instar)
    if sexes != {moult.sex for moult in stages.moult} or not sexes >= {c.sex for c in stages.category}:
        yield "stages.recruit_instar", "its sexes differ from those of the moults or categories", "Match them"
    for sex, recruit in stages.recruit_instar.items():
        moults = sorted((m.instar, m.terminal_share) for m in stages.moult if m.sex == sex)
        if [share == 1 for _, share in moults] != [False] * (len(moults) - 1) + [True]:
            yield (
                "stages.moult",
                f"only the last {sex} moult may, and must, have terminal_share = 1",
                "Correct it",
            )
        if not max(stages.first_instar, stages.forecast_instar) <= recruit <= moults[-1][0]:
            remedy = "Put it at or above first_instar and forecast_instar, and before the last moult"
            yield f"stages.recruit_instar.{sex}", f"instar {recruit} is out of order", remedy
    fished = life_cycle(settings, stages.recruit_instar).stages
    weighed = [stage for category in stages.category for stage in category.weight]
    for stage in weighed:
        if stage not in fished or weighed.count(stage) > 1:
            yield (
                "stages.category.weight",
                f"{stage} is unknown or in two categories",
                choices(stage, list(fished)),
            )
    youngest = min(stages.first_instar, stages.forecast_instar)
    young = [stage_name(sex, i) for sex, top in stages.recruit_instar.items() for i in range(youngest, top)]
    for stage in (*fished, *young):
        if stage not in stock.stages or not (stock.survey[:, list(stock.stages).index(stage)] > 0).any():
            yield "data.survey_numbers", f"has no numbers for {stage}", "Add them, or correct [stages]"
    if not any(category.spawns for category in stages.category):
        yield "stages.category", "none spawns", "Set spawns = true for the mature females"
    if stages.net_change_year and not stock.years[0] < stages.net_change_year:
        yield "stages.net_change_year", "is not after the first survey", "Remove it"


def _advice_faults(settings: Settings, stock: Stock) -> Faults:
    rule, last = settings.harvest_rule, stock.years[-1]
    # A moulting stock's last survey comes before that year's fishery.
    first = last + (1 if isinstance(stock, AgeStock) else 0)
    end = first + settings.projection.years - 1
    if rule.goal_year and not first <= rule.goal_year <= end:
        yield (
            "harvest_rule.goal_year",
            f"is outside the projection, {first}-{end}",
            "Change it or projection.years",
        )
    for key in ("fixed_catch", "beta_by_year"):
        if late := [year for year in getattr(rule, key) if year > end]:
            yield (
                f"harvest_rule.{key}",
                f"{late[0]} is after the projection ends in {end}",
                "Correct the year",
            )
    if settings.abc_rule:
        for year in (settings.abc_rule.b_limit_year, *(s.ssb_of_year for s in settings.abc_rule.scenario)):
            if year and year not in stock.years:
                yield "abc_rule", f"{year} is outside the data", f"Use a year from {stock.years[0]} to {last}"


def _size_faults(settings: Settings, stock: Stock) -> Faults:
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
