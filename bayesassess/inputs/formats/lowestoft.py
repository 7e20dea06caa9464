"""ICES Lowestoft files: one table a file, and the surveys together."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...errors import InputError
from ...life_cycle import IndexEntry
from ...messages import message
from ..files.tables import Table, check_size
from ..files.text import read_text
from ..files.workbooks import WORKBOOKS
from .contents import ALL_AGES, Surveys, missing_if_negative, observations

_BYTES_SEEN = 8192


def _has_content(line: str) -> bool:
    """Return whether a line is more than a comment, or the separators that a spreadsheet leaves in an empty row."""
    return bool(line.strip(" \t,;").strip()) and not line.lstrip().startswith("#")


class _Lines:
    """The lines after the title, read in turn."""

    def __init__(self, path: Path) -> None:
        self.path = path
        numbered = enumerate(read_text(path).split("\n")[1:], 2)
        self.left = [(number, line.strip()) for number, line in numbered if _has_content(line)][::-1]
        self.line = 1

    def fault(self, problem: str) -> InputError:
        return InputError.at(self.path, message("place_data_line", line=self.line), problem)

    def text(self, what: str) -> str:
        if not self.left:
            raise self.fault(message("lowestoft_ends_early", what=what))
        self.line, text = self.left.pop()
        return text

    def numbers(self, what: str, count: int, exact: bool = False) -> list[float]:
        """Return the line's first `count` numbers. Words after them are comments."""
        values = leading_numbers(self.text(what))
        if len(values) < count or (exact and len(values) > count) or np.isinf(values).any():
            raise self.fault(message("lowestoft_wrong_count", count=count, what=what, found=len(values)))
        return values[:count]

    def start_with(self, years: range) -> bool:
        """Return whether each of the next lines starts with one of these years, in turn."""
        firsts = [leading_numbers(text)[:1] for _, text in reversed(self.left[-len(years) :])]
        return len(years) > 1 and firsts == [[year] for year in years]

    def next_width(self) -> int:
        """Return how many numbers the next line has."""
        return len(leading_numbers(self.left[-1][1]))

    def wrapped_rows(self, n_rows: int, width: int) -> np.ndarray | None:
        """Return the rest of the file as rows, if they are wrapped, each in the same way, or else None."""
        lines = [own for _, text in reversed(self.left) if (own := leading_numbers(text))]
        values = [value for own in lines for value in own]
        lengths = [len(own) for own in lines]
        if len(values) != n_rows * width or np.isinf(values).any():
            return None
        if width > 1 and lengths != lengths[: len(lengths) // n_rows] * n_rows:
            return None
        self.left = []
        return np.reshape(values, (n_rows, width))

    def _span(self, noun: str) -> range:
        first, last = self.numbers(message("lowestoft_first_and_last", noun=noun), 2)
        if not (first <= last and first.is_integer() and last.is_integer()):
            raise self.fault(message("lowestoft_no_range", first=first, last=last, noun=noun))
        return range(int(first), int(last) + 1)

    def years(self) -> range:
        years = self._span(message("lowestoft_year"))
        check_size(self.path, [years[0], years[-1]], [0])
        return years

    def ages(self) -> range:
        ages = self._span(message("lowestoft_age"))
        check_size(self.path, [0], [ages[0], ages[-1]])
        return ages


def leading_numbers(line: str) -> list[float]:
    """Return the numbers with which a line starts."""
    # Commas alone separate the values only in a line without spaces, since elsewhere they may be decimal marks.
    separator = r"\s+|,\s+|,$" if re.search(r"[^,\s]\s+\S", line) else r",\s*"
    values = []
    for token in re.split(separator, line.strip()):
        try:
            values.append(np.nan if token == "NA" else float(token.removesuffix("+")))
        except ValueError:
            break
    return values


def first_lines(path: Path) -> list[str]:
    """Return the first lines of a text file, well enough to tell its kind; or none, if it is not such a file."""
    try:
        if path.suffix.lower() in WORKBOOKS or not path.is_file():
            return []
        with path.open("rb") as file:
            start = file.read(_BYTES_SEEN)
    except (OSError, ValueError):
        return []
    is_utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = start.decode("utf-16" if is_utf16 else "utf-8-sig", "replace")
    return [] if "\0" in text else re.split(r"\r*\n|\r", text)


class Header(NamedTuple):
    """What the first lines of a Lowestoft file say."""

    title: str
    is_survey: bool
    code: int = 0  # of what the table holds
    layout: int = 0


def _are_years(values: list[float]) -> bool:
    return len(values) == 2 and all(value.is_integer() and 1800 <= value <= 2300 for value in values)


def header_of(path: Path) -> Header | None:
    """Return a file's header, or None if it is not a Lowestoft file."""
    title, *rest = first_lines(path) or [""]
    lines = [leading_numbers(line) for line in rest[:80] if _has_content(line)]
    if len(lines) < 5 or not lines[0] or not all(0 <= code < 1000 for code in lines[0]):
        return None
    if _are_years(lines[1]) and len(lines[2]) == 2:
        layout = lines[3][0] if lines[3] and lines[3][0] in (1, 2, 3, 5) else 0
        return Header(title, False, int(lines[0][:2][-1]), int(layout))
    if _are_years(lines[2]) and len(lines[3]) >= 4 and len(lines[4]) >= 2:
        return Header(title, True)
    return None


def _without_years(lines: _Lines, years: range, width: int) -> np.ndarray | None:
    """Return the rest of the file as rows, if each has its own year before or after its values, or else None."""
    rows = [leading_numbers(text) for _, text in reversed(lines.left)]
    if len(years) < 2 or [len(row) for row in rows] != [width + 1] * len(years) or np.isinf(rows).any():
        return None
    for column in (0, -1):
        if [row[column] for row in rows] == list(years):
            lines.left = []
            return np.delete(rows, column, axis=1)
    return None


def read_lowestoft(path: Path) -> Table:
    """Return the table of one file, by age and year."""
    lines = _Lines(path)
    lines.text(message("lowestoft_two_codes"))
    years = lines.years()
    ages = lines.ages()
    layout = lines.numbers(message("lowestoft_layout_code"), 1)[0]
    shapes = {1: (len(years), len(ages)), 2: (1, len(ages)), 3: (1, 1), 5: (len(years), 1)}
    if layout not in shapes:
        raise lines.fault(message("lowestoft_unknown_layout", layout=layout))
    n_rows, width = shapes[int(layout)]
    if layout in (1, 5) and lines.start_with(years) and lines.next_width() == width:
        raise lines.fault(message("lowestoft_years_for_values"))
    rows: ArrayLike | None = lines.wrapped_rows(n_rows, width) if layout != 3 else None
    if rows is None and layout in (1, 5):
        rows = _without_years(lines, years, width)
    if rows is None and layout == 5 and len(lines.left) == 1:
        lines.numbers(message("lowestoft_the_years"), n_rows, exact=True)  # words the fault
    if rows is None:
        rows = [
            lines.numbers(message("place_data_year", year=year), width, exact=True) for year in years[:n_rows]
        ]
    if lines.left and re.match(r"[\d.-]", lines.text("")):
        if n_rows < len(years):
            raise lines.fault(message("lowestoft_one_row_layout", layout=layout))
        raise lines.fault(message("lowestoft_too_many_rows"))
    values = np.broadcast_to(missing_if_negative(rows), (len(years), len(ages)))
    return Table(str(path), pd.DataFrame(values.T, ages, years), place=path.name)


def _per_effort(lines: _Lines, name: str, years: range, ages: range) -> list[tuple]:
    """Return the records of one survey. A column of years is never taken for its effort."""
    has_years = lines.start_with(years)
    has_effort = not has_years or lines.next_width() > len(ages) + 1
    records = []
    for year in years:
        what = message("lowestoft_survey_in_year", name=name, year=year)
        row = missing_if_negative(lines.numbers(what, has_years + has_effort + len(ages)))
        effort = row[int(has_years)] if has_effort else 1.0
        if effort > 0:
            values = row[-len(ages) :] / effort
            records += [(name, age, year, value) for age, value in zip(ages, values, strict=True)]
    return records


def read_surveys(path: Path) -> Surveys:
    """Return every observation, per unit of effort, and the [[index]] entry that each survey implies."""
    lines = _Lines(path)
    # This is 100 more than the number of surveys. It is often wrong, so they are read until the file ends.
    count = leading_numbers(lines.text(message("lowestoft_fleet_count")))
    records: list[tuple] = []
    entries: list[IndexEntry] = []
    while lines.left:
        name = lines.text(message("lowestoft_fleet_name")).rstrip(", \t")
        if len(name.split()) > 1 and not re.search(r"[^\d\s.eE+-]", name):
            raise lines.fault(message("lowestoft_numbers_for_name"))
        if any(entry["name"] == name for entry in entries):
            name = f"{name} {len(entries) + 1}"
        years = lines.years()
        start, end = lines.numbers(message("lowestoft_survey_period"), 4)[2:]
        if not 0 <= start <= end <= 1:
            raise lines.fault(message("lowestoft_period_not_fractions"))
        ages = lines.ages()
        entry: IndexEntry = {"name": name, "tracks": "numbers", "timing": (start + end) / 2}
        if ages[0] < 0:
            ages = range(ALL_AGES, ALL_AGES + 1)
            entry |= {"tracks": "ssb", "ssb_assumed": True}
        entries.append(entry)
        records += _per_effort(lines, name, years, ages)
    counted = int(count[0]) - 100 if count and 100 < count[0] < 100 + len(entries) else len(entries)
    notes = [
        message("lowestoft_survey_not_counted", name=entry["name"], count=counted)
        for entry in entries[counted:]
    ]
    return Surveys(observations(records), tuple(entries), notes=tuple(notes))
