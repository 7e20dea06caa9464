"""The text of a cell, apart from how it was typed."""

import functools
import re
import unicodedata

Cell = str | float

# Footnote marks that are digits. Normalising would join them to the number before.
_RAISED = re.compile("[⁰¹²³⁴-⁹①-⑳⑴-⒇]+[⁾)]?")
_MARKS = re.compile(r"\s*(?:[*※†‡]+\d?\)?|注\d?\)?)$|^[*※†‡]+")
_ERRORS = re.compile(r"#(ref!|div/0!|value!|name\?|num!|null!|n/a|spill!|calc!|#+)")


def plain(cell: object) -> str:
    """Return the text with full-width characters made ordinary, and a whole number without its `.0`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFKC", str(cell)).strip()


def word(cell: object) -> str:
    """Return the plain text in lower case, which is the form in which labels are compared."""
    return plain(cell).lower()


def as_typed(cell: Cell) -> str:
    """Return a text unchanged, and a number as text."""
    return cell if isinstance(cell, str) else plain(cell)


@functools.lru_cache(4096)
def unmarked(cell: Cell) -> str:
    """Return the cell's `word` without its footnote marks."""
    text = word(_RAISED.sub("", cell) if isinstance(cell, str) else cell)
    return _MARKS.sub("", text).strip().removeprefix("'")


def footnote_mark(cell: Cell) -> str:
    """Return the footnote mark that a cell carries, such as `*` or `注1`, or an empty text."""
    if not isinstance(cell, str):
        return ""
    found = _RAISED.search(cell) or _MARKS.search(word(cell))
    return word(found[0]).strip("()") if found else ""


def is_error(cell: Cell) -> bool:
    """Return whether the cell holds one of Excel's errors, such as `#REF!`."""
    return bool(_ERRORS.fullmatch(word(cell)))


def address(line: int, column: int) -> str:
    """Return a cell's address as Excel writes it. Lines count from 1, and columns from 0."""
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{line}"


def column_number(letters: str) -> int:
    """Return the position, from 0, of the column that Excel names by these letters."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
