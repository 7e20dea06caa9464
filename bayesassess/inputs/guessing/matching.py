"""The table that is likeliest for each key of [data], and the fleets that make up the catch."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ...messages import message
from ..files.tables import ALL_YEARS
from ..units import BULK_MASSES, MASSES
from .candidates import Candidate
from .names import DISCARDS, LANDINGS, is_version

_PROPORTIONS = ("maturity", "f_before_spawning", "m_before_spawning", "landed_fraction")
_LARGEST_M = 5.0
_SUMS_AGREE = 0.05


class Match(NamedTuple):
    candidate: Candidate
    doubt: str = ""  # why the user should check it


class FleetMatch(NamedTuple):
    name: str
    catch: Match | None  # None for the fleet that takes what the others leave of the total
    weight: Match | None

    @property
    def discards(self) -> bool:
        return self.name.endswith(DISCARDS)


def _years(candidate: Candidate) -> set[int]:
    return set(candidate.by_age.values.columns) if candidate.by_age else set()


def _could_be(candidate: Candidate, key: str) -> bool:
    """Return whether a table's units and values suit a key. One that cannot be read must be named for it exactly."""
    table = candidate.by_age
    if table is None:
        return not candidate.part
    if key == "catch_at_age":
        in_weight = table.units and table.units <= MASSES
        return not in_weight and ALL_YEARS not in table.values
    if "weight" in key:
        return not table.units & BULK_MASSES
    if not candidate.part:
        return True  # if its values are wrong, `check` will say where
    return bool(table.values.max(axis=None) <= (1 if key in _PROPORTIONS else _LARGEST_M))


def _options(candidates: Sequence[Candidate], key: str) -> list[Candidate]:
    return [candidate for candidate in candidates if candidate.key == key and _could_be(candidate, key)]


class _Merit(NamedTuple):
    """What speaks for a table, the weightiest first."""

    has_years_of_catch: bool
    is_of_the_past: bool
    has_exact_name: bool
    is_named_as_catch: bool  # as `cod_waa` is beside `cod_caa`
    is_readable: bool
    is_by_year: bool


def _merit(candidate: Candidate, catch: Candidate | None) -> _Merit:
    years = _years(candidate)
    catch_years = _years(catch) if catch else set()
    return _Merit(
        has_years_of_catch=not years or not catch_years or bool(years & {ALL_YEARS, *catch_years}),
        is_of_the_past=not candidate.is_of_projection,
        has_exact_name=not candidate.part,
        is_named_as_catch=catch is not None and candidate.part == catch.part,
        is_readable=bool(years),
        is_by_year=ALL_YEARS not in years,
    )


def _best(options: Sequence[Candidate], catch: Candidate | None = None) -> Match | None:
    """Return the likeliest table. It is doubtful if its name has other words, or if another is as likely."""
    merits = {option: _merit(option, catch) for option in options}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or not merits[best].has_years_of_catch:
        return None
    if rivals := [other for other in options if other is not best and merits[other] == merits[best]]:
        return Match(
            best, message("init_has_rivals", references=[f'"{rival.reference}"' for rival in rivals])
        )
    if best.is_of_projection:
        return Match(best, message("init_is_of_projection"))
    return Match(best, message("init_doubtful") if best.part or not best.by_age else "")


def best_match(
    candidates: Sequence[Candidate], key: str, catch: Candidate | None, whose: Sequence[str] = ()
) -> Match | None:
    """Return the table for one key of the whole stock. `whose` are the parts of the catch, whose tables are not."""
    options = [candidate for candidate in _options(candidates, key) if candidate.part not in whose]
    return _best(options, catch)


def other_half(candidates: Sequence[Candidate], catch: Candidate) -> Candidate | None:
    """Return a table on another sheet that goes on from the catch, or that the catch goes on from."""
    for other in _options(candidates, "catch_at_age"):
        is_apart = _years(other) and _years(catch) and not _years(other) & _years(catch)
        if is_apart and (other.is_continuation or catch.is_continuation) and not other.is_of_projection:
            return other
    return None


def part_match(candidates: Sequence[Candidate], part: str) -> Match | None:
    """Return the weights of one part of the catch."""
    for key in ("catch_weight_at_age", "weight_at_age"):
        for candidate in _options(candidates, key):
            if candidate.part == part:
                return Match(candidate)
    return None


def summed(parts: Sequence[Candidate]) -> pd.DataFrame:
    """Return the sum of some tables by age and year."""
    return pd.concat([part.by_age.values for part in parts if part.by_age]).groupby(level=0).sum()


def _are_copies(first: Candidate, second: Candidate) -> bool:
    """Return whether two tables agree in most cells with a catch, as two versions of one table do."""
    assert first.by_age and second.by_age
    one, other = first.by_age.values.align(second.by_age.values, join="inner")
    caught = (one > 0) & (other > 0)
    alike = caught & ((one - other).abs() <= 0.01 * one)
    return bool(2 * alike.to_numpy().sum() > caught.to_numpy().sum())


def _add_up(parts: Sequence[Candidate], total: Candidate) -> bool:
    if total.by_age is None:
        return False
    of_parts, whole = summed(parts).sum().align(total.by_age.values.sum(), join="inner")
    return bool(((of_parts - whole).abs() <= _SUMS_AGREE * whole).mean() > 0.5)


def _sum_of_the_others(options: Sequence[Candidate]) -> Candidate | None:
    """Return a table that is the sum of two or more of the others, whatever its name."""
    for option in options:
        others = [other for other in options if other is not option]
        if len(others) > 1 and _add_up(others, option):
            return option
    return None


def _parts_of_catch(parts: Sequence[Candidate], total: Candidate | None) -> list[Candidate]:
    """Return the tables that together are the catch, or none. Copies of one table must never be added up."""
    if len({part.part for part in parts}) < len(parts):
        return []
    by_fate = [part for part in parts if part.part in (LANDINGS, DISCARDS)]
    fleets = [part for part in parts if part not in by_fate]
    fleets_and_discards = [part for part in parts if part.part != LANDINGS]
    for group in (by_fate, fleets_and_discards, fleets, list(parts)):
        if len(group) < 2:
            continue
        if total and _add_up(group, total):
            return group
        if not total and not any(_are_copies(*pair) for pair in itertools.combinations(group, 2)):
            return group
    return []


def catch_and_fleets(candidates: Sequence[Candidate]) -> tuple[Match | None, list[FleetMatch]]:
    """Return the table of the whole catch at age, and its fleets. Either may be absent."""
    options = _options(candidates, "catch_at_age")
    options = [option for option in options if not option.is_of_projection] or options
    total = _best([option for option in options if not option.part])
    # What has a maturity or an M of its own is a stock, and no fleet.
    stocks = {
        candidate.part for candidate in candidates if candidate.key in ("maturity", "natural_mortality")
    }
    named = [option for option in options if option.part not in {"", *stocks} and not is_version(option.part)]
    if not total and (whole := _sum_of_the_others(named)):
        total = Match(whole, message("init_is_sum_of_fleets"))
        named.remove(whole)

    if parts := _parts_of_catch(named, total.candidate if total else None):
        by_fate = {part.part for part in parts} == {LANDINGS, DISCARDS}
        doubt = "" if total or by_fate else message("init_fleets_are_added")
        parts.sort(key=lambda part: part.part.endswith(DISCARDS))
        return total, [FleetMatch(p.part, Match(p, doubt), part_match(candidates, p.part)) for p in parts]

    by_fate_only = {option.part: option for option in options if option.part in (LANDINGS, DISCARDS)}
    if total and len(by_fate_only) == 1 and not _add_up(list(by_fate_only.values()), total.candidate):
        catches = {part: Match(option) for part, option in by_fate_only.items()}
        return total, [
            FleetMatch(part, catches.get(part), part_match(candidates, part)) for part in (LANDINGS, DISCARDS)
        ]
    landed = [option for option in options if not option.part.endswith(DISCARDS)]
    return total or _best(landed), []
