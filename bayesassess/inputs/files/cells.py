"""Read labels and numbers as people type them."""

import math
import re
import unicodedata
from collections.abc import Mapping

from ...errors import InputError

Cell = str | float

MISSING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    ".",
    "-",
    "--",
    "‐",
    "–",
    "—",
    "―",
    "ー",
    "−",
    "欠測",
}
TOTALS = {"total", "totals", "sum", "all", "grand total", "計", "合計", "総計", "小計", "全体"}
YEAR_WORDS = {"year", "years", "yr", "年", "年度", "漁期", "漁期年", "西暦"}
AGE_WORDS = {"age", "ages", "年齢", "齢", "年令"}
NAME_WORDS = {"index", "name", "fleet", "survey", "series", "指標", "指標値名"}
REMARK_WORDS = {"remarks", "remark", "notes", "note", "comment", "comments", "備考", "注"}
_ERAS = {"s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018}
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+"


def plain(cell: object) -> str:
    """Full-width characters made ordinary, and whole numbers without their `.0`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFKC", str(cell)).strip()


def word(cell: object) -> str:
    return plain(cell).lower()


def is_total(cell: Cell) -> bool:
    return re.sub(r"\s*\(.*\)|:$|(?<=合)\s+", "", word(cell)) in TOTALS


def parse_year(cell: Cell) -> int | None:
    text = word(cell).removeprefix("'")
    if found := re.fullmatch(
        r"(?:x|y|fy|year[ _]?)?((?:1[6-9]|2[0-3])\d\d)(?:[.,]0+)? ?(?:年度?|年漁期)?\*?", text
    ):
        return int(found[1])
    if found := re.fullmatch(rf"({'|'.join(_ERAS)}) ?(\d\d?|元)(年度?)?", text):
        # A bare letter and digit is as likely the name of a survey.
        return _ERAS[found[1]] + int(found[2].replace("元", "1")) if found[3] or len(found[1]) > 1 else None
    return None


def parse_age(cell: Cell) -> tuple[int, bool] | None:
    """The age, and whether its label marks a plus group."""
    pattern = r"'?(?:x|a|age[ _.-]?)?(\d{1,3})(?:[.,]0+)? ?(\+)? ?(?:[歳才]魚?)? ?(\+|以上|_?plus|\.)?"
    found = re.fullmatch(pattern, word(cell))
    return (int(found[1]), bool(found[2] or found[3])) if found else None


def _digits(cell: str) -> str:
    text = plain(cell).replace("−", "-").removeprefix("'")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)


def _as_number(text: str, decimal: str) -> float | None:
    group = "," if decimal == "." else "."
    pattern = rf"(?:{_GROUPED.format(group)}|[+-]?\d*)(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    if not re.fullmatch(pattern, text) or not re.match(r"[+-]?[.,]?\d", text):
        return None
    return float(text.replace(group, "").replace(decimal, "."))


def _decimal_mark(texts: Mapping[str, str], source: str, delimiter: str | None) -> str:
    """The mark that the table's own numbers prove, as 1.5 does and 1.500 does not."""
    proof: dict[str, str] = {}
    doubtful = []
    for place, text in texts.items():
        point, comma = _as_number(text, "."), _as_number(text, ",")
        if (point is None) != (comma is None):
            proof.setdefault("," if point is None else ".", place)
        elif point != comma:
            doubtful.append(place)
    if len(proof) == 2:
        problem = f"{texts[proof[',']]!r} has a decimal comma, but {texts[proof['.']]!r} a decimal point"
        raise InputError.at(source, proof[","], problem, "Use one decimal mark throughout")
    if proof:
        return next(iter(proof))
    for place in doubtful:
        if delimiter == ";" or (delimiter != "," and "," in texts[place]):
            problem = f"{texts[place]!r} could have a decimal mark or a thousands separator"
            raise InputError.at(source, place, problem, 'Set decimal = "." or "," under [data]')
    return "."


def parse_numbers(
    cells: Mapping[str, Cell], source: str, delimiter: str | None, decimal: str | None
) -> list[float]:
    """The cells' values, NaN where missing. Keys say where each cell is."""
    texts = {p: _digits(c) for p, c in cells.items() if isinstance(c, str) and word(c) not in MISSING}
    decimal = decimal or _decimal_mark(texts, source, delimiter)
    values = []
    for place, cell in cells.items():
        value = _as_number(texts[place], decimal) if place in texts else cell
        if value is None or value in (math.inf, -math.inf):
            remedy = "Write a plain number, or leave the cell empty if it is missing"
            raise InputError.at(source, place, f"{cell!r:.40} is not a number", remedy)
        values.append(math.nan if isinstance(value, str) else value)
    return values
