"""A cell's text, apart from how it was typed."""

import functools
import re
import unicodedata

Cell = str | float

# Footnote marks that are digits. Normalising would join them to the number before.
_RAISED = re.compile("[⁰¹²³⁴-⁹①-⑳⑴-⒇]+[⁾)]?")
_MARKS = re.compile(r"\s*(?:[*※†‡]+\d?\)?|注\d?\)?)$|^[*※†‡]+")
_ERRORS = re.compile(r"#(ref!|div/0!|value!|name\?|num!|null!|n/a|spill!|calc!|#+)")


def plain(cell: object) -> str:
    """Full-width characters made ordinary, and whole numbers without their `.0`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFKC", str(cell)).strip()


def word(cell: object) -> str:
    return plain(cell).lower()


def as_typed(cell: Cell) -> str:
    return cell if isinstance(cell, str) else plain(cell)


@functools.lru_cache(4096)
def unmarked(cell: Cell) -> str:
    """`word`, without footnote marks."""
    return (
        _MARKS.sub("", word(_RAISED.sub("", cell) if isinstance(cell, str) else cell))
        .strip()
        .removeprefix("'")
    )


def is_error(cell: Cell) -> bool:
    return bool(_ERRORS.fullmatch(word(cell)))


def address(line: int, column: int) -> str:
    """As Excel writes it. Columns count from 0."""
    letters = ""
    while column >= 0:
        column, last = divmod(column, 26)
        column, letters = column - 1, chr(65 + last) + letters
    return f"{letters}{line}"
