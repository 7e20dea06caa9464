"""Labels as people type them: years, ages, totals, and the words that head a column."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .cells import Cell, unmarked

YEAR_WORDS = {"year", "years", "yr", "fy", "season"}
YEAR_WORDS |= {"年", "年度", "漁期", "漁期年", "西暦", "和暦", "年次", "暦年"}
AGE_WORDS = {"age", "ages", "年齢", "齢", "年令"}
NAME_WORDS = {"index", "name", "fleet", "survey", "series", "指標", "指標値名", "項目"}
UNIT_WORDS = {"unit", "units", "単位"}
REMARK_WORDS = {"remarks", "remark", "notes", "note", "comment", "comments", "source", "no", "no."}
REMARK_WORDS |= {"備考", "注", "出典", "番号"}
BRACKETS = re.compile(r"\s*[(\[【]([^()\[\]]*)[)\]】]")

# A table of indices may have rows that describe each index. These are their labels, by what they state.
_DESCRIPTIONS = {
    "target": r".*対象(年齢|資源|量)?|targets?|tracks|measures",
    "exponent": r"b(_?k)?|exponent",
    "estimate": r"(ln|log)?q(_?k)?|ln|log|重み|catchability|σ(_?k)?|sigma",
}
_SUMMARY = re.compile(
    r"(grand|sub)?totals?|sum|all(ages)?|(mean|average|avg|median).*|.*(計|平均値?|mean|average)|全(体|年齢)|中央値"
)
_YEAR_BEFORE_ERA = {"s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018}
_YEAR_ENDING = r" ?(?P<ending>年度?|年?漁期年?|年級群?)?"
_WESTERN_YEAR = re.compile(
    r"(?:x|y|fy ?|year[ _]?)?(?P<year>(?:1[6-9]|2[0-3])\d\d)"
    r"(?:[.,]0+|[/-](?P<second_year>\d\d|\d{4})|[/-]\d\d?[/-]\d\d?(?: 00:00:00)?)?"  # a season, or a date
    + _YEAR_ENDING
)
_ERA_YEAR = re.compile(rf"(?P<era>{'|'.join(_YEAR_BEFORE_ERA)})[ .]?(?P<year>\d\d?|元){_YEAR_ENDING}")
_AGE = re.compile(
    r"(?P<at_least>[≥≧]|>=)? ?(?P<prefix>x|a|age[ _.-]?)?(?P<age>\d{1,3})(?:[.,]0+)? ?"
    r"(?P<plus>\+)? ?(?P<suffix>[歳才]魚?)? ?(?P<and_over>\+|以上|_?plus|\.|[~〜])?"
)


def _without_brackets(cell: Cell) -> str:
    return BRACKETS.sub("", unmarked(cell)).strip()


@functools.lru_cache(4096)
def heading(cell: Cell) -> str:
    """Return a label without its marks, its spaces, or what it has in brackets."""
    return re.sub(r"\s|:$", "", _without_brackets(cell))


def is_summary(cell: Cell) -> bool:
    """Return whether a label is that of a total or a mean."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(heading(cell)))


def description_in(cell: Cell) -> str:
    """Return what a row with this label states of each index: `target`, `exponent`, `estimate` or nothing."""
    label = heading(cell)
    return next((topic for topic, pattern in _DESCRIPTIONS.items() if re.fullmatch(pattern, label)), "")


@functools.lru_cache(4096)
def parse_year(cell: Cell, bare_era: bool = True) -> int | None:
    """Return the year that a label names, or None. A season counts as the year in which it starts.

    A label such as `H26` could also be a name, so it is a year only with `bare_era`.
    """
    text = _without_brackets(cell)
    if found := _WESTERN_YEAR.fullmatch(text):
        year = int(found["year"])
        if found["second_year"] and int(found["second_year"]) % 100 != (year + 1) % 100:
            return None
        return year
    if found := _ERA_YEAR.fullmatch(text):
        unmistakable = found["ending"] or len(found["era"]) > 1
        if bare_era or unmistakable:
            return _YEAR_BEFORE_ERA[found["era"]] + int(found["year"].replace("元", "1"))
    return None


class Age(NamedTuple):
    age: int
    plus: bool  # the label marks a plus group
    worded: bool  # the label says that it is an age, as a bare number does not


@functools.lru_cache(4096)
def parse_age(cell: Cell) -> Age | None:
    """Return the age that a label names, or None."""
    found = _AGE.fullmatch(_without_brackets(cell))
    if not found:
        return None
    plus = bool(found["at_least"] or found["plus"] or found["and_over"])
    worded = bool(found["suffix"]) or len(found["prefix"] or "") > 1
    return Age(int(found["age"]), plus, worded)


def ages_in_order(cells: Sequence[Cell]) -> list[Age]:
    """Return the ages among the cells if there are several and they run up by one, and otherwise none."""
    ages = [age for cell in cells if (age := parse_age(cell))]
    consecutive = all(older.age - younger.age == 1 for younger, older in itertools.pairwise(ages))
    return ages if len(ages) > 1 and consecutive else []


def years_in(cells: Sequence[Cell]) -> list[int]:
    """Return the years that the cells name."""
    return [year for cell in cells if (year := parse_year(cell))]


def runs_as_years(years: Sequence[int]) -> bool:
    """Return whether the numbers run in steady steps, as counts that happen to look like years do not."""
    steps = Counter(later - earlier for earlier, later in itertools.pairwise(years))
    steady = any(2 * count >= len(years) - 1 and 0 < abs(step) <= 2 for step, count in steps.items())
    one_way = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return steady and (one_way or steps[1] >= 3)
