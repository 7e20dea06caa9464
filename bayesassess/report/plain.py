"""Plain text in columns. A Japanese character takes two."""

import re
import unicodedata
from collections.abc import Sequence

import pandas as pd

WIDTH = 100
# A line may break after a space or a Japanese character, but not before closing punctuation.
_PIECES = re.compile(r"[（「]*(?:[^ \u3000-\uffff]+|.)[、。）」：]* *")


def width(text: str) -> int:
    """Return the number of terminal columns that a text takes."""
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)


def padded(text: str, columns: int, right: bool = False) -> str:
    """Return a text with spaces after it, or before it, to fill this many columns."""
    spaces = " " * (columns - width(text))
    return spaces + text if right else text + spaces


def wrapped(text: str, start: str = "", indent: int = 2) -> list[str]:
    """Return a text as lines that fit the terminal. The first begins with `start`, and the others are indented."""
    lines = [start]
    for position, piece in enumerate(_PIECES.findall(text.replace("\n", " "))):
        if position and width(lines[-1] + piece.rstrip()) > WIDTH:
            lines.append(" " * indent)
        lines[-1] += piece
    return [line.rstrip() for line in lines]


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return rows of cells as lines, with the first column to the left and the others to the right."""
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(padded(cell, widths[i], right=i > 0) for i, cell in enumerate(row)).rstrip() for row in rows
    ]


def plain_table(cells: pd.DataFrame) -> str:
    """Return a table of text cells, as `readable` gives it, under its headings."""
    return "\n".join(aligned([list(cells.columns), *cells.to_numpy().tolist()]))
