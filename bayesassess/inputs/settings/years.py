"""Years that are counted from the last year of the data, as in "last-4", and so move when a year is added."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator, ValidationInfo

from ...messages import message

# This stands in while the keys that name the data are read, before the last year is known.
UNKNOWN_LAST_YEAR = 9000

_RELATIVE = re.compile(r"\s*last\s*(?:([+-])\s*(\d{1,3})\s*)?", re.IGNORECASE)


def _calendar_year(value: object, info: ValidationInfo) -> object:
    if not isinstance(value, str) or value.strip().isdecimal():
        return value
    found = _RELATIVE.fullmatch(value)
    if not found:
        raise ValueError(message("not_a_year", value=f"{value!r:.60}"))
    last_year = (info.context or {}).get("last_year", UNKNOWN_LAST_YEAR)
    sign, count = found.groups(default="")
    return last_year + int(sign + count or 0)


# The settings always hold the calendar year. `Model.stated` keeps what was written.
Year = Annotated[int, BeforeValidator(_calendar_year)]


def relative_year(year: int, last_year: int) -> str:
    """Return a year as it is written relative to the last one, as in "last-4"."""
    return "last" if year == last_year else f"last{year - last_year:+d}"


def has_relative_year(value: object) -> bool:
    """Return whether a key's value, as it was written, counts any year from the last."""
    if isinstance(value, Mapping):
        return any(map(has_relative_year, [*value, *value.values()]))
    if isinstance(value, list | tuple):
        return any(map(has_relative_year, value))
    return isinstance(value, str) and bool(_RELATIVE.fullmatch(value))
