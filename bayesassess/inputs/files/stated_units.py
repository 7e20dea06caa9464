"""The units that a title, a heading or a file's name states."""

import re

from .cells import Cell, word
from .labels import BRACKETS, UNIT_WORDS


def _power_of_ten(zeros: int) -> str:
    """Return the pattern of a multiplier in figures, such as `x1,000`, `'000s`, `10^3` or `1e3` for three zeros."""
    written_out = f"{10**zeros:,}".replace(",", "[, ]?")
    return rf"(?:[x×*] ?)?(?:{written_out}'?s?|10 ?(?:\^|\*\*) ?{zeros}|1e\+?0?{zeros})"


_THOUSAND = rf"(?:thousands?|千|['’`‘]000'?s?|000'?s|{_power_of_ten(3)})"
_MILLION = rf"(?:millions?|百万|100万|{_power_of_ten(6)})"
_FISH = r"(?:尾|個体|匹|fish|individuals|ind\.?)"
_OF_FISH = rf"(?: ?(?:of )?{_FISH})?"
_TONNES = r"(?:t|トン|tonnes?|tons?|metric ton(?:ne)?s?)"
_PER_FISH = rf"(?: ?(?:/|per) ?{_FISH})?"
_UNITS = {
    "ones": r"尾|個体|匹|ones|individuals",
    "hundreds": rf"(?:hundreds|百|{_power_of_ten(2)}) ?{_FISH}|hundreds",
    "thousands": _THOUSAND + _OF_FISH,
    "ten thousands": rf"(?:1?万|{_power_of_ten(4)}) ?{_FISH}",
    "hundred thousands": rf"(?:十万|10万|{_power_of_ten(5)}) ?{_FISH}",
    "millions": _MILLION + _OF_FISH,
    "ten millions": rf"(?:千万|1,?000万) ?{_FISH}",
    "hundred millions": rf"1?億{_FISH}",
    "billions": rf"(?:billions?|十億|10億|{_power_of_ten(9)}){_OF_FISH}",
    "mg": rf"(?:mg|ミリグラム|milligram(?:me)?s?){_PER_FISH}",
    "g": rf"(?:g|gr|グラム|gram(?:me)?s?){_PER_FISH}",
    "kg": rf"(?:kgs?|キロ(?:グラム)?|kilos?|kilogram(?:me)?s?){_PER_FISH}",
    "pounds": rf"(?:lbs?|pounds|ポンド){_PER_FISH}",
    "tonnes": rf"{_TONNES}|mt|{_THOUSAND} ?kg",
    "hundred tonnes": rf"(?:百|100) ?{_TONNES}",
    "kilotonnes": rf"kt|kiloton(?:ne)?s?|(?:{_THOUSAND}|000) ?(?:of )?(?:{_TONNES}|mt)",
    "ten thousand tonnes": rf"1?万 ?{_TONNES}",
    "million tonnes": rf"{_MILLION} ?(?:of )?{_TONNES}",
    "percent": r"%|per ?cent|パーセント",
}
_ANY_UNIT = "|".join(_UNITS.values())
_QUANTITY = r"weights?|wt|mass|waa|caa|catch(?:es)?|landings|discards|numbers?|biomass|age"
# A unit follows punctuation, "in", or the name of a quantity. A lone letter before `_t` is a symbol, as in N_t.
_BEFORE_UNIT = (
    r"(?<!\d)[,、;:=] ?|(?<=\d)[,、;:] |[・|] ?| [-–—/] |\bin[ _]|(?:単位|\bunits?)[ :は=]*"
    rf"|(?<=[a-z]{{2}})[_./-]+|(?<=\bw)[_./]|(?:(?<![a-z])(?:{_QUANTITY})) |(?<=[重量数])[ _/]?"
)
_AFTER_UNIT = r"\.?$|(?= ?[,、;。])|(?=\. | ?[(\[【]| (?:by|at|for|and) |単位)"
_UNIT_IN_TEXT = re.compile(rf"(?:{_BEFORE_UNIT})(?P<unit>{_ANY_UNIT})(?:{_AFTER_UNIT})")
_RAISED_POWER = re.compile("(?<=10)([²³⁴⁵⁶⁹])")
_LONGEST_TITLE = 300


def _units_named(text: str) -> set[str]:
    return {unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, text.strip())}


def _tidied(cell: Cell) -> str:
    text = _RAISED_POWER.sub(r"^\1", str(cell)[:_LONGEST_TITLE])
    return re.sub(r"\s+", " ", word(text))


def is_unit(cell: Cell) -> bool:
    """Return whether a cell gives only a unit, as one under a heading may."""
    if not isinstance(cell, str):
        return False
    text = _tidied(cell)
    return text in (*UNIT_WORDS, "%") or bool(BRACKETS.fullmatch(text) or _bare_units(text))


def _bare_units(text: str) -> set[str]:
    """Return the unit that a whole cell names. Outside brackets, figures such as 1000 are a value."""
    return set() if re.fullmatch(r"x?[\d, e+]+", text) else _units_named(text)


def units_in(cell: Cell) -> set[str]:
    """Return the units that a text states, as `Mean weight, g`, `weight_kg`, `Catch ('000)` and `体重（g）` do."""
    if not isinstance(cell, str):
        return set()
    text = _tidied(cell)
    units = _bare_units(text)
    for bracketed in BRACKETS.findall(text):
        for part in re.split(r"(?<!\d),|,(?!\d)|[、;:]|単位|\bin ", bracketed):
            units |= _units_named(part)
    for found in _UNIT_IN_TEXT.finditer(text):
        units |= _bare_units(found["unit"]) if found["unit"][0] != "x" else _units_named(found["unit"])
    return units


def without_unit(text: str) -> str:
    """Return a heading in lower case, without a unit that ends it: `Mean weight, g` gives `mean weight`."""
    tidied = _tidied(text)
    found = _UNIT_IN_TEXT.search(tidied)
    if not found or found.end() < len(tidied):
        return tidied
    return re.sub(r"(\bin|単位|\bunits?)?[\W_]*$", "", tidied[: found.start("unit")]).rstrip(" ,_")
