"""What an index measures, from a label such as FRA's `N0`, `B2+` and `SSB`, or from its name."""

import re
from typing import NamedTuple

from ..files.cells import Cell, unmarked

_AGES = r"(?P<first>\d\d?)(?: ?[-~〜–,・] ?(?P<last>\d\d?))?"
_SYMBOL = re.compile(rf"(?P<symbol>[nb])[ _]?(?:{_AGES} ?(?P<plus>\+)?)?(?:[, ]*[yt])?")
_WORDED_AGES = (
    re.compile(rf"(?<![a-z])ages?[ _.]?{_AGES}(?!\d) ?(?P<plus>\+|_?plus)?"),
    re.compile(rf"(?<!\d){_AGES} ?[歳才]魚?(?P<plus>以上|\+)?"),
)
_TRACKS = {
    "ssb": r"(?<![a-z])(ssb|sb|spawn|egg|larva)|親魚|産卵",
    "numbers": r"number|尾数",
    "biomass": r"biomass|資源量(?!指)|重量",
}
_RECRUITS = r"^r$|recruit|加入"


class Target(NamedTuple):
    tracks: str
    min_age: int | None = None
    max_age: int | None = None


def _age_range(found: re.Match[str] | None) -> tuple[int | None, int | None]:
    if not found or not found["first"]:
        return None, None
    return int(found["first"]), None if found["plus"] else int(found["last"] or found["first"])


def target_in(label: Cell, youngest: int | None, symbols: bool) -> Target | None:
    """Return what a label says that an index measures, or None.

    `youngest` is the age of recruits. With `symbols`, N stands for numbers and B for biomass.
    """
    text = unmarked(label)
    if symbols and (symbol := _SYMBOL.fullmatch(text)):
        return Target("numbers" if symbol["symbol"] == "n" else "biomass", *_age_range(symbol))
    ages = next(filter(None, (pattern.search(text) for pattern in _WORDED_AGES)), None)
    tracks = next((tracks for tracks, pattern in _TRACKS.items() if re.search(pattern, text)), None)
    if not ages and youngest is not None and re.search(_RECRUITS, text):
        return Target("numbers", youngest, youngest)
    if tracks or ages:
        return Target(tracks or "numbers", *_age_range(ages))
    return None


def timing_in(name: str) -> float | None:
    """Return the middle of the quarter that a name such as `IBTS_Q3` states, as a fraction of the year."""
    quarter = re.search(r"(?<![a-z])q([1-4])(?!\d)|(?<=bts)q([1-4])(?!\d)", name.lower())
    return (int(quarter[1] or quarter[2]) - 0.5) / 4 if quarter else None
