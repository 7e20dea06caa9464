"""The place in a file that a message points to."""

from ...messages import Message, message
from .cells import address


def at_line(line: int) -> Message:
    return message("table_place_line", line=line)


def at_cell(line: int, column: int) -> Message:
    return message("table_place_cell", cell=address(line, column))


def at_header() -> Message:
    return message("table_place_header")
