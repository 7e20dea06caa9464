"""The [[index]] entries of a model: those that its data files imply, amended by those of the model file."""

from collections.abc import Iterable, Mapping

from ...life_cycle import IndexEntry
from ...messages import message
from .ages import ALL_AGES, AgeStock
from .base import Stock


def _amended(implied: IndexEntry, stated: Mapping[str, object]) -> IndexEntry:
    """Return one entry. A survey file's timing holds unless its series is taken as SSB, which is that at spawning."""
    entry = implied | dict(stated)
    if "catchability" in stated and "exponent" not in stated:
        entry.pop("exponent", None)
    if entry.pop("ssb_assumed", False) and entry["tracks"] == "ssb" and "timing" not in stated:
        del entry["timing"]
    return entry


def with_default_exponents(entries: Iterable[IndexEntry], stock: Stock) -> list[IndexEntry]:
    """Return the entries, with an exponent near 1 for each survey by age that states no exponent or catchability.

    The default follows from what the survey is, and never from the format of its file.
    """
    if not isinstance(stock, AgeStock):
        return list(entries)
    by_age = set(stock.indices.loc[stock.indices["age"] != ALL_AGES, "name"])
    return [
        {"exponent": "near_one"} | entry
        if entry["name"] in by_age and not entry.get("catchability")
        else entry
        for entry in entries
    ]


def index_entries(stated: list[IndexEntry], implied: list[IndexEntry], stock: Stock) -> list[IndexEntry]:
    """Return the implied entries as the model file amends them, and then its other entries."""
    own = {entry["name"]: entry for entry in stated}
    known = [entry["name"] for entry in implied]
    amended = [_amended(entry, own.get(entry["name"], {})) for entry in implied]
    others = [entry for entry in stated if entry["name"] not in known]
    return with_default_exponents(amended + others, stock)


def assumed_ssb_notes(stated: list[IndexEntry], implied: list[IndexEntry]) -> list[str]:
    """Return a note for each survey that is taken as SSB only because it has no ages."""
    settled = [entry["name"] for entry in stated if "tracks" in entry]
    return [
        message("survey_taken_as_ssb", name=entry["name"])
        for entry in implied
        if entry.get("ssb_assumed") and entry["name"] not in settled
    ]
