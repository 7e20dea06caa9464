"""How the settings treat the data of a stock with ages, and what they leave unused."""

from collections.abc import Iterator

from ...errors import spans
from ...inputs.index_use import (
    oldest_age_in,
    oldest_surveyed_age,
    rows_in_range,
    used_rows,
    years_to_recruitment,
)
from ...inputs.settings.index import Index
from ...inputs.settings.whole import Settings
from ...inputs.stock.ages import ALL_AGES, AgeStock
from ...inputs.windows import biology_years, current_f_years, spawning_years
from ...messages import message


def age_notes(settings: Settings, stock: AgeStock) -> Iterator[str]:
    """Yield the notes on the catches, the indices and the future."""
    fished = stock.landings != 0
    zeros = stock.catch[fished] == 0
    if zeros.any():
        are_small = settings.process.catch_zeros == "small"
        treatment = message("zero_catch_is_small") if are_small else message("zero_catch_is_missing")
        years = spans(stock.years[fished][zeros.any(axis=1)])
        yield message("catch_cells_are_zero", count=zeros.sum(), years=years, treatment=treatment)
    if unused := sorted(set(stock.indices["name"]) - {index.name for index in settings.index}):
        yield message("indices_have_no_entry", names=unused)
    for index in settings.index:
        yield from _index_year_notes(index, stock)
        yield from _index_age_notes(index, stock)
    yield from _future_notes(settings, stock)


def _index_year_notes(index: Index, stock: AgeStock) -> Iterator[str]:
    own = stock.indices[stock.indices["name"] == index.name]
    pooled = own["age"] >= oldest_age_in(stock, own["year"])
    group_total = own["value"].where(pooled).groupby(own["year"]).transform("sum")
    is_zero = own["value"].mask(pooled & stock.plus_group, group_total) == 0
    if zero_years := set(own.loc[is_zero, "year"]) - set(index.omit_years):
        treatment = (
            message("zero_index_is_small") if index.zeros == "small" else message("zero_index_is_missing")
        )
        yield message("index_has_zeros", name=index.name, years=spans(zero_years), treatment=treatment)
    closed = set(own["year"]) & set(stock.years[stock.landings == 0])
    if index.tracks == "exploitable" and closed:
        yield message("index_in_closed_years", name=index.name, years=spans(closed))
    if omitted := set(index.omit_years) & set(own["year"]):
        yield message("index_years_are_omitted", name=index.name, years=spans(omitted))
    if absent := set(index.omit_years) - set(own["year"]):
        yield message("omitted_years_have_no_value", name=index.name, years=spans(absent))


def _index_age_notes(index: Index, stock: AgeStock) -> Iterator[str]:
    name = index.name
    given = set(stock.indices.loc[stock.indices["name"] == name, "age"])
    used = set(used_rows(index, stock, stock.indices)["age"])
    in_range = rows_in_range(index, stock, stock.indices)
    plus_age = oldest_age_in(stock, in_range["year"])
    summed = set(in_range.loc[in_range["age"] > plus_age, "age"])
    unused = given - used - summed
    top = oldest_surveyed_age(index, stock)
    is_at_plus_group = stock.plus_group and top in stock.ages[stock.oldest]
    if summed:
        yield message("survey_ages_are_summed", name=name, ages=spans(summed))
    if is_at_plus_group and index.plus_group is False:
        yield message("true_age_is_left_out", name=name, age=top)
        unused -= {top}
    elif is_at_plus_group and index.plus_group is None and top in used:
        yield message("oldest_age_is_taken_as_plus_group", name=name, age=top)
    beyond = {age for age in unused if age > stock.ages[-1] and not stock.plus_group}
    if beyond:
        yield message("index_ages_beyond_catch", name=name, ages=spans(beyond))
    if unused - beyond:
        yield message("index_ages_are_unused", name=name, ages=spans(unused - beyond))
    if young := [age for age in used if years_to_recruitment(index, stock, age)]:
        ages = spans(age if age != ALL_AGES else index.max_age or 0 for age in young)
        yield message("index_counts_pre_recruits", name=name, ages=ages, first=stock.ages[0])


def _future_notes(settings: Settings, stock: AgeStock) -> Iterator[str]:
    projection = settings.projection
    if not projection.f_current:
        yield from current_f_years(settings, stock).notes
    yield from biology_years(settings, stock).notes
    if settings.abc_rule:
        yield from spawning_years(settings, stock).notes
    weights_differ = (stock.catch_weight != stock.weight).any()
    if weights_differ and projection.weight_at_age and not projection.catch_weight_at_age:
        yield message("future_catch_weights_keep_ratio")
    if stock.hatchery.any() and not projection.releases:
        yield message("future_has_no_releases")
    if len(later_years := stock.later_biology["later_year"].values):
        yield message("later_biology_is_used", years=spans(later_years))
    if settings.recruitment.curve == "random_walk":
        years = stock.years[settings.recruitment.on_curve(stock.years)]
        yield message("future_recruits_have_no_curve", years=spans(years))
