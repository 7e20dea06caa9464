"""The draft of a model file for plain tables: sheets of a workbook, or CSV files."""

from collections.abc import Sequence

from ...errors import InputError
from ...messages import message
from ..draft import Draft, Section
from ..files.tables import Table
from ..units import TONNES
from .candidates import Candidate
from .indices import add_indices
from .matching import FleetMatch, Match, best_match, catch_and_fleets, other_half, part_match, summed
from .names import DISCARDS, LANDINGS
from .scale import add_units, stated_unit

_BIOLOGY = (
    "weight_at_age",
    "catch_weight_at_age",
    "maturity",
    "natural_mortality",
    "f_before_spawning",
    "m_before_spawning",
)
_MOST_UNUSED_LISTED = 30


def _add_match(section: Section, key: str, match: Match) -> None:
    section.add(key, match.candidate.reference, match.doubt, "check" if match.doubt else "")


def _add_absent(data: Section, key: str, catch: Table | None) -> None:
    """Leave a line to fill in, with an example of the right form."""
    ages = len(catch.values) if catch else 3
    examples = {
        "catch_at_age": ("caa.csv", message("init_fill_in_table")),
        "weight_at_age": ("waa.csv", message("init_fill_in_table")),
        "maturity": ([0, 0.5, *[1] * (ages - 2)][-ages:], message("init_fill_in_maturity")),
        "natural_mortality": (0.3, message("init_fill_in_m")),
    }
    data.add(key, *examples[key], mark="fill in")


def _add_plus_group(data: Section, catch: Table | None) -> None:
    if catch and catch.plus_ages:
        data.add("plus_group", True)
    elif catch and (catch.values.iloc[-1] == 0).mean() > 1 / 3:
        # A plus group gathers fish, so it is seldom empty.
        data.add("plus_group", False, message("init_no_plus_group", age=catch.values.index[-1]), "check")
    else:
        data.add("plus_group", True, message("init_plus_group"), "check")


def _add_fleets(draft: Draft, fleets: Sequence[FleetMatch]) -> None:
    for fleet in fleets:
        entry = draft.entry("data.fleet", fleet.name)
        entry.add("name", fleet.name)
        if fleet.catch:
            _add_match(entry, "catch_at_age", fleet.catch)
        if fleet.weight:
            _add_match(entry, "catch_weight_at_age", fleet.weight)
        if fleet.discards:
            entry.add("discards", True, message("init_discards_die"))


def _landings(candidates: Sequence[Candidate]) -> Candidate | None:
    """Return the table of the catch in weight by year."""
    options = [c for c in candidates if c.key == "landings" and not c.is_of_projection and c.by_name]
    exact = [option for option in options if not option.part]
    return next(iter(exact or options), None)


def _matches(
    candidates: Sequence[Candidate],
    total: Match | None,
    fleets: Sequence[FleetMatch],
    catch: Candidate | None,
) -> dict[str, Match]:
    """Return the table of each key of [data] that is by age."""
    whose = [LANDINGS, DISCARDS, *(fleet.name for fleet in fleets)]
    found = {"catch_at_age": total} | {key: best_match(candidates, key, catch, whose) for key in _BIOLOGY}
    catch_weights = found["catch_weight_at_age"]
    if catch_weights and (catch_weights.candidate.by_age is None or catch_weights.candidate.is_of_projection):
        found["catch_weight_at_age"] = (
            None  # they are optional, and a catch in weight is easily taken for them
        )
    if total and total.candidate.part == LANDINGS:
        found["catch_weight_at_age"] = part_match(candidates, LANDINGS) or found["catch_weight_at_age"]
    elif total and not fleets and (fraction := best_match(candidates, "landed_fraction", catch)):
        found["landed_fraction"] = fraction
        found["landings_weight_at_age"] = part_match(candidates, LANDINGS)
        found["discard_weight_at_age"] = part_match(candidates, DISCARDS)
    return {key: match for key, match in found.items() if match}


def _tables(matches: Sequence[Match | None]) -> list[Table]:
    return [match.candidate.by_age for match in matches if match and match.candidate.by_age]


def _add_age_data(
    draft: Draft, candidates: Sequence[Candidate], total: Match | None, fleets: Sequence[FleetMatch]
) -> list[Candidate]:
    """Add the keys of a stock with ages, and return the tables that they use."""
    data = draft.table("data")
    catches = [total] if total else [fleet.catch for fleet in fleets if fleet.catch]
    catch = catches[0].candidate if catches else None
    if catch and (rest := other_half(candidates, catch)):
        raise InputError.at(catch.reference, "", message("init_catch_goes_on", reference=rest.reference))
    catch_table = catch.by_age if catch else None
    matches = _matches(candidates, total, fleets, catch)
    weights = [
        matches.get("catch_weight_at_age"),
        matches.get("weight_at_age"),
        *(fleet.weight for fleet in fleets),
    ]

    required = {
        "catch_at_age": not catches,
        "weight_at_age": not any(weights),
        "maturity": True,
        "natural_mortality": True,
    }
    for key in dict.fromkeys(["catch_at_age", *_BIOLOGY, *matches]):
        if key in matches:
            _add_match(data, key, matches[key])
        elif required.get(key):
            _add_absent(data, key, catch_table)
    _add_fleets(draft, fleets)
    indices = add_indices(draft, candidates, int(catch_table.values.index[0]) if catch_table else None)

    numbers = summed([match.candidate for match in catches]) if catch_table else None
    landings = _landings(candidates)
    add_units(draft, _tables(catches), numbers, _tables(weights), landings.by_name if landings else None)
    _add_plus_group(data, catch_table)
    if catch_table:
        first_year = int(catch_table.values.columns[0])
        draft.table("recruitment").suggest("years", [first_year, "last-1"], message("init_recruitment_years"))
    of_fleets = [match for fleet in fleets for match in (fleet.catch, fleet.weight) if match]
    return [match.candidate for match in (*matches.values(), *of_fleets)] + indices


def _add_index_only_data(
    draft: Draft, candidates: Sequence[Candidate], landings: Candidate
) -> list[Candidate]:
    """Add the keys of a stock that has only landings and an index, and return the tables that they use."""
    assert landings.by_name
    draft.table("").add("life_cycle", "index", message("init_index_life_cycle"), "check")
    data = draft.table("data")
    if len(series := landings.by_name.series_names) == 1:
        _add_match(data, "landings", Match(landings, message("init_doubtful") if landings.part else ""))
    else:
        data.add(
            "landings",
            f"{landings.reference}#{series[0]}",
            message("init_pick_landings", names=series),
            "fill in",
        )
    if unit := stated_unit([landings.by_name], TONNES):
        data.add("landings_unit", unit, message("init_unit_from_title"))
    else:
        data.add("landings_unit", "tonnes", message("init_landings_unit"), "check")
    return [landings, *add_indices(draft, candidates, None, one_only=True)]


def add_plain_tables(draft: Draft, candidates: Sequence[Candidate]) -> None:
    """Add the keys that the tables' names suggest, with a marked line for each that is needed and absent."""
    total, fleets = catch_and_fleets(candidates)
    landings = _landings(candidates)
    keys = {candidate.key for candidate in candidates}
    if landings and "indices" in keys and not keys & {"catch_at_age", *_BIOLOGY}:
        used = _add_index_only_data(draft, candidates, landings)
    else:
        used = _add_age_data(draft, candidates, total, fleets)

    # A table counts as used if any of its columns is.
    references = [f"{candidate.reference}#" for candidate in used]
    unused = [
        c for c in candidates if not any(reference.startswith(f"{c.reference}#") for reference in references)
    ]
    data = draft.table("data")
    if unused:
        data.remark(message("init_unused"))
    for candidate in unused[:_MOST_UNUSED_LISTED]:
        data.remark(f'  "{candidate.reference}"')
    if len(unused) > _MOST_UNUSED_LISTED:
        data.remark(message("init_more_unused", count=len(unused) - _MOST_UNUSED_LISTED))
    used_sheets = {candidate.sheet.partition("#")[0] for candidate in used}
    if files := list(
        dict.fromkeys(file for c in unused if (file := c.sheet.partition("#")[0]) not in used_sheets)
    ):
        draft.notes.append(message("init_files_unused", files=files))
