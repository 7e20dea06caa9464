"""Labels as people type them: years, ages, totals and units."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .cells import Cell, unmarked, word

YEAR_WORDS = {
    "year",
    "years",
    "yr",
    "fy",
    "season",
    "年",
    "年度",
    "漁期",
    "漁期年",
    "西暦",
    "和暦",
    "年次",
    "暦年",
}
AGE_WORDS = {"age", "ages", "年齢", "齢", "年令"}
NAME_WORDS = {"index", "name", "fleet", "survey", "series", "指標", "指標値名", "項目"}
UNIT_WORDS = {"unit", "units", "単位"}
REMARK_WORDS = {
    "remarks",
    "remark",
    "notes",
    "note",
    "comment",
    "comments",
    "source",
    "no",
    "no.",
    "備考",
    "注",
    "出典",
    "番号",
}
_SUMMARY = re.compile(
    r"(grand|sub)?totals?|sum|all(ages)?|(mean|average|avg|median).*|.*(計|平均値?|mean|average)|全(体|年齢)|中央値"
)
_ERAS = {"s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018}
_BRACKETS = re.compile(r"\s*[(\[【]([^()\[\]]*)[)\]】]")
_UNITS = {
    "ones": "尾|個体|ones|individuals",
    "thousands": "千尾|千個体|1,?000尾|thousands?|'000s?",
    "millions": "百万尾|100万尾|百万個体|millions?",
    "ten thousands": "万尾",
    "hundred millions": "億尾",
    "g": "g|グラム|grams?",
    "kg": "kg|キログラム|kilograms?",
    "tonnes": "t|トン|tonnes?|tons?",
    "kilotonnes": "kt|千トン|千t|kilotonnes?|thousand tonnes",
    "ten thousand tonnes": "万トン",
}


def heading(cell: Cell) -> str:
    """A label without its marks, its spaces, or what it has in brackets."""
    return re.sub(r"\s|:$", "", _BRACKETS.sub("", unmarked(cell)))


def is_summary(cell: Cell) -> bool:
    """A total or a mean."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(heading(cell)))


@functools.lru_cache(4096)
def parse_year(cell: Cell, bare_era: bool = True) -> int | None:
    """A season counts as the year it starts in. `H26` could be a name, so it needs `bare_era`."""
    text = _BRACKETS.sub("", unmarked(cell)).strip()
    ending = r" ?(年度?|年?漁期年?|年級群?)?"
    tail = (
        r"(?:[.,]0+|[/-](\d\d|\d{4})|[/-]\d\d?[/-]\d\d?(?: 00:00:00)?)?"  # a season's second year, or a date
    )
    if found := re.fullmatch(rf"(?:x|y|fy ?|year[ _]?)?((?:1[6-9]|2[0-3])\d\d){tail}{ending}", text):
        return int(found[1]) if not found[2] or int(found[2]) % 100 == (int(found[1]) + 1) % 100 else None
    if found := re.fullmatch(rf"({'|'.join(_ERAS)})[ .]?(\d\d?|元){ending}", text):
        return (
            _ERAS[found[1]] + int(found[2].replace("元", "1"))
            if bare_era or found[3] or len(found[1]) > 1
            else None
        )
    return None


class Age(NamedTuple):
    age: int
    plus: bool  # the label marks a plus group
    worded: bool  # it says that it is an age, as a bare number does not


@functools.lru_cache(4096)
def parse_age(cell: Cell) -> Age | None:
    pattern = (
        r"([≥≧]|>=)? ?(x|a|age[ _.-]?)?(\d{1,3})(?:[.,]0+)? ?(\+)? ?([歳才]魚?)? ?(\+|以上|_?plus|\.|[~〜])?"
    )
    found = re.fullmatch(pattern, _BRACKETS.sub("", unmarked(cell)).strip())
    return (
        Age(int(found[3]), bool(found[1] or found[4] or found[6]), bool(found[5] or len(found[2] or "") > 1))
        if found
        else None
    )


def runs_as_years(years: Sequence[int]) -> bool:
    """In steady steps, as counts that happen to look like years are not."""
    steps = Counter(later - earlier for earlier, later in itertools.pairwise(years))
    return (
        bool(steps)
        and any(2 * count >= len(years) - 1 and 0 < abs(step) <= 2 for step, count in steps.items())
        and (all(step > 0 for step in steps) or all(step < 0 for step in steps) or steps[1] >= 3)
    )


def is_unit(cell: Cell) -> bool:
    """A cell under a heading that only gives its unit."""
    text = word(cell)
    known = text in (*UNIT_WORDS, "%") or any(re.fullmatch(pattern, text) for pattern in _UNITS.values())
    return isinstance(cell, str) and (known or bool(_BRACKETS.fullmatch(text)))


def units_in(text: Cell) -> set[str]:
    """Those that a title or a heading states, in brackets or after the word "unit"."""
    stated = [
        *_BRACKETS.findall(word(text)),
        *re.findall(r"(?:単位|units?)\s*[:は=]?\s*([^()]+)|\bin (\w+)$", word(text)),
    ]
    parts = {part.strip() for found in stated for part in re.split(r"[,、;:]|単位|^in ", "".join(found))}
    return {unit for unit, pattern in _UNITS.items() if any(re.fullmatch(pattern, part) for part in parts)}
