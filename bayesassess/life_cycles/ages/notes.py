"""How the settings treat the data of a stock with ages, and what they leave unused."""

from collections.abc import Iterator

from ...errors import spans
from ...inputs.index_design import used_rows
from ...inputs.settings.whole import Settings
from ...inputs.stock.ages import AgeStock
from ...inputs.windows import biology_years, current_f_years, spawning_years


def _index_notes(settings: Settings, stock: AgeStock) -> Iterator[str]:
    rows = stock.indices
    if unused := sorted(set(rows["name"]) - {index.name for index in settings.index}):
        yield f"Not used, for want of an [[index]] entry: {', '.join(unused)}."
    for index in settings.index:
        own = rows[rows["name"] == index.name]
        if len(zeros := own.loc[own["value"] == 0, "year"]):
            small = "A zero counts as half the smallest positive value with a wide error, and is left out of the VPA."
            treated = small if index.zeros == "small" else "Zeros count as missing."
            yield f"Index {index.name} is zero in {spans(zeros)}. {treated}"
        if left := set(own["age"]) - set(used_rows(index, stock, rows)["age"]):
            yield f"Index {index.name}: age {spans(left)} is outside its ages or always zero, so unused."
        if index.tracks == "exploitable" and (
            closed := set(own["year"]) & set(stock.years[stock.landings == 0])
        ):
            yield f"Index {index.name}: {spans(closed)} had no fishery, so is unused."


def age_notes(settings: Settings, stock: AgeStock) -> Iterator[str]:
    fished = stock.landings != 0
    if (zeros := stock.catch[fished] == 0).any():
        counts = "counts as half the smallest catch of its age, with a wide error"
        counts = counts if settings.process.catch_zeros == "small" else "counts as missing"
        yield (
            f"{zeros.sum()} catch cells are zero, in {spans(stock.years[fished][zeros.any(axis=1)])}. Each {counts}. "
            "The VPA takes half the smallest in the last year and the two oldest ages, and elsewhere the zero as it is."
        )
    yield from _index_notes(settings, stock)
    if not settings.projection.f_current:
        yield from current_f_years(settings, stock).notes
    yield from biology_years(settings, stock).notes
    if settings.abc_rule:
        yield from spawning_years(settings, stock).notes
    projection = settings.projection
    if (
        projection.weight_at_age
        and not projection.catch_weight_at_age
        and (stock.catch_weight != stock.weight).any()
    ):
        yield "Future catch weights keep their recent ratio to projection.weight_at_age."
    if stock.hatchery.any() and not projection.releases:
        yield "The curve, the reference points and the projection are of wild recruits, with no future releases."
    if len(later := stock.later_biology["later_year"].values):
        yield f"The biology given for {spans(later)} is used in the projection, in place of the recent mean."
    if settings.recruitment.curve == "random_walk":
        chosen = spans(stock.years[settings.recruitment.on_curve(stock.years)])
        yield f"There is no recruitment curve. Future recruits are like those of {chosen} (recruitment.years)."
