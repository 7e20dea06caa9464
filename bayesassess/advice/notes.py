"""What a projection could not do, and which of its settings had no effect."""

from collections.abc import Collection, Iterable, Iterator

import pandas as pd

from ..draws import has_curve
from ..errors import InputError, spans
from ..inputs.settings.section import Section
from .projection.catch import MAX_TAKE
from .projector import SOURCES, Projector


def _changed(section: Section, keys: Iterable[str]) -> list[str]:
    return [key for key in keys if getattr(section, key) != type(section).model_fields[key].default]


def _idle_keys(projector: Projector, method: str) -> Iterator[tuple[str, str]]:
    """Each key that is set but changes nothing, with the reason."""
    settings, rule, future = projector.model.settings, projector.harvest_rule, projector.future
    projection = settings.projection
    conditions = [
        ("harvest_rule", rule, projector.rule.unused, "this rule does not use it"),
        (
            "harvest_rule",
            rule,
            () if rule.reserve or rule.max_increase is not None else ("carry_over", "carry_over_tonnes"),
            "no catch is left to carry over",
        ),
        (
            "harvest_rule",
            rule,
            () if rule.max_decrease is not None else ("closure_overrides_cap",),
            "there is no max_decrease",
        ),
        (
            "harvest_rule",
            rule,
            () if projector.plan.limit_f is not None else ("p_star",),
            "there is no limit F",
        ),
        (
            "projection",
            projection,
            () if projection.noise == "backward" else ("block_years",),
            "noise is not backward",
        ),
        (
            "projection",
            projection,
            ("f_current_years",) if projection.f_current else (),
            "f_current is stated",
        ),
        (
            "projection",
            projection,
            () if projection.releases else ("release_efficiency",),
            "there are no releases",
        ),
        (
            "projection",
            projection,
            () if has_curve(projector.draws) else ("noise", "biology_years"),
            "this stock has no curve or ages",
        ),
        (
            "projection",
            projection,
            ("error_sd", "error_persistence") if method == "deterministic" else (),
            "only evaluate uses it here",
        ),
    ]
    for table, section, keys, why in conditions:
        yield from ((f"{table}.{key}", why) for key in _changed(section, keys))
    first = future.years[0] + projection.interim_years
    if early := [year for year in rule.beta_by_year if future.years[0] <= year < first]:
        problem, remedy = (
            f"{early[0]} is before the rule starts in {first}",
            "Use fixed_catch, or lower projection.interim_years",
        )
        raise InputError.at(projector.model.origin, "key harvest_rule.beta_by_year", problem, remedy)
    if both := set(rule.beta_by_year) & set(rule.fixed_catch):
        yield f"harvest_rule.beta_by_year {spans(both)}", "the catch is fixed then"


def projection_notes(
    projector: Projector, method: str, projection: pd.DataFrame, uncertainty: Collection[str]
) -> Iterator[str]:
    rule, first = projector.harvest_rule, projector.future.years[0]
    if (cut := projection["catch_cut_percent"]).any():
        yield (
            f"A set catch could not be taken in up to {cut.max():.3g}% of replicates. It was cut to "
            f"{MAX_TAKE:.0%} of the most possible; see catch_cut_percent."
        )
    if stale := [year for year in (*rule.fixed_catch, *rule.beta_by_year) if year < first]:
        yield f"The fixed catch or beta of {spans(stale)} is before the projection, so unused."
    for key, why in _idle_keys(projector, method):
        yield f"{key} has no effect: {why}."
    if omitted := [source for source in SOURCES if source not in uncertainty]:
        yield f"The projection leaves out this uncertainty: {', '.join(omitted)}."
